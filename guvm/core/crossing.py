"""The host's classes and their instances as plain data: what a language is told of them, and tells back."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

from attrs import astuple, field, fields, frozen

#: Starts the id of the built-in that stands for one of the host's classes.
CLASS_ID = "host.class "
_LONGEST = 1 << 17  # characters in the text of a class

Kind: TypeAlias = Literal["dataclass", "attrs", "model", "namespace", "enum", "exception", "exposed"]


@frozen
class HostField:
    name: str
    #: Whether it takes part in printing, comparing and hashing.
    shown: bool = True
    compared: bool = True
    hashed: bool = True
    #: Whether the constructor takes it, and whether only by keyword.
    init: bool = True
    keyword_only: bool = False
    #: What a model's dump may call it.
    alias: str = ""


@frozen(cache_hash=True)
class HostClass:
    """All that scripts may know of one of the host's classes. It leads to nothing of the host's."""

    name: str
    kind: Kind
    #: Its whole name, which tells it from others. A standard exception has only this and `name`.
    full_name: str = ""
    #: If the machine knows it: the name of the host function that makes an instance.
    known: str = ""
    #: The known classes that it inherits from, nearest first. An exception also has the standard ones.
    bases: tuple[HostClass, ...] = ()
    fields: tuple[HostField, ...] = ()
    #: What the text of an instance starts with; "" if that does not show its fields.
    title: str = ""
    #: Whether instances are equal by their fields, and whether they have an order.
    compares: bool = True
    ordered: bool = False
    #: What an instance is hashed by: `fields`, `identity`, or "" if it cannot be.
    hashing: str = ""
    frozen: bool = False
    #: The names of its methods and other attributes, which stay with the host. For a known enum, those of
    #: its other members, which its constructor gives with `by_name=True`.
    absent: tuple[str, ...] = ()
    #: For a known enum: each member whose value is text or a number.
    members: tuple[tuple[str, str | int | float], ...] = ()

    @property
    def id(self) -> str:
        """That of the built-in that stands for it. For an unknown class it has the whole description."""
        return CLASS_ID + (self.known or self.as_text())

    def as_text(self) -> str:
        from json import dumps

        return dumps(astuple(self), separators=(",", ":"))

    @staticmethod
    def from_text(text: str) -> HostClass:
        """The text is untrusted. Raises `ValueError`, `TypeError` or `RecursionError` if it is not sound."""
        from json import loads

        if len(text) > _LONGEST:
            raise ValueError("the description of a class is too long")
        return _checked(loads(text))


def _checked(data: Any) -> HostClass:
    kinds = [str, str, str, str, list, list, str, bool, bool, str, bool, list, list]
    given = dict(zip((each.name for each in fields(HostClass)), data, strict=True))
    if (
        [*map(type, data)] != kinds
        or any([*map(type, each)] != [str, *[bool] * 5, str] for each in given["fields"])
        or any(type(name) is not str for name in given["absent"])
        or any(
            type(name) is not str or type(value) not in (str, int, float) for name, value in given["members"]
        )
    ):
        raise ValueError("expected the description of a class")
    given["bases"] = tuple(map(_checked, given["bases"]))
    given["fields"] = tuple(HostField(*each) for each in given["fields"])
    given["absent"], given["members"] = tuple(given["absent"]), tuple(map(tuple, given["members"]))
    return HostClass(**given)


@frozen(eq=False)
class Copy:
    """An instance of a dataclass or its like."""

    cls: HostClass
    fields: dict[str, Any] = field(factory=dict)
    #: For a known class: what scripts may not see of it. Give it back as it is, or else `None`.
    rest: Any = None


@frozen(eq=False)
class EnumMember:
    """A member of an enum, whose value is text or a number."""

    cls: HostClass
    name: str
    value: str | int | float


@frozen(eq=False)
class Raised:
    """An exception."""

    #: Its standard and known classes, nearest first.
    classes: tuple[HostClass, ...]
    arguments: tuple[Any, ...] = ()
    attributes: dict[str, Any] = field(factory=dict)
    #: Its text, if the host worded that.
    text: str | None = None

    def parts(self) -> list[Any]:
        """The values in it, as `with_parts` takes them."""
        return [*self.arguments, *self.attributes.values()]

    def with_parts(self, parts: list[Any]) -> Raised:
        count = len(self.arguments)
        attributes = dict(zip(self.attributes, parts[count:], strict=True))
        return Raised(self.classes, tuple(parts[:count]), attributes, self.text)

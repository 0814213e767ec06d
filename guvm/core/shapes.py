"""Shapes: objects whose class, fields and field types are checked on writing, so that reading needs no check.

A class has one `Shapes`, in one context. Compiled code is shared between contexts, so it never names a shape.
It states what it needs of one, and the shape remembers that it meets those needs until its class changes or
one of its fields is given a value of another type.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from enum import Enum, auto
from types import MappingProxyType
from typing import Any, final

from attrs import field, frozen

from .builtins import FastPath
from .errors import NOTHING
from .values import Bound, TailCall

#: An object with more fields than it has slots keeps them in a dict. So does one that would need a further
#: shape of its class, or that is given a long name.
SLOTS = tuple(f"f{place}" for place in range(16))
_MOST_SHAPES = 64
_LONGEST_NAME = 100
#: The names about which one class remembers anything.
_MOST_MEMBERS = 512

#: What a shape's `fits` starts as. It is shared, and so is never written to.
NO_FITS: list[Any] = [*[None] * 255, MappingProxyType({})]


@final
@frozen
class Member:
    """What one name means on the instances of a class. By default, it is an ordinary field."""

    #: What reading it gives, unless a field is read first.
    value: Any = NOTHING
    #: Reading gives `value` bound to the instance; or for a `getter`, calls `value` on the instance.
    method: bool = field(default=False, kw_only=True)
    getter: bool = field(default=False, kw_only=True)
    #: Whether reading gives the instance's field if it has one, and whether writing does no more than set it.
    reads: bool = field(default=True, kw_only=True)
    writes: bool = field(default=True, kw_only=True)


_UNKNOWN = Member(reads=False, writes=False)


class Use(Enum):
    """What reading or writing a name comes to, for one shape."""

    FIELD = auto()
    METHOD = auto()
    CONSTANT = auto()
    GETTER = auto()
    #: Any write of a field, and then its two cases: of one that the shape has, and of a new one.
    WRITE = auto()
    STORE = auto()
    ADD = auto()


class Field:
    """Shared by the shape that added it and all that grew from that one."""

    __slots__ = ("kind", "slot")

    def __init__(self, slot: str, kind: type) -> None:
        #: `kind` is the exact type that it has always held, or `object`.
        self.slot, self.kind = slot, kind


@final
class Shapes:
    """All that is cached about one class: the shapes of its instances, and what its names mean.

    `describe(name)` gives a `Member`. It takes constant time, runs no script code and does not fail.
    """

    __slots__ = ("_all", "_describe", "_members", "empty", "values")

    def __init__(self, describe: Callable[[str], Member]) -> None:
        self._describe = describe
        self._members: dict[str, Member] = {}
        self.values: dict[str, Any] = {}
        #: The `shape` of a new instance.
        self.empty = Shape(self, {})
        self._all = [self.empty]

    def changed(self, name: str | None = None) -> None:
        """Call this once `describe` may answer differently: for this name, or without one for any."""
        if name is None:
            if self._members:
                self._members.clear()
                self.values.clear()
                self._withdraw()
        elif (old := self._members.pop(name, None)) is not None:
            new = self.member(name)
            # No code relies on the value of a constant, so a counter on a class stays cheap.
            if (new.method and new.value is not old.value) or _sort(new) != _sort(old):
                self._withdraw()

    def member(self, name: str) -> Member:
        found = self._members.get(name)
        if found is None:
            if len(self._members) >= _MOST_MEMBERS or len(name) > _LONGEST_NAME or self.empty.loose:
                return _UNKNOWN
            found = self._describe(name)
            self.values[name] = found.value
            self._members[name] = found
        return found

    def widen(self, field: Field) -> None:
        self._withdraw()
        field.kind = object

    def _withdraw(self) -> None:
        for shape in self._all:
            shape.fits = NO_FITS

    def __sizeof__(self) -> int:
        shapes = sum(
            400 + 30 * len(shape.fields) + (shape.fits is not NO_FITS) * (2200 + 60 * len(shape.fits[-1]))
            for shape in self._all
        )
        return shapes + 250 * len(self._members)


def _sort(member: Member) -> tuple[bool, ...]:
    return member.value is NOTHING, member.method, member.getter, member.reads, member.writes


@final
class Shape:
    """A class, and the fields that an instance has, in the order in which it got them."""

    __slots__ = ("fields", "fits", "loose", "next", "owner", "values")

    def __init__(self, owner: Shapes, fields: dict[str, Field]) -> None:
        self.owner, self.values, self.fields = owner, owner.values, fields
        #: By name: the shape with that field too.
        self.next: dict[str, Shape] = {}
        #: Kept here by the compiled engine: the needs that it is known to meet.
        self.fits = NO_FITS
        self.loose = False

    def reading(self, name: str) -> Use | None:
        """None where the language must decide."""
        member = self.owner.member(name)
        if member.reads and name in self.fields:
            return Use.FIELD
        if member.value is NOTHING:
            return None
        return Use.METHOD if member.method else Use.GETTER if member.getter else Use.CONSTANT

    def grown(self, name: str, kind: type) -> Shape | None:
        """The shape with one more field, which may not hold this `kind` yet. None if there can be none."""
        found = self.next.get(name)
        if found is None:
            place, family = len(self.fields), self.owner._all
            if place == len(SLOTS) or len(family) >= _MOST_SHAPES or len(name) > _LONGEST_NAME:
                return None
            family.append(found := Shape(self.owner, {**self.fields, name: Field(SLOTS[place], kind)}))
            self.next[name] = found
        return found


#: The shape of every object that keeps its fields in a dict. No path of this file applies to it.
LOOSE = Shapes(lambda _: _UNKNOWN).empty
LOOSE.loose = True


class Shaped:
    """The base of a language's objects. Set a new one's `shape` to its class's `Shapes.empty`.

    If its shape is `LOOSE`, which alone has `loose` set, its fields are in the dict `table`.
    """

    __slots__ = ("shape", "table", *SLOTS)
    #: The `shape` of a loose one.
    LOOSE = LOOSE
    shape: Shape
    table: dict[str, Any]

    def get_field(self, name: str, default: Any = None) -> Any:
        """The field of this name, whatever the class says about the name."""
        shape = self.shape
        if shape.loose:
            return self.table.get(name, default)
        found = shape.fields.get(name)
        return default if found is None else getattr(self, found.slot)

    def set_field(self, name: str, value: Any) -> None:
        """Change or add a field, whatever the class says about the name."""
        shape = self.shape
        if name not in shape.fields:
            grown = None if shape.loose else shape.grown(name, type(value))
            if grown is None:
                self.fields[name] = value
                return
            shape = grown
        found = shape.fields[name]
        if found.kind is not type(value) and found.kind is not object:
            shape.owner.widen(found)
        setattr(self, found.slot, value)
        self.shape = shape

    def field_items(self) -> Iterable[tuple[str, Any]]:
        """Names and values, in the order in which they were added."""
        if self.shape.loose:
            return self.table.items()
        return [(name, getattr(self, found.slot)) for name, found in self.shape.fields.items()]

    @property
    def fields(self) -> dict[str, Any]:
        """The fields as a dict, in which the object keeps them from now on. No fast path may read this."""
        if not self.shape.loose:
            self.fields = dict(self.field_items())
        return self.table

    @fields.setter
    def fields(self, table: dict[str, Any]) -> None:
        before, self.table, self.shape = self.shape, table, LOOSE
        for found in before.fields.values():
            delattr(self, found.slot)

    def reshape(self, shapes: Shapes, fields: Iterable[tuple[str, Any]]) -> None:
        """Start again, as an instance of this class with just these fields."""
        self.fields = {}
        del self.table
        self.shape = shapes.empty
        for name, value in fields:
            self.set_field(name, value)

    def __sizeof__(self) -> int:
        return object.__sizeof__(self) + (sys.getsizeof(self.table) if self.shape.loose else 0)

    @classmethod
    def read_paths(cls) -> list[FastPath]:
        """For the language's built-in that takes an object of just this type and a name, and reads that."""
        return [
            ShapePath((cls, str), expression, result, guard=f"a.shape.reading(b) is {use}", use=use)
            for use, expression, result in (
                (Use.FIELD, "getattr(a, a.shape.fields[b].slot)", object),
                (Use.METHOD, "Bound(a.shape.values[b], a)", Bound),
                (Use.CONSTANT, "a.shape.values[b]", object),
                (Use.GETTER, "TailCall(a.shape.values[b], (a,))", object),
            )
        ]

    @classmethod
    def write_paths(cls, result: str = "None") -> list[FastPath]:
        """For the one that also takes a value, and writes it. `result` is what that gives, as source."""
        guard, effect = "a.shape.owner.member(b).writes", "a.set_field(b, c)"
        return [ShapePath((cls, str, object), result, guard=guard, effect=effect, use=Use.WRITE)]


@frozen(eq=False)
class ShapePath(FastPath):
    """As it stands, it suits any shape. The compiled engine narrows it to what one site has met."""

    use: Use = field(kw_only=True)
    names: Any = field(default={"Use": Use, "Bound": Bound, "TailCall": TailCall}, kw_only=True)

"""Annotations as values: `list[int]`, `int | None`, and what the forms of `typing` give."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from guvm import LimitError
from guvm.plugin import Exports, Handle

from ..objects.attributes import read_attribute
from ..objects.costs import FREE, METERED
from ..objects.errors import failure, new_exception
from ..objects.model import MISSING, ClassMethod, Instance, NativeType, as_type
from ..objects.natives import Table
from ..objects.printing import container
from ..objects.protocols import call_special
from ..objects.records import Record, record_type, require
from ..objects.types import NONE

TABLE = Table()

#: These keep comparing and substituting short, and off the end of Python's stack.
MAX_PARTS, MAX_DEPTH = 10_000, 40


class Annotation(Record):
    """A value that can be a member of a union, as a class can."""

    __slots__ = ()

    def identity(self) -> Any:
        """The same for two that are equal."""
        return id(self)


class Variable(Annotation):
    """What subscripting an alias replaces."""

    __slots__ = ()


class Alias(Annotation):
    """`origin[args]`. With the style "union" its arguments have no order, and "list" is `[args]` alone.

    A union that `|` made has `None` for its origin.
    """

    __slots__ = ("args", "depth", "digest", "key", "origin", "style", "weight")
    parts = ("origin", "args", "style")

    def __init__(self, origin: Any, args: tuple[Any, ...], style: str = "generic") -> None:
        self.origin, self.style = origin, require(style, str)
        self.args: tuple[Any, ...] = require(args, tuple)
        inner = [part for part in (origin, *args[:MAX_PARTS]) if type(part) is Alias]
        self.weight: int = 1 + len(args) + sum(part.weight for part in inner)
        self.depth: int = 1 + max((part.depth for part in inner), default=0)
        if self.weight > MAX_PARTS or self.depth > MAX_DEPTH:
            limits = f"{MAX_PARTS:,} parts, nested {MAX_DEPTH} deep"
            raise LimitError(f"the annotation is too large: the limit is {limits}", "depth")
        keys = tuple(map(_key, args))
        self.key: Any = frozenset(keys) if style == "union" else (_key(origin), keys)
        self.digest: int = hash((len(args), sum(part.digest for part in inner)))

    def identity(self) -> Any:
        return self.key

    def __eq__(self, other: object) -> bool:
        return type(other) is Alias and self.key == other.key

    def __hash__(self) -> int:
        return self.digest


def _key(value: Any) -> Any:
    """Stands for an argument in comparisons, which must run no script code."""
    if isinstance(value, Annotation):
        return value.identity()
    if type(value) in (str, bytes) and len(value) <= 200:
        return type(value), value
    return (int, value) if type(value) is int and abs(value) < 1 << 60 else id(value)


def as_alias(value: Any, depth: int = 0) -> Any:
    """`list[int]` and `int | None` give values of other classes. This takes one for what it means."""
    if type(value) is not Instance or value.cls.module not in ("types", "typing") or depth > MAX_DEPTH:
        return value
    args, origin = value.fields.get("__args__"), value.fields.get("__origin__")
    if type(args) is not tuple or len(args) > 100 >> depth:
        return value
    return Alias(
        origin, tuple(as_alias(arg, depth + 1) for arg in args), "union" if origin is None else "generic"
    )


def alias(handle: Handle, origin: Any, args: Iterable[Any], style: str = "generic") -> Alias:
    made = Alias(origin, tuple(args), style)
    handle.charge(made.weight >> 3)
    return made


def arguments_of(handle: Handle, key: Any) -> list[Any]:
    """What is between the brackets. A list, as in `Callable[[int], str]`, becomes immutable."""
    items = key[:MAX_PARTS] if type(key) is tuple else (key,)
    return [
        alias(handle, None, item[:MAX_PARTS], "list") if type(item) is list else as_alias(item)
        for item in items
    ]


def union(handle: Handle, origin: Any, members: Iterable[Any]) -> Any:
    distinct: dict[Any, Any] = {}
    for member in map(as_alias, members):
        inner = member.args if type(member) is Alias and member.style == "union" else (member,)
        handle.charge(member.weight >> 3 if type(member) is Alias else 0)
        for each in inner:
            each = NONE.value if each is None else each
            distinct.setdefault(_key(each), each)
    args = list(distinct.values())
    return args[0] if len(args) == 1 else alias(handle, origin, args, "union")


def _call(self: Alias) -> tuple[Any]:
    if self.style != "generic":
        raise failure(new_exception(TypeError, "a union is not callable"))
    return (self.origin,)


ALIAS = record_type(TABLE, "GenericAlias", Alias, visible=False, call=_call)


def _shown(value: Any) -> str | tuple[Any]:
    kind = as_type(value)
    return kind.title if kind else "..." if value is Ellipsis else (value,)


def _pieces(self: Alias) -> Iterator[Any]:
    args, separator, closing = self.args, ", ", "]"
    present = tuple(arg for arg in args if arg is not NONE.value)
    if self.style == "list":
        yield "["
    elif self.style == "union" and self.origin is None:
        args, separator, closing = tuple(None if arg is NONE.value else arg for arg in args), " | ", ""
    elif self.style == "union" and len(present) == 1:
        args = present
        yield "typing.Optional["
    else:
        yield from (_shown(self.origin), "[" if args else "[()")
    for index, arg in enumerate(args):
        yield from (separator if index else "", _shown(arg))
    yield closing


container(ALIAS, _pieces, "...")
ALIAS.getter(FREE, "__origin__")(lambda handle, self: self.origin)
ALIAS.getter(FREE, "__args__")(lambda handle, self: self.args)
ALIAS.method(FREE, "__hash__", calls=False)(lambda handle, self, /: self.digest)
ALIAS.define("__iter__", None)
ALIAS.own = lambda handle, self, name: (
    MISSING if name in ALIAS.lookup or self.style != "generic" else read_attribute(handle, self.origin, name)
)


@ALIAS.method(METERED, calls=False)
def __eq__(handle: Handle, self: Alias, other: Any, /) -> Any:
    handle.charge(self.weight >> 3)
    return self == other if type(other := as_alias(other)) is Alias else NotImplemented


def _declare_check(function: str, name: str) -> None:
    def check(handle: Handle, self: Alias, subject: Any, /) -> Any:
        if self.style != "union":
            raise TypeError(f"{function}() argument 2 cannot be a parameterized generic")
        return handle.tail_call(handle.builtin(f"python.library.{function}"), subject, self.args)

    ALIAS.method(FREE, name)(check)


_declare_check("isinstance", "__instancecheck__")
_declare_check("issubclass", "__subclasscheck__")


@ALIAS.method(METERED)
def __mro_entries__(handle: Handle, self: Alias, bases: Any, /) -> Any:
    kind = as_type(self.origin)
    if kind is None:
        entries = call_special(handle, self.origin, "__mro_entries__", bases)
        if entries is MISSING:
            raise TypeError("Cannot subclass a union")
        return entries
    if isinstance(kind, NativeType):  # `Generic[T]` may come before a base that has it already
        for base in require(bases, tuple)[:200]:
            other = as_type(base.origin) if type(base) is Alias else None
            if other is not None and other is not kind and kind in other.mro:
                return ()
    return (self.origin,)


def _variables(value: Any) -> Iterator[Variable]:
    if isinstance(value, Variable):
        yield value
    elif type(value) is Alias:
        for arg in value.args:
            yield from _variables(arg)


def _substituted(handle: Handle, value: Any, given: dict[Variable, Any]) -> Any:
    if type(value) is not Alias:
        return given[value] if isinstance(value, Variable) else value
    args = [_substituted(handle, arg, given) for arg in value.args]
    if value.style == "union":
        return union(handle, value.origin, args)
    return alias(handle, value.origin, args, value.style)


@ALIAS.getter(METERED)
def __parameters__(handle: Handle, self: Alias) -> tuple[Any, ...]:
    handle.charge(self.weight * self.depth >> 3)
    return tuple(dict.fromkeys(_variables(self)))


@ALIAS.method(METERED)
def __getitem__(handle: Handle, self: Alias, key: Any, /) -> Any:
    variables, args = __parameters__.function(handle, self), arguments_of(handle, key)
    if not variables:
        raise TypeError("the alias is not a generic class")
    if len(args) != len(variables):
        amount = "many" if len(args) > len(variables) else "few"
        raise TypeError(
            f"Too {amount} arguments for the alias; actual {len(args)}, expected {len(variables)}"
        )
    return _substituted(handle, self, dict(zip(variables, args, strict=True)))


def _either(handle: Handle, left: Any, right: Any, /) -> Any:
    members = (as_alias(left), as_alias(right))
    # The forms of `typing` make its own kind of union, and take text for a name that is defined later.
    for member in members:
        form = member.origin if type(member) is Alias else member
        if isinstance(form, Annotation) and type(form) is not Alias:
            return handle.tail_call(handle.builtin("python.typing.union"), left, right)
    if all(member is None or type(member) is Alias or as_type(member) for member in members):
        return union(handle, None, members)
    return NotImplemented


def allow_unions(kind: Any) -> None:
    """Give a type's values the operator `|`."""
    kind.method(METERED, "__or__")(_either)
    kind.method(METERED, "__ror__")(lambda handle, self, other, /: _either(handle, other, self))


allow_unions(ALIAS)


@TABLE.hidden(METERED, calls=False)
def subscript_class(handle: Handle, cls: Any, key: Any, /) -> Alias:
    return alias(handle, cls, arguments_of(handle, key))


def make_generic(*kinds: NativeType) -> None:
    """Let these types and their subclasses be subscripted, as in `list[int]`."""
    for kind in kinds:
        kind.define("__class_getitem__", ClassMethod(subscript_class))


def exports() -> Exports:
    return TABLE.exports()

"""The instances of scripts' subclasses of a built-in type.

Each is of a real subclass of the type's Python class, so the type's native methods work on it as they are.
That subclass adds only the script's class and the fields. CPython never calls a method of the script's on
it, apart from `__hash__` and `__eq__`, which a second subclass passes on for the classes that have them.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain
from typing import Any

from guvm.plugin import Domain, FastPath, Handle

from .costs import ITEMS
from .fields import flat, restored_fields
from .model import Class, Classed, Instance, NativeType, Type, as_type, type_name

_HEAP_TYPE = 1 << 9  # the flag of a class that is written in Python


class Keyed(Classed):
    """Its class has its own `__eq__` or `__hash__`, which dicts and sets ask as they ask an instance's."""

    __slots__ = ()
    hashed: int

    def __hash__(self) -> int:
        solid = self.cls.solid
        if self.cls.lookup.get("__hash__") is solid.lookup["__hash__"] and solid.subtypes.hashes:
            return int(solid.subtypes.hashes(self))
        return Instance.__hash__(self)  # type: ignore[arg-type]

    __eq__ = Instance.__eq__


class Subtypes:
    """Serves one built-in type. `DeclaredType.allow_subclasses` describes the arguments."""

    def __init__(self, kind: NativeType, blank: Callable[[], Any] | None, recast: Any) -> None:
        self.base = base = kind.python_types[0]
        if taken := [name for name in ("cls", "fields", "hashed") if hasattr(base, name)]:
            raise ValueError(f"{kind.name} cannot have subclasses, which need the name {taken[0]!r}")
        self.kind, self.blank = kind, blank
        self._recast = recast or (_call if base in (*_SELF_MADE, list, dict, set) else _recast)
        self.hashes: Any = base.__hash__
        # CPython allows no slots after the items of an integer, a tuple or bytes.
        slots = {} if base.__itemsize__ else {"__slots__": ("cls", "fields", "hashed")}
        # A frozen class would refuse the fields.
        thawed = {"__setattr__": object.__setattr__} if _is_written_in_python(base) else {}
        self.plain = type(kind.name, (Classed, base), {**slots, **thawed, "__module__": __name__})
        self.keyed = type(kind.name, (Keyed, self.plain), {"__slots__": (), "__module__": __name__})

    def python_class(self, cls: Type) -> type:
        ours, usual = cls.lookup, self.kind.lookup
        is_plain = ours["__eq__"] is usual["__eq__"] and ours["__hash__"] is usual["__hash__"]
        return self.plain if is_plain else self.keyed

    def adopt(self, cls: Type, value: Any, python_class: type | None = None) -> Any:
        """An instance of the class that has what this plain value has."""
        made = self._recast(python_class or self.python_class(cls), value)
        made.cls, made.fields = cls, {}
        return made

    def checked(self, cls: Any) -> Type:
        kind, name = as_type(cls), self.kind.name
        if kind is None:
            raise TypeError(f"{name}.__new__(X): X is not a type object ({type_name(cls)})")
        if self.kind not in kind.mro:
            raise TypeError(f"{name}.__new__({kind.name}): {kind.name} is not a subtype of {name}")
        if kind.solid is not self.kind:
            raise TypeError(f"{name}.__new__({kind.name}) is not safe, use {kind.solid.name}.__new__()")
        return kind

    def new(self, handle: Handle, cls: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        """What the type's `__new__` does."""
        kind, plain = self.checked(cls), self.kind.value
        if self.blank:
            return self.blank() if kind is self.kind else self.adopt(kind, self.blank())
        if kind is self.kind:
            return handle.tail_call(plain, *arguments, **keywords)
        if (
            keywords
            and kind.lookup["__init__"] is not self.kind.lookup["__init__"]
            and not _takes_keywords(plain)
        ):
            keywords = {}  # they are meant for `__init__`
        if len(arguments) == 1 and not keywords and type(arguments[0]) is self.base in _SELF_MADE:
            return self.paid_copy(handle, kind, arguments[0])
        return handle.tail_call(handle.builtin("python.new_of_subclass"), plain, cls, arguments, keywords)

    def paid_copy(self, handle: Handle, cls: Type, value: Any) -> Any:
        if not isinstance(value, self.base):
            raise TypeError(f"expected a value of type {self.kind.name}")
        if (size := sys.getsizeof(value)) >= 1024:
            handle.reserve(size)
            handle.charge(size >> 10)
        return self.adopt(cls, value)

    def paths(self) -> list[FastPath]:
        """For `__new__`. Named tuples are made this way."""
        guard = f"a.solid is kind and len(b) < {ITEMS}"
        names = {"adopt": self.adopt, "kind": self.kind}
        return [FastPath((Class, tuple), "adopt(a, b)", guard=guard, names=names)] * (self.base is tuple)

    def domain(self, base: Domain[Any]) -> Domain[Any]:
        """Their domain adds the class and the fields to that of the type's own values."""
        encode: Any = base.encode
        decode: Any = base.decode

        def encoded(value: Any) -> Any:
            return [encode(value), isinstance(value, Keyed), getattr(value, "hashed", None)]

        def decoded(data: Any, cls: Any, *needed: Any) -> Any:
            inner, keyed, hashed = data
            if type(cls) is not Class or cls.solid is not self.kind:
                raise ValueError(f"expected a subclass of {self.kind.name}")
            made = self.adopt(cls, decode(inner, *needed), self.keyed if keyed else self.plain)
            if keyed:
                made.hashed = hash(hashed or 0) if int.bit_length(hashed or 0) > 63 else hashed or 0
            return made

        def contents(value: Any) -> Iterable[Any]:
            return chain(
                [2 * len(value.fields)], flat(value.fields), base.contents(value) if base.contents else ()
            )

        def fill(handle: Handle, value: Any, values: list[Any]) -> None:
            end = 1 + int.__int__(values[0])
            value.fields = restored_fields(values[1:end])
            if base.fill:
                base.fill(handle, value, values[end:])

        def to_host(value: Any) -> Any:
            plain = self._recast(self.base, value)
            return base.to_host(plain) if base.to_host else plain

        return Domain(
            f"{base.name}_subclass",
            (self.plain, self.keyed),
            show=base.show,
            host_types=(),
            call=lambda value: (value.cls.handle.builtin("python.call_instance"), value),
            to_host=to_host if base.to_host or base.host_types else None,
            size=lambda value: (
                base.size(value) + sys.getsizeof(value.fields) + 200 * bool(self.base.__itemsize__)
            ),
            needs=lambda value: (value.cls, *(base.needs(value) if base.needs else ())),
            contents=contents,
            fill=fill,
            fill_last=base.fill_last,
            encode=encode and encoded,
            decode=decode and decoded,
        )


#: Calling one of these on a value of its own gives that value.
_SELF_MADE = (int, float, str, bytes, tuple, frozenset)


def _takes_keywords(constructor: Any) -> bool:
    found = constructor.signature
    return bool(
        found and (found.keyword_only or found.rest_keywords or found.positional[found.positional_only :])
    )


def _call(python_class: Any, value: Any) -> Any:
    return python_class(value)


def _recast(python_class: Any, value: Any) -> Any:
    built_in: Any = next(base for base in python_class.__mro__ if not _is_written_in_python(base))
    made = built_in.__new__(python_class, *[value] * (built_in is not object))
    if built_in in (list, dict, set):
        built_in.__init__(made, value)
    for base in type(value).__mro__:
        slots = vars(base).get("__slots__", ())
        for name in {slots} if type(slots) is str else {*slots} - _OURS:
            with suppress(AttributeError):  # it is not set
                object.__setattr__(made, name, getattr(value, name))
    for name in getattr(value, "__dict__", {}).keys() - _OURS:
        vars(made)[name] = vars(value)[name]
    return made


def _is_written_in_python(kind: type) -> bool:
    made_in_c = "__new__" in vars(kind) and type(vars(kind)["__new__"]) is not staticmethod
    return bool(kind.__flags__ & _HEAP_TYPE) and not made_in_c


_OURS = {"cls", "fields", "hashed", "serial", "__dict__", "__weakref__"}

"""`repr` and `str`, at any depth and within the limits."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import Handle

from .costs import METERED, SCANNED, pay_text
from .model import METHOD, NativeType, Type, type_name, type_of
from .natives import DeclaredType
from .protocols import special
from .runtime import runtime

_SHORT = 10**18
#: The `repr` of text that is shorter than this is free.
SHORT_TEXT = 128


def container(kind: DeclaredType, pieces: Any, cycle: str) -> None:
    """Give a type the `repr` of a container. `NativeType` describes the two arguments."""
    kind.pieces, kind.cycle = pieces, cycle
    kind.method(METERED, "__repr__")(lambda handle, self, /: _container_text(handle, kind, self))


def repr_of(handle: Handle, value: Any) -> str:
    if (type(value) is int and -_SHORT < value < _SHORT) or type(value) is float:
        return repr(value)
    if type(value) is str and len(value) < SHORT_TEXT:
        return repr(value)
    return checked_text(handle.call(_text_method(value, "__repr__"), value), "__repr__")


def str_of(handle: Handle, value: Any) -> str:
    if type(value) is str:
        return value
    if (type(value) is int and -_SHORT < value < _SHORT) or type(value) is float:
        return repr(value)
    return checked_text(handle.call(_text_method(value, "__str__"), value), "__str__")


def _text_method(value: Any, name: str) -> Any:
    method = special(type_of(value), name)
    if method is None:
        raise TypeError("'NoneType' object is not callable")
    return method


def checked_text(result: Any, method: str) -> str:
    if not isinstance(result, str):
        raise TypeError(f"{method} returned non-string (type {type_name(result)})")
    return str.__str__(result)


def _shown_as(kind: Type) -> NativeType | None:
    """The container type whose `repr` this type has, if it has one's."""
    method = kind.lookup.get("__repr__")
    if getattr(method, "tag", None) is METHOD:
        for base in kind.mro:
            if isinstance(base, NativeType) and base.pieces and base.attributes["__repr__"] is method:
                return base
    return None


def _container_text(handle: Handle, kind: NativeType, root: Any) -> str:
    # A script's `__repr__` may show a container that is being shown, so the context keeps this set.
    showing = runtime(handle).showing
    if id(root) in showing:
        return kind.cycle
    pieces: Any = kind.pieces
    stack: list[tuple[Any, Iterator[Any]]] = [(root, iter(pieces(root)))]
    showing.add(id(root))
    texts: list[str] = []
    length = unpaid = reserved = 0
    try:
        while stack:
            for piece in stack[-1][1]:
                if type(piece) is not str:
                    value = piece[0]
                    inner: Any = None if type(value) in (int, str) else _shown_as(type_of(value))
                    if inner and id(value) not in showing:
                        showing.add(id(value))
                        stack.append((value, iter(inner.pieces(value))))
                        break
                    piece = inner.cycle if inner else repr_of(handle, value)
                texts.append(piece)
                length += len(piece)
                if (unpaid := unpaid + len(piece) + SCANNED // 2) >= 16 * SCANNED:
                    handle.charge(unpaid // SCANNED)
                    unpaid = 0
                    if (needed := 2 * length + 40 * len(texts) + 400 * len(stack)) > reserved:
                        handle.reserve(needed)
                        reserved = needed + needed // 4
            else:
                showing.discard(id(stack.pop()[0]))
    finally:
        showing.difference_update(id(value) for value, _ in stack)
    pay_text(handle, length, all(map(str.isascii, texts)))
    return "".join(texts)

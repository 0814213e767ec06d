"""The values. A String is a `str` and a Boolean a `bool`; each type of number is a class."""

from __future__ import annotations

import math
import struct
import sys
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any, ClassVar

from attrs import define, field, frozen

from guvm import ConversionError
from guvm.plugin import Builtin, Domain


class Status(Enum):
    """How the latest instruction went. Only `SUCCESS` is true."""

    SUCCESS = "Success"
    FAILURE = "Failure"

    def __bool__(self) -> bool:
        return self is Status.SUCCESS


@frozen(repr=False, weakref_slot=False)
class Number:
    """A number of one family and width. An integer must fit; a real is rounded."""

    family: ClassVar[str]
    bits: ClassVar[int]
    value: Any

    def __attrs_post_init__(self) -> None:
        value, name, real = self.value, type(self).__name__, self.family == "real"
        if isinstance(value, bool) or not isinstance(value, (int, float) if real else int):
            raise ConversionError(f"{name} cannot hold a {type(value).__name__}")
        reduced = self._reduce(value)
        if not real and reduced != value:
            low = self._least()
            raise ConversionError(f"{name} holds only {low} to {low + (1 << self.bits) - 1}")
        object.__setattr__(self, "value", reduced)

    @classmethod
    def _least(cls) -> int:
        return -(1 << cls.bits - 1) if cls.family == "integer" else 0

    @classmethod
    def _reduce(cls, value: Any) -> Any:
        if cls.family != "real":
            return (int(value) - cls._least()) % (1 << cls.bits) + cls._least()
        try:
            return float(value) if cls.bits == 64 else struct.unpack("<f", struct.pack("<f", float(value)))[0]
        except OverflowError:
            return math.inf if value > 0 else -math.inf

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.value!r})"


class Integer8(Number):
    __slots__, family, bits = (), "integer", 8


class Integer16(Number):
    __slots__, family, bits = (), "integer", 16


class Integer32(Number):
    __slots__, family, bits = (), "integer", 32


class Integer64(Number):
    __slots__, family, bits = (), "integer", 64


class Natural8(Number):
    __slots__, family, bits = (), "natural", 8


class Natural16(Number):
    __slots__, family, bits = (), "natural", 16


class Natural32(Number):
    __slots__, family, bits = (), "natural", 32


class Natural64(Number):
    __slots__, family, bits = (), "natural", 64


class Real32(Number):
    __slots__, family, bits = (), "real", 32


class Real64(Number):
    __slots__, family, bits = (), "real", 64


#: By name, in lower case.
NUMBERS: dict[str, type[Number]] = {
    kind.__name__.lower(): kind
    for kinds in (
        (Integer8, Integer16, Integer32, Integer64),
        (Natural8, Natural16, Natural32, Natural64),
        (Real32, Real64),
    )
    for kind in kinds
}


def wrap(kind: type[Number], value: Any) -> Number:
    """The number of this type that an exact result wraps or rounds to."""
    return kind(kind._reduce(value))


@frozen
class Procedure:
    """A named Python callable that takes the `Interpreter`, or one of the machine's built-ins."""

    name: str
    function: Any = field(repr=False)


@define(eq=False)
class Stack:
    """A context's one stack, the top last."""

    values: list[Any] = field(factory=list)
    #: Runs a Python procedure with its arguments. Only a context that an `Interpreter` drives has one.
    host: Callable[[Procedure, list[Any]], None] | None = None


def type_name(value: Any) -> str:
    return {str: "String", bool: "Boolean"}.get(type(value)) or type(value).__name__


def describe(value: Any, show: Callable[[Any], str]) -> str:
    """`TYPE VALUE`, as `push` reads it."""
    if type(value) is not str:
        return f"{type_name(value)} {show(value)}"
    from json import dumps

    return f"String {dumps(value, ensure_ascii=False)}"


def _encode_number(number: Number) -> list[str]:
    return [type(number).__name__.lower(), repr(number.value)]


def _decode_number(data: Any) -> Number:
    name, text = data
    if name not in NUMBERS or type(text) is not str or len(text) > 40:
        raise ValueError("expected a type of number and its digits")
    try:
        return NUMBERS[name](float(text) if NUMBERS[name].family == "real" else int(text))
    except ConversionError as error:
        raise ValueError(error.message) from None


def _procedure_parts(procedure: Procedure) -> Iterable[tuple[int, Any]]:
    return enumerate([procedure.name, procedure.function][: 1 + (type(procedure.function) is Builtin)])


def _encode_procedure(procedure: Procedure) -> None:
    if type(procedure.function) is not Builtin:
        raise ValueError(f"the procedure {procedure.name} is a Python callable")


def _decode_procedure(_: object, name: Any, function: Any) -> Procedure:
    if type(name) is not str or type(function) is not Builtin:
        raise ValueError("a procedure is a name and a built-in")
    return Procedure(name, function)


DOMAINS: list[Domain[Any]] = [
    Domain(
        "number",
        tuple(NUMBERS.values()),
        show=lambda number: repr(number.value),
        size=lambda number: sys.getsizeof(number) + sys.getsizeof(number.value),
        encode=_encode_number,
        decode=_decode_number,
    ),
    Domain(
        "procedure",
        (Procedure,),
        show=lambda procedure: str(procedure.name),
        entries=_procedure_parts,
        encode=_encode_procedure,
        decode=_decode_procedure,
    ),
    Domain(
        "stack",
        (Stack,),
        show=lambda _: "<stack>",
        host_types=(),
        entries=lambda stack: enumerate(stack.values),
        put=lambda stack, _, value: stack.values.append(value),
        size=lambda stack: sys.getsizeof(stack.values),
        encode=lambda _: None,
        decode=lambda _: Stack(),
    ),
]

"""The signals of decimal arithmetic, and the mappings of them that are a context's `flags` and `traps`."""

from __future__ import annotations

import decimal
from decimal import Context
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, METERED
from ...objects.errors import EXCEPTIONS
from ...objects.model import as_type
from ...objects.natives import Table
from ...objects.protocols import truth
from ...objects.records import Record, record_type, require

TABLE = Table("decimal")

TABLE.exception("DecimalException", ArithmeticError, python=decimal.DecimalException)
for _name in (
    *("Clamped", "InvalidOperation", "ConversionSyntax", "DivisionByZero", "DivisionImpossible"),
    *("DivisionUndefined", "Inexact", "InvalidContext", "Rounded", "Subnormal", "Overflow", "Underflow"),
    "FloatOperation",
):
    TABLE.exception(_name, *getattr(decimal, _name).__bases__, python=getattr(decimal, _name))

SIGNALS: tuple[Any, ...] = (
    *(decimal.InvalidOperation, decimal.FloatOperation, decimal.DivisionByZero, decimal.Overflow),
    *(decimal.Underflow, decimal.Subnormal, decimal.Inexact, decimal.Rounded, decimal.Clamped),
)


def a_context(value: Any) -> Context:
    if not isinstance(value, Context):
        raise TypeError("argument must be a context")
    return value


def signal_of(value: Any) -> Any:
    for signal in SIGNALS:
        if EXCEPTIONS[signal] is as_type(value):
            return signal
    raise KeyError(f"valid values for signals are: {', '.join(signal.__name__ for signal in SIGNALS)}")


class Signals(Record):
    """The `flags` or the `traps` of a context."""

    __slots__ = ("context", "name", "table")
    parts = ("context", "name")

    def __init__(self, context: Context, name: str) -> None:
        self.context, self.name = a_context(context), name
        self.table: Any = context.flags if require(name, str) == "flags" else context.traps


SIGNAL_DICT = record_type(TABLE, "SignalDict", Signals, visible=False)
SIGNAL_DICT.method(FREE, "__getitem__", calls=False)(lambda handle, self, key, /: self.table[signal_of(key)])


@SIGNAL_DICT.method(METERED)
def __setitem__(handle: Handle, self: Signals, key: Any, value: Any, /) -> None:
    self.table[signal_of(key)] = truth(handle, value)


@SIGNAL_DICT.method(FREE, calls=False)
def copy(handle: Handle, self: Signals, /) -> dict[Any, bool]:
    return {EXCEPTIONS[signal].value: self.table[signal] for signal in SIGNALS}


SIGNAL_DICT.define("__hash__", None)
TABLE.scripts(__name__)

"""Arithmetic contexts and their signals. Each guvm context has its own, and the thread's is never used."""

from __future__ import annotations

import decimal
from collections.abc import Callable
from contextvars import Context as Variables
from decimal import Context
from itertools import islice
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, METERED
from ...objects.errors import EXCEPTIONS, left_out
from ...objects.model import as_type
from ...objects.natives import Table
from ...objects.protocols import items_of, truth
from ...objects.records import Record, record_type, require

TABLE = Table("decimal")

#: The most digits of a decimal, and so the highest precision. One operation cannot be interrupted.
#: A product of more than 19,456 digits would be made by a routine that takes 256 KB of the thread's stack.
MAX_DIGITS = 9000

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
_SETTINGS = ("prec", "rounding", "Emin", "Emax", "capitals", "clamp")
_DEFAULT_TRAPS = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]


def default_context() -> Context:
    """With every setting given, since the host may have changed `decimal.DefaultContext`."""
    return Context(28, decimal.ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], _DEFAULT_TRAPS)


class Current:
    __slots__ = ("context",)

    def __init__(self, context: Any = None) -> None:
        self.context: Context = default_context() if context is None else require(context, Context)


_CURRENT = TABLE.state(
    "current", Current, save=lambda state: [state.context], load=lambda saved: Current(*saved)
)
#: The context of the innermost `with localcontext()`, in a list that is empty outside one. It belongs to the
#: task, so a run that is stopped inside the block leaves nothing behind.
_LOCAL = TABLE.state(
    "local",
    list,
    load=lambda saved: [require(each, Context) for each in require(saved, list)[:1]],
    per_task=True,
    inherit=list,
)


def context_of(handle: Handle, given: Any = None) -> Context:
    """The context that an operation was given, or else the current one."""
    if given is None:
        local = handle.state(_LOCAL)
        return local[0] if local else handle.state(_CURRENT).context  # type: ignore[no-any-return]
    if type(given) is not Context:
        raise TypeError("optional argument must be a context")
    return given


def within(context: Context, function: Callable[..., Any], *arguments: Any) -> Any:
    """For the operations that take no context, and would read the thread's."""

    def run() -> Any:
        decimal.setcontext(context)
        return function(*arguments)

    return Variables().run(run)


def _signal(value: Any) -> Any:
    for signal in SIGNALS:
        if EXCEPTIONS[signal] is as_type(value):
            return signal
    raise KeyError(f"valid values for signals are: {', '.join(signal.__name__ for signal in SIGNALS)}")


def _set(handle: Handle, context: Context, name: str, value: Any) -> None:
    if name in ("traps", "flags"):
        if type(value) is dict:
            chosen = [_signal(key) for key, on in list(islice(value.items(), 20)) if truth(handle, on)]
        elif type(value) is Signals:
            chosen = [signal for signal in SIGNALS if value.table[signal]]
        else:
            chosen = [*map(_signal, items_of(handle, require(value, list))[:100])]
        setattr(context, name, {signal: signal in chosen for signal in SIGNALS})
        return
    if name == "rounding":
        value = rounding_mode(value)
    elif not isinstance(value, int):
        raise TypeError("an integer is required")
    elif name == "prec" and MAX_DIGITS < value <= decimal.MAX_PREC:
        raise ValueError(left_out(f"precisions of more than {MAX_DIGITS:,} digits"))
    setattr(context, name, value)


def rounding_mode(value: Any) -> str:
    """CPython refuses what this gives for anything but a mode, and lists the modes."""
    return str.__str__(value) if isinstance(value, str) and len(value) < 20 else ""


def configured(handle: Handle, context: Context, settings: dict[str, Any]) -> Context:
    for name, value in settings.items():
        if name not in (*_SETTINGS, "flags", "traps"):
            raise TypeError(f"{name[:100]!r} is an invalid keyword argument for this function")
        if value is not None:
            _set(handle, context, name, value)
    return context


def _encode(context: Context) -> list[Any]:
    chosen = ([int(table[signal]) for signal in SIGNALS] for table in (context.flags, context.traps))
    return [[str(getattr(context, name)) for name in _SETTINGS], *chosen]


def _decode(data: Any) -> Context:
    texts, *chosen = data
    prec, rounding, *others = (text if text.startswith("ROUND") else int(text[:30]) for text in texts)
    flags, traps = ([signal for signal, on in zip(SIGNALS, each, strict=True) if on] for each in chosen)
    if len(others) != 4 or prec > MAX_DIGITS:
        raise ValueError("expected the settings of a context")
    arguments: list[Any] = [prec, rounding, *others, flags, traps]
    return Context(*arguments)


CONTEXT = TABLE.type("Context", Context)
CONTEXT.describe(show=repr, encode=_encode, decode=_decode, size=lambda _: 200)


@CONTEXT.construct(METERED)
def _context(handle: Handle, /, *arguments: Any, **keywords: Any) -> Context:
    settings = dict(zip((*_SETTINGS, "flags", "traps"), arguments, strict=False))
    if len(settings) < len(arguments) or settings.keys() & keywords.keys():
        raise TypeError("Context() takes each of its 8 arguments at most once")
    return configured(handle, default_context(), settings | keywords)


def _offer_setting(name: str) -> None:
    def read(handle: Handle, self: Context) -> Any:
        return getattr(self, name) if name in _SETTINGS else Signals(self, name)

    CONTEXT.getter(FREE, name, calls=False)(read)
    CONTEXT.setter(METERED, name)(lambda handle, self, value: _set(handle, self, name, value))


for _name in (*_SETTINGS, "flags", "traps"):
    _offer_setting(_name)
CONTEXT.borrow(
    FREE, "copy", "__copy__", "clear_flags", "clear_traps", "Etiny", "Etop", "__repr__", calls=False
)
CONTEXT.method(FREE, "__deepcopy__", calls=False)(lambda handle, self, memo, /: self.copy())


class Signals(Record):
    """The `flags` or the `traps` of a context."""

    __slots__ = ("context", "name", "table")
    parts = ("context", "name")

    def __init__(self, context: Context, name: str) -> None:
        self.context, self.name = require(context, Context), name
        self.table: Any = context.flags if require(name, str) == "flags" else context.traps


SIGNAL_DICT = record_type(TABLE, "SignalDict", Signals, visible=False)
SIGNAL_DICT.method(FREE, "__getitem__", calls=False)(lambda handle, self, key, /: self.table[_signal(key)])


@SIGNAL_DICT.method(METERED)
def __setitem__(handle: Handle, self: Signals, key: Any, value: Any, /) -> None:
    self.table[_signal(key)] = truth(handle, value)


@SIGNAL_DICT.method(FREE, calls=False)
def copy(handle: Handle, self: Signals, /) -> dict[Any, bool]:
    return {EXCEPTIONS[signal].value: self.table[signal] for signal in SIGNALS}


for _name in ("keys", "values", "items", "__iter__", "__len__", "__repr__"):
    SIGNAL_DICT.script(f"def {_name}(self):\n    return self.copy().{_name}()")

TABLE.function(FREE, "getcontext", calls=False)(lambda handle: context_of(handle))


@TABLE.function(FREE, calls=False)
def setcontext(handle: Handle, c: Any, /) -> None:
    if type(c) is not Context:
        raise TypeError("argument must be a context")
    _make_current(handle, c)


def _make_current(handle: Handle, context: Context) -> None:
    if local := handle.state(_LOCAL):
        local[0] = context
    else:
        handle.state(_CURRENT).context = context


class Manager(Record):
    __slots__ = parts = ("inner", "outer")

    def __init__(self, inner: Context, outer: Context) -> None:
        self.inner: Context = require(inner, Context)
        self.outer: Context = require(outer, Context)


MANAGER = record_type(TABLE, "ContextManager", Manager, visible=False)


@TABLE.function(METERED)
def localcontext(handle: Handle, ctx: Any = None, **settings: Any) -> Manager:
    return Manager(configured(handle, context_of(handle, ctx).copy(), settings), context_of(handle))


@MANAGER.method(FREE, calls=False)
def __enter__(handle: Handle, self: Manager, /) -> Context:
    handle.state(_LOCAL)[:] = [self.inner]
    return self.inner


@MANAGER.method(FREE, calls=False)
def __exit__(handle: Handle, self: Manager, /, *exception: Any) -> None:
    if self.outer is handle.state(_CURRENT).context:
        handle.state(_LOCAL).clear()
    else:
        _make_current(handle, self.outer)

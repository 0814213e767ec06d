"""Arithmetic contexts. Each guvm context has its own, and the thread's is never used."""

from __future__ import annotations

import decimal
import sys
from collections.abc import Callable
from contextvars import Context as Variables
from decimal import Context
from itertools import islice
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, METERED
from ...objects.errors import EXCEPTIONS, left_out
from ...objects.model import type_of
from ...objects.protocols import index_of, items_of, truth
from ...objects.records import Record, record_type, require
from .signals import SIGNALS, TABLE, Signals, a_context, signal_of

#: The most digits of a decimal, and so the highest precision. One operation cannot be interrupted.
#: A product of more than 19,456 digits would be made by a routine that takes 256 KB of the thread's stack.
MAX_DIGITS = 9000

_SETTINGS = ("prec", "rounding", "Emin", "Emax", "capitals", "clamp")
_DEFAULT_TRAPS = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]


def default_context() -> Context:
    """With every setting given, since the host may have changed `decimal.DefaultContext`."""
    return Context(28, decimal.ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], _DEFAULT_TRAPS)


class Current:
    __slots__ = ("context",)

    def __init__(self, context: Any = None) -> None:
        #: It is copied from `DefaultContext` when it is first needed.
        self.context: Any = None if context is None else a_context(context)


_CURRENT = TABLE.state(
    "current", Current, save=lambda state: [state.context], load=lambda saved: Current(*saved)
)
#: The context of the innermost `with localcontext()`, in a list that is empty outside one. It belongs to the
#: task, so a run that is stopped inside the block leaves nothing behind.
_LOCAL = TABLE.state(
    "local",
    list,
    load=lambda saved: [a_context(each) for each in require(saved, list)[:1]],
    per_task=True,
    inherit=list,
)


def _new_templates() -> list[Context]:
    basic, extended = default_context(), default_context()
    basic.prec, basic.rounding, extended.prec = 9, decimal.ROUND_HALF_UP, 9
    basic.traps[decimal.Clamped] = basic.traps[decimal.Underflow] = True
    extended.clear_traps()
    return [default_context(), basic, extended]


def _load_templates(saved: Any) -> list[Context]:
    default, basic, extended = map(a_context, require(saved, list))
    return [default, basic, extended]


#: `DefaultContext`, `BasicContext` and `ExtendedContext`.
_TEMPLATES = TABLE.state("template_contexts", _new_templates, load=_load_templates)
TABLE.hidden(FREE, "templates", calls=False)(lambda handle: tuple(handle.state(_TEMPLATES)))


def _unflagged(context: Context) -> Context:
    (copied := context.copy()).clear_flags()
    return copied


def _first_context(handle: Handle) -> Context:
    handle.state(_CURRENT).context = context = _unflagged(handle.state(_TEMPLATES)[0])
    return context


def context_of(handle: Handle, given: Any = None) -> Context:
    """The context that an operation was given, or else the current one."""
    if given is None:
        local = handle.state(_LOCAL)
        return local[0] if local else handle.state(_CURRENT).context or _first_context(handle)
    if not isinstance(given, Context):
        raise TypeError("optional argument must be a context")
    return given


def within(context: Context, function: Callable[..., Any], *arguments: Any) -> Any:
    """For the operations that take no context, and would read the thread's."""

    def run() -> Any:
        decimal.setcontext(context)
        return function(*arguments)

    return Variables().run(run)


def _set(handle: Handle, context: Context, name: str, value: Any) -> None:
    if name in ("traps", "flags"):
        if isinstance(value, dict):
            chosen = [signal_of(key) for key, on in list(islice(value.items(), 20)) if truth(handle, on)]
        elif type(value) is Signals:
            chosen = [signal for signal in SIGNALS if value.table[signal]]
        else:
            chosen = [*map(signal_of, items_of(handle, require(value, list))[:100])]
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
    return configured(handle, _unflagged(handle.state(_TEMPLATES)[0]), settings | keywords)


def _assign(target: Context, source: Context) -> Context:
    for name in (*_SETTINGS, "flags", "traps"):
        setattr(target, name, getattr(source, name))
    return target


@CONTEXT.method(METERED)
def __init__(handle: Handle, self: Context, /, *arguments: Any, **keywords: Any) -> None:
    _assign(self, _context.function(handle, *arguments, **keywords))


@CONTEXT.method(FREE, calls=False)
def __reduce__(handle: Handle, self: Context, /) -> Any:
    chosen = (
        [EXCEPTIONS[each].value for each in SIGNALS if table[each]] for table in (self.flags, self.traps)
    )
    return type_of(self).value, (*(getattr(self, name) for name in _SETTINGS), *chosen)


CONTEXT.allow_subclasses(blank=default_context, recast=lambda kind, context: _assign(kind(), context))

if sys.version_info >= (3, 14):
    TABLE.members["IEEE_CONTEXT_MAX_BITS"] = decimal.IEEE_CONTEXT_MAX_BITS
    TABLE.function(METERED, "IEEEContext")(
        lambda handle, bits, /: decimal.IEEEContext(index_of(handle, bits))
    )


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


TABLE.function(FREE, "getcontext", calls=False)(lambda handle: context_of(handle))


@TABLE.function(FREE, calls=False)
def setcontext(handle: Handle, c: Any, /) -> None:
    is_template = any(c is template for template in handle.state(_TEMPLATES))
    _make_current(handle, _unflagged(c) if is_template else a_context(c))


def _make_current(handle: Handle, context: Context) -> None:
    if local := handle.state(_LOCAL):
        local[0] = context
    else:
        handle.state(_CURRENT).context = context


class Manager(Record):
    __slots__ = parts = ("inner", "outer")

    def __init__(self, inner: Context, outer: Context) -> None:
        self.inner: Context = a_context(inner)
        self.outer: Context = a_context(outer)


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

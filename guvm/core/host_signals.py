"""Letting the exceptions of the host's signal handlers through. Job queues time work out with them."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial, wraps
from importlib import import_module
from itertools import pairwise
from types import FrameType
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_signal = import_module("_signal")  # `signal` would make an enum member of each answer
_HAS_REST = 4  # a flag of a code object
_NUMBERS = range(1, _signal.NSIG)


def _handlers() -> dict[int, Any]:
    found = zip(_NUMBERS, map(_signal.getsignal, _NUMBERS), strict=True)
    return {n: each for n, each in found if callable(each) and each is not _signal.default_int_handler}


def holds_signals(function: Callable[P, T]) -> Callable[P, T]:
    """For a function that imports or compiles during a run: the host's signals wait until it has returned.

    CPython discards a handler's exception at several places in both. Only this thread's signal mask changes.
    """

    @wraps(function)
    def holding(*arguments: P.args, **keywords: P.kwargs) -> T:
        if not hasattr(_signal, "pthread_sigmask") or not (handled := _handlers()):
            return function(*arguments, **keywords)
        before = _signal.pthread_sigmask(_signal.SIG_BLOCK, ())
        try:
            _signal.pthread_sigmask(_signal.SIG_BLOCK, handled)
            return function(*arguments, **keywords)
        finally:
            _signal.pthread_sigmask(_signal.SIG_SETMASK, before)

    return holding


def is_from_signal_handler(raised: BaseException) -> bool:
    """Whether one of the host's signal handlers raised this, and not the code that it interrupted."""
    frames, trace = [], raised.__traceback__
    while trace:
        frames.append(trace.tb_frame)
        trace = trace.tb_next
    if len(frames) < 2:  # a handler has a frame of its own
        return False
    codes = set()
    for handler in _handlers().values():
        while isinstance(handler, partial):
            handler = handler.func
        codes.add(getattr(handler, "__code__", None) or getattr(type(handler).__call__, "__code__", None))
    return any(frame.f_code in codes for frame in frames) or any(map(_is_given, frames[1:], frames))


def _is_given(frame: FrameType, interrupted: FrameType) -> bool:
    """A handler that has since been replaced is known by its arguments: a number, and the frame before it."""
    if not frame.f_code.co_argcount and not frame.f_code.co_flags & _HAS_REST:
        return False  # it may be `eval`, whose variables can be any object of the host's
    values = [*frame.f_locals.values()]
    values += [item for value in values if type(value) is tuple for item in value[-2:]]
    return any(type(a) is int and b is interrupted for a, b in pairwise(values))


def raise_if_signalled(error: BaseException) -> None:
    """If guvm or a plugin made this error of a signal handler's exception, raise that one again."""
    for _ in range(8):  # a host can make the chain a circle
        if error.__context__ is None:
            return
        error = error.__context__
        catcher = error.__traceback__ and error.__traceback__.tb_frame.f_globals.get("__name__")
        package = str(catcher).partition(".")[0]  # what the host's own code has caught stays caught
        ours = package.startswith("guvm") or package in sys.stdlib_module_names
        if ours and is_from_signal_handler(error):
            raise error

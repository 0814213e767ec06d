"""Telling what a line of code raised from what merely arrived while it ran.

A signal handler, or another thread through `PyThreadState_SetAsyncExc`, can raise an exception of any class
between two bytecodes. The engine must never take one for a wrong guess, and try the line again.
"""

from __future__ import annotations

from collections.abc import Callable
from opcode import opname
from types import CodeType, FrameType, TracebackType
from typing import Any

from ...core.host_signals import is_from_signal_handler


def is_operation_error(raised: BaseException, beyond: TracebackType | None) -> bool:
    """Whether one of Python's own operations raised it. `beyond` is its traceback past the line in question.

    A signal handler leaves a frame there. An exception from another thread is given as a class alone, so
    it has no message unless the class is the host's own.
    """
    return beyond is None and type(raised).__module__ == "builtins" and bool(raised.args)


def recurs(raised: BaseException, beyond: TracebackType | None, replay: Callable[[], Any]) -> bool:
    """Whether the line raises the same again. `replay` must run it in one Python frame, with no effect."""
    try:
        replay()
    except Exception as again:
        trace = again.__traceback__
        for _ in range(2):  # this frame, and the line's own
            trace = trace and trace.tb_next
        same_class = type(again) is type(raised) and bool(again.args) == bool(raised.args)
        if same_class and _places(trace) == _places(beyond):
            return True
        if not is_operation_error(again, trace) and not _recurs_once_more(again, replay):
            raise  # it arrived during the replay
    return False


def _recurs_once_more(raised: BaseException, replay: Callable[[], Any]) -> bool:
    try:
        replay()
    except type(raised):
        return True
    return False


def is_effect_error(raised: BaseException, beyond: TracebackType | None) -> bool:
    """Whether Python code that a fast path's effect called raised it. An effect cannot be replayed."""
    if is_from_signal_handler(raised):
        return False
    innermost = None
    while beyond:
        if any(type(value) is FrameType for value in beyond.tb_frame.f_locals.values()):
            return False  # it is a debugger's hook or the like, which is given the frame that it interrupts
        innermost, beyond = beyond, beyond.tb_next
    return innermost is not None and (is_operation_error(raised, None) or _is_raise(innermost))


def _is_raise(trace: TracebackType) -> bool:
    return opname[trace.tb_frame.f_code.co_code[trace.tb_lasti]] == "RAISE_VARARGS"


def _places(trace: TracebackType | None) -> list[tuple[CodeType, int]]:
    places = []
    while trace:
        places.append((trace.tb_frame.f_code, trace.tb_lineno))
        trace = trace.tb_next
    return places

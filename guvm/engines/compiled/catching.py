"""Catching a failure in compiled code, for a call where a handler has often had to."""

from __future__ import annotations

from types import TracebackType
from typing import Any

from ...core.context import Frame, Routine
from ...core.errors import Failure
from .. import failures
from ..run import TRANSLATION, Run
from .sites import Stop
from .translation import Translation


class Caught:
    """In place of a call's result: the value for its handler."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value


def catch(run: Run, failure: Failure) -> Caught | None:
    """Do what `failures.catch` does, for the compiled frame that calls this.

    Gives None, and changes nothing, where that takes more than dropping the Python frames above it.
    """
    run.may_call = False  # a built-in that raised has left it set
    if not failures.is_ordinary(failure):
        return None
    places: list[Any] = []
    trace, namespace, invokes = failure.__traceback__, run.namespace, False
    while trace is not None and (frame := trace.tb_frame).f_globals is namespace:
        translation: Translation = frame.f_builtins[TRANSLATION]
        own, passes, invokes = translation.passages.get(trace.tb_lasti) or _passage(translation, trace)
        if not (own and (passes or not places)):
            return None
        places += own
        trace = trace.tb_next
    if not invokes:
        return None
    failures.note_places(failure, places, True)
    return Caught(failures.value_of(run, failure))


def _passage(translation: Translation, trace: TracebackType) -> tuple[list[Any], bool, bool]:
    """What a failure at this place needs to know.

    That is where each of its calls is, whether they can be left with no more ado, and whether a built-in ran.
    """
    site, body = translation.site_at(trace.tb_lineno), translation.body
    if site is None:
        return [], False, False
    functions = [(translation.image, body), *((call.image, call.body) for call in site.inlined)]
    counters = [*(call.pc for call in site.inlined), site.pc]
    places = [(Routine(*function, {}), pc) for function, pc in zip(functions, counters, strict=True)]
    passes = not (body.coroutine or not body.header or failures.handler_of(Frame(*places[0], [], [])))
    found = translation.passages[trace.tb_lasti] = places, passes, site.stop is Stop.INVOKE
    return found

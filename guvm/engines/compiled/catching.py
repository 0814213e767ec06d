"""Catching a failure in compiled code, for a call where a handler has often had to."""

from __future__ import annotations

from typing import Any

from ...core.context import Frame, Routine
from ...core.errors import Failure
from .. import failures
from ..run import TRANSLATION, Run
from .sites import Site, Stop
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
    if not failures.is_ordinary(failure):
        return None
    left: list[Frame] = []
    trace, site = failure.__traceback__, None
    while trace and trace.tb_frame.f_globals is run.namespace:
        translation: Translation = trace.tb_frame.f_builtins[TRANSLATION]
        site = translation.site_at(trace.tb_lineno)
        if site is None:
            return None
        frames = translation.stand_ins.get(trace.tb_lineno) or _stand_ins(translation, site, trace.tb_lineno)
        body = translation.body
        if left and (body.coroutine or not body.header or (body.handlers and failures.handler_of(frames[0]))):
            return None
        left += frames
        trace = trace.tb_next
    if site is None or site.stop is not Stop.INVOKE:
        return None
    failures.extend_trace(failure, left, True)
    return Caught(failures.value_of(run, failure))


def _stand_ins(translation: Translation, site: Site[str], line: int) -> list[Frame]:
    """Frames that say only where each call of this site is. A trace needs no more."""
    functions = [(translation.image, translation.body), *((call.image, call.body) for call in site.inlined)]
    counters = [*(call.pc for call in site.inlined), site.pc]
    frames = [
        Frame(Routine(*function, {}), pc, [], []) for function, pc in zip(functions, counters, strict=True)
    ]
    translation.stand_ins[line] = frames
    return frames

"""From a Python traceback back to the context's frames.

This one mechanism serves pausing, waiting, script call stacks, recursion past Python's limit, and every
guess that compiled code got wrong.
"""

from __future__ import annotations

from collections.abc import Sequence
from types import TracebackType
from typing import TYPE_CHECKING, Any

from ...core.context import Frame
from ...core.errors import LimitError
from ..meter import Pause
from ..run import Run, blame
from .lines import Site, Stop

if TYPE_CHECKING:
    from .translate import Translation


def unwind(run: Run, raised: BaseException) -> tuple[Translation, Site, int] | None:
    """Put the compiled frames that `raised` passed through on the context's list.

    Raises it again unless the reference engine can take over. Returns where the innermost frame stopped
    and how many there were, or None if compiled code was never entered.
    """
    frames, namespace, default = run.context.frames, run.namespace, run.parts.default
    trace = raised.__traceback__
    while trace and trace.tb_frame.f_globals is not namespace:
        trace = trace.tb_next
    stopped, count = None, 0
    while trace:
        python_frame = trace.tb_frame
        translation: Translation = python_frame.f_builtins["translation"]
        site, innermost, outer = translation.stops.get(trace.tb_lasti) or _stop(translation, trace)
        trace = trace.tb_next
        if trace and trace.tb_frame.f_globals is not namespace:
            trace = None  # a built-in's own frames
        values = python_frame.f_locals
        me = values["me"]
        if translation.is_loop:
            frame = me
            namespace.update((key, values[name]) for key, name in translation.promoted if name in values)
        else:
            body = me.routine.body
            scope = values.get("s0") or [me.scope, *[default] * body.scoped]
            frames.append(frame := Frame(me.routine, 0, [default] * body.local, scope))
        frame.pc, slots = site.pc, frame.locals
        for slot, name in translation.locals:
            if name in values:
                slots[slot] = values[name]
        for slot, code in outer if trace else innermost:
            slots[slot] = values[code] if type(code) is str else eval(code, translation.objects, values)
        stopped = translation, site
        count += 1

    if stopped is None:
        if isinstance(raised, RecursionError):
            return None
        raise raised
    if site.stop is Stop.INVOKE:
        blame(raised, site.subject)
    if (
        site.stop is Stop.INVOKE
        or isinstance(raised, Pause | LimitError)
        or not isinstance(raised, Exception)
    ):
        raise raised
    if site.stop is Stop.RETRY and site.pc in frame.routine.body.tolls:
        run.issued -= 1  # the reference engine takes this toll again
    return *stopped, count


def _stop(translation: Translation, trace: TracebackType) -> Any:
    # An interrupt can land on any line, also on one that stands for no instruction.
    number = trace.tb_lineno or 1
    site = translation.lines[number - 1].site or Site(translation.start, Stop.TOLL)
    found = translation.stops[trace.tb_lasti] = site, _prepared(site.temporaries), _prepared(site.surviving)
    return found


def _prepared(temporaries: Sequence[tuple[int, str]]) -> list[tuple[int, Any]]:
    """Each slot with the name of its variable, or with code to evaluate."""
    return [
        (slot, text if text[0] in "tlp" and text[1:].isdigit() else compile(text, "<guvm>", "eval"))
        for slot, text in temporaries
    ]

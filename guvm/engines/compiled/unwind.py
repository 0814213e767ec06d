"""From a Python traceback back to the context's frames.

This one mechanism serves pausing, waiting, script call stacks, recursion past Python's limit, and every
guess that compiled code got wrong.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import TracebackType
from typing import TYPE_CHECKING, Any

from ...core.context import Frame
from ...core.errors import LimitError
from ..run import Run
from ..signals import Pause, blame
from .lines import Exit, Site, Stop

if TYPE_CHECKING:
    from .translate import Translation


def unwind(run: Run, raised: BaseException) -> tuple[Translation, Frame, Site, int] | None:
    """Put the compiled frames that `raised` passed through on the context's list.

    Raises it again unless the reference engine can take over. Returns the innermost translation with its
    frame and site, and how many frames there were; or None if compiled code never started.
    """
    chain = _take_compiled_frames(raised, run.namespace)
    if not chain:
        if isinstance(raised, RecursionError):
            return None
        raise raised
    default = run.parts.default
    translation, site, slots, _ = _stop(chain[-1])
    values = chain[-1].tb_frame.f_locals
    rebuilt = _rebuild(chain, default)

    # The innermost frame also needs the operands of its instruction, and a frame for each spliced call.
    frame, frames = rebuilt[0], run.context.frames
    own = len(frame.locals)
    frames += reversed(rebuilt[:-1] if frames and rebuilt[-1] is frames[-1] else rebuilt)
    frame.locals += [default] * (max((slot + 1 for slot, _ in slots), default=0) - own)
    _fill(frame.locals, slots, values, translation)
    for call in site.calls:
        function = frame.locals[call.function]
        inner = [frame.locals[slot] if slot < len(frame.locals) else default for slot in call.slots]
        frames[-1].pc = call.pc
        frames.append(Frame(function.routine, site.pc, inner, [function.scope]))
    del frame.locals[own:]

    if site.stop is Stop.INVOKE and not isinstance(raised, Exit):
        blame(raised, site.subject)
        raise raised
    if isinstance(raised, Pause | LimitError | MemoryError) or not isinstance(raised, Exception):
        raise raised
    if site.stop is Stop.RETRY and site.pc in frames[-1].routine.body.checkpoints:
        run.meter.issued -= 1  # the reference engine takes this toll again
    return translation, frame, site, len(rebuilt)


def _take_compiled_frames(raised: BaseException, namespace: dict[str, Any]) -> list[TracebackType]:
    """Outermost first. The exception keeps only what came after them: a built-in's own frames."""
    chain, trace = [], raised.__traceback__
    while trace and trace.tb_frame.f_globals is not namespace:
        trace = trace.tb_next
    while trace and trace.tb_frame.f_globals is namespace:
        chain.append(trace)
        trace = trace.tb_next
    if chain:
        raised.__traceback__ = trace
    return chain


def _rebuild(chain: list[TracebackType], default: Any) -> list[Frame]:
    """A frame for each, innermost first, as it stands while it awaits a call.

    In this order each Python frame is freed as its replacement is made, so the collector stays idle.
    """
    rebuilt: list[Frame] = []
    previous = code = offset = None
    while chain:
        trace = chain.pop()
        trace.tb_next = None
        python_frame = trace.tb_frame
        if trace.tb_lasti != offset or python_frame.f_code is not code:
            code, offset = python_frame.f_code, trace.tb_lasti
            translation, site, _, surviving = _stop(trace)
        values = python_frame.f_locals
        me = values["me"]
        if translation.fragment:
            frame = me
            frame.pc = site.pc
        else:
            routine = me.routine
            if "s0" in values:
                scope = values["s0"]
            elif me is not previous or routine.body.scoped:  # in a recursion, empty scopes can all be one
                scope = [me.scope] + [default] * routine.body.scoped
            frame = Frame(routine, site.pc, [default] * translation.slots, scope)
        previous = me
        _fill(frame.locals, surviving, values, translation)
        rebuilt.append(frame)
    return rebuilt


def _fill(
    slots: list[Any], sources: list[tuple[int, Any]], values: Mapping[str, Any], translation: Translation
) -> None:
    for slot, source in sources:
        if source in values:
            slots[slot] = values[source]
        elif type(source) is not str:
            slots[slot] = eval(source, translation.objects, values)


def _stop(trace: TracebackType) -> tuple[Translation, Site, list[tuple[int, Any]], list[tuple[int, Any]]]:
    """Where a frame stopped, with the sources of all its slots, and of those that outlive a call there."""
    translation: Translation = trace.tb_frame.f_builtins["translation"]
    if trace.tb_lasti not in translation.stops:
        # An interrupt can land on any line, also on one that stands for no instruction.
        site = translation.lines[(trace.tb_lineno or 1) - 1].site or Site(translation.start, Stop.TOLL)
        own = [pair for pair in _sources(translation, site.surviving) if pair[0] < translation.slots]
        translation.stops[trace.tb_lasti] = site, _sources(translation, site.temporaries), own
    return translation, *translation.stops[trace.tb_lasti]


def _sources(translation: Translation, temporaries: Sequence[tuple[int, str]]) -> list[tuple[int, Any]]:
    """Each slot with the name of its variable, or with code to evaluate."""
    return [
        (slot, text if text[0] in "tlp" and text[1:].isdigit() else compile(text, "<guvm>", "eval"))
        for slot, text in (*translation.locals, *temporaries)
    ]

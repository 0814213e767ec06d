"""From Python's frames back to the context's.

This one mechanism serves pausing, waiting, handlers, script call stacks, recursion past Python's limit, and
every guess that compiled code got wrong.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from types import FrameType, TracebackType
from typing import Any, NamedTuple

from ...core.context import Coroutine, Frame
from ...core.errors import Failure
from ...core.values import TailCall
from ..calls import frame_of
from ..reference import load
from ..run import TRANSLATION, Run
from ..signals import blame
from . import origins
from .sites import Deoptimize, Site, Stop
from .translation import Shape, Translation

_FUEL_TAKEN = (Stop.RETRY, Stop.EFFECT, Stop.ADVANCE)


class Unwound(NamedTuple):
    """Where the innermost compiled frame stopped, and how many there were."""

    translation: Translation
    frame: Frame
    site: Site[str]
    depth: int


def unwind(run: Run, raised: BaseException) -> Unwound | None:
    """Put the compiled frames that `raised` passed through on the context's list.

    Raises it again unless compiled code itself raised it, at a place where the reference engine can take
    over. Gives None if compiled code never started.
    """
    run.may_call = False  # a built-in that raised has left it set
    chain = _take_compiled_frames(raised, run.namespace)
    beyond = raised.__traceback__
    if not chain:
        if type(raised) is RecursionError and raised.args:
            return None
        raise raised
    python_frame = chain[-1].tb_frame
    translation: Translation = python_frame.f_builtins[TRANSLATION]
    found = translation.site_at(chain[-1].tb_lineno)
    site = found or Site(translation.start, Stop.CHECKPOINT)
    variables, count = python_frame.f_locals, len(chain)
    frames = run.context.frames
    rebuilt = _rebuild(chain, run.parts.default)
    frames += reversed(rebuilt[:-1] if frames and rebuilt[-1] is frames[-1] else rebuilt)
    frame = rebuilt[0]
    _complete(frames, translation, site, variables, run.parts.default)

    if site.stop is Stop.INVOKE:
        blame(raised, site.part)
        raise raised
    if found is None or not isinstance(raised, Exception) or isinstance(raised, MemoryError):
        raise raised
    if site.stop is Stop.ADVANCE:
        _check_advance(run, frames[-1], raised, beyond)
    elif not _is_own(raised, beyond, translation, site, variables):
        raise raised
    if site.stop is Stop.TAIL_CALL:
        tail: TailCall = variables["tail"]
        frames.append(frame_of(run, tail.callee, tail.arguments))
    elif site.stop in _FUEL_TAKEN and site.pc in frames[-1].routine.body.checkpoints:
        run.meter.issued -= 1  # the reference engine takes this unit again
    return Unwound(translation, frame, site, count)


def _is_own(
    raised: Exception,
    beyond: TracebackType | None,
    translation: Translation,
    site: Site[str],
    variables: Mapping[str, Any],
) -> bool:
    if type(raised) is Deoptimize or origins.is_operation_error(raised, beyond):
        return True
    if site.replay is not None:
        code = translation.expression(site.replay)
        return origins.recurs(raised, beyond, partial(eval, code, translation.listing.objects, {**variables}))
    return site.stop is Stop.EFFECT and origins.is_effect_error(raised, beyond)


def _check_advance(run: Run, frame: Frame, raised: Exception, beyond: TracebackType | None) -> None:
    """Raise what the reference engine would have, unless it only has to enter a coroutine itself."""
    instruction: Any = frame.routine.image.instructions[frame.pc]
    iterator = load(run, frame, instruction.iterator)
    direct = origins.is_operation_error(raised, beyond)
    if type(iterator) is Coroutine:
        if direct and iterator.running:
            return
    elif direct and type(raised) is RuntimeError:
        raise Failure(str(raised))
    elif domain := run.parts.domains.get(type(iterator)):
        blame(raised, f"an iterator of the domain {domain.id}")
    raise raised


def _take_compiled_frames(raised: BaseException, namespace: dict[str, Any]) -> list[TracebackType]:
    """Outermost first. The exception keeps only what came after them, such as a built-in's own frames."""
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
    code = offset = None
    previous: Any = None
    scope: Any = None
    blank: list[Any] = []
    while chain:
        trace = chain.pop()
        trace.tb_next = None
        python_frame = trace.tb_frame
        if trace.tb_lasti != offset or python_frame.f_code is not code:
            code, offset = python_frame.f_code, trace.tb_lasti
            translation: Translation = python_frame.f_builtins[TRANSLATION]
            site = translation.site_at(trace.tb_lineno) or Site(translation.start, Stop.CHECKPOINT)
            takes_frame, yields = translation.shape.takes_frame, translation.shape.yields
            named = [pair for pair in translation.listing.slots if pair[0] < translation.body.local]
        variables = python_frame.f_locals
        me = variables["me"]
        if me is previous and not (takes_frame or yields or me.routine.body.scoped or "s0" in variables):
            # A recursion: the frames can share their empty scope, and all but their variables is known.
            frame = Frame(me.routine, site.pc, slots := blank.copy(), scope)
            if site.surviving:
                _fill(slots, translation, site, variables)
            else:  # as a rule, and a call of `_fill` would take a tenth of a deep recursion's time
                for slot, name in named:
                    if name in variables:
                        slots[slot] = variables[name]
        else:
            frame = _rebuilt(translation, takes_frame, site, variables, default)
            previous, scope = (None, None) if takes_frame or me.routine.body.captured else (me, frame.scope)
            blank = [default] * len(frame.locals)
        if yields:
            frame.coroutine = coroutine = variables["coroutine"]
            coroutine.native, coroutine.running = None, True
        rebuilt.append(frame)
    return rebuilt


def _rebuilt(
    translation: Translation, takes_frame: bool, site: Site[str], variables: Mapping[str, Any], default: Any
) -> Frame:
    me = variables["me"]
    if takes_frame:
        frame: Frame = me
        frame.pc = site.pc
    else:
        body = me.routine.body
        scope = variables.get("s0") or [me.scope] + [default] * body.scoped
        frame = Frame(me.routine, site.pc, [default] * body.local, scope)
        if body.captured:
            for slot, value in zip(body.captured, me.values, strict=False):
                frame.locals[slot] = value
    _fill(frame.locals, translation, site, variables)
    return frame


def _fill(slots: list[Any], translation: Translation, site: Site[str], variables: Mapping[str, Any]) -> None:
    own = len(slots)
    for slot, name in translation.listing.slots:
        if slot < own and name in variables:
            slots[slot] = variables[name]
    for slot, text in site.surviving:
        if slot < own:
            slots[slot] = translation.evaluate(text, variables)


def _complete(
    frames: list[Frame], translation: Translation, site: Site[str], variables: Mapping[str, Any], default: Any
) -> None:
    """The innermost frame also needs the operands of its instruction, and a frame for each inlined call."""
    own = frames[-1].locals
    extra = {}
    if site.inlined:
        extra = {slot: variables[name] for slot, name in translation.listing.slots if name in variables}
    for slot, text in site.temporaries:
        value = extra[slot] = translation.evaluate(text, variables)
        if slot < len(own):
            own[slot] = value

    def values(slots: Sequence[int]) -> list[Any]:
        return [own[slot] if slot < len(own) else extra.get(slot, default) for slot in slots]

    for inlined in site.inlined:
        (function,) = values([inlined.function])
        if inlined.method:
            function = function.shape.values[inlined.method]
        frames[-1].pc = inlined.pc
        frames.append(Frame(function.routine, site.pc, values(inlined.slots), [function.scope]))


def settle(coroutine: Coroutine) -> None:
    """Turn a coroutine's Python generator back into a frame, unless it is running."""
    generator = coroutine.native
    if generator.gi_running:
        return
    python_frame: FrameType | None = generator.gi_frame
    if python_frame is not None:
        translation: Translation = python_frame.f_builtins[TRANSLATION]
        started = translation.site_at(python_frame.f_lineno) if generator.gi_suspended else None
        site = started or Site(translation.start, Stop.CHECKPOINT)
        default = python_frame.f_globals["run"].parts.default
        resumed = translation.shape is Shape.RESUMED
        coroutine.frame = _rebuilt(translation, resumed, site, python_frame.f_locals, default)
    coroutine.native = None
    generator.close()  # a compiled loop that still holds it must find it exhausted

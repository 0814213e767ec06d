"""What becomes of a failure: a handler catches it, or it ends the run as one of guvm's errors."""

from __future__ import annotations

from bisect import bisect_right
from operator import attrgetter
from typing import Any

from ..core.context import Frame
from ..core.errors import NO_MEMORY, NO_STACK, Error, Failure, LimitError, ScriptError
from ..core.host_signals import raise_if_signalled
from ..core.instructions import Handler
from ..core.tracebacks import clear_own_frames
from ..core.values import Trace
from .run import Run
from .signals import Wait, blame

_START = attrgetter("start")


def catchable(raised: Exception) -> Failure | None:
    """The failure that handlers may see in this exception. Limits and faults have none."""
    if isinstance(raised, Wait):
        return Failure(raised.advice)
    return raised if isinstance(raised, Failure) else raised._failure if isinstance(raised, Error) else None


def is_ordinary(failure: Failure) -> bool:
    """Whether it can go straight to `catch`: it is neither from a callback nor a cause for an import."""
    return failure.kind != "unset" and not hasattr(failure, "_from_callback")


def catch(run: Run, failure: Failure, reraised: bool) -> bool:
    """Pop to the innermost handler, and make that the next instruction. False if there is none."""
    found = innermost_handler(run.context.frames)
    if found:
        enter_handler(run, failure, *found, reraised)
    return found is not None


def innermost_handler(frames: list[Frame]) -> tuple[int, Handler] | None:
    """With the index of its frame."""
    for index in range(len(frames) - 1, -1, -1):
        if frames[index].routine.body.handlers and (handler := handler_of(frames[index])):
            return index, handler
    return None


def enter_handler(run: Run, failure: Failure, index: int, handler: Handler, reraised: bool) -> None:
    frames = run.context.frames
    frame = frames[index]
    extend_trace(failure, frames[index:], reraised)
    value = value_of(run, failure)
    drop_frames(run, frames, index + 1)
    frame.locals[handler.dst.index] = value
    frame.pc = handler.target


def handler_of(frame: Frame) -> Handler | None:
    handlers = frame.routine.body.handlers
    index = bisect_right(handlers, frame.pc, key=_START) - 1
    return handlers[index] if index >= 0 and frame.pc < handlers[index].end else None


def extend_trace(failure: Failure, frames: list[Frame], reraised: bool) -> None:
    """Note that a failure leaves these frames."""
    note_places(failure, _places(frames), reraised)


def note_places(failure: Failure, places: list[Any], reraised: bool) -> None:
    """A failure that is raised again has the innermost place already."""
    inner = failure.trace
    if type(inner) is not Trace:
        failure.trace = Trace(places, None, failure.__cause__)
    elif places := places[:-1] if reraised else places:
        failure.trace = Trace(places, inner, failure.__cause__ or inner.cause)


def value_of(run: Run, failure: Failure) -> Any:
    """What a handler gets."""
    run.meter.check_soon()  # A failure takes far longer than its handler's unit of fuel stands for.
    failure.__traceback__ = failure.__context__ = None  # its frames hold it in turn, and the whole context
    if (cause := failure.__cause__) is not None:
        clear_own_frames(cause)
        run.cause = cause
    parts = run.parts
    if parts.caught:
        allowed, run.may_call = run.may_call, True
        try:
            return parts.caught(run.handle, failure)
        except Exception as raised:
            blame(raised, f"caught of the machine {parts.machine}")
            raise
        finally:
            run.may_call = allowed
    if failure.has_value:
        return failure.value
    return parts.script_error(failure).message if str in parts.domains else parts.default


def drop_frames(run: Run, frames: list[Frame], keep: int = 0) -> None:
    """Give up the frames above the first `keep`. Their coroutines finish, and their imports are undone."""
    modules = run.context.modules
    for frame in frames[keep:]:
        if frame.coroutine is not None:
            frame.coroutine.running = False
        elif modules and not frame.routine.body.header:
            modules.pop(frame.routine.image.program.module, None)
    del frames[keep:]


def uncaught(run: Run, failure: Failure) -> ScriptError | None:
    """The error for a failure that has left every frame; None if the machine takes it for a normal end."""
    parts = run.parts
    if parts.uncaught:
        try:
            message = parts.uncaught(run.handle, failure)
        except Exception as raised:
            blame(raised, f"uncaught of the machine {parts.machine}")
            raise
        if message is None:
            return None
        error = ScriptError(message)
        error._reporter, error._details = parts.report, failure.details
    elif failure.has_value and not failure.message:
        error = parts.script_error(Failure(run.handle.show(failure.value), failure.kind))
    else:
        error = parts.script_error(failure)
    error.__cause__ = failure.trace.cause if type(failure.trace) is Trace else failure.__cause__
    return error


def explain(run: Run, raised: Exception) -> Error:
    """guvm's own error for an exception. One that is not guvm's to explain is raised again."""
    raise_if_signalled(raised)
    if isinstance(raised, Error):
        return raised
    if failure := catchable(raised):
        return uncaught(run, failure) or run.parts.script_error(failure)
    if isinstance(raised, RecursionError):
        return LimitError(NO_STACK, "depth")
    if isinstance(raised, MemoryError):
        return LimitError(NO_MEMORY, "memory")
    raise raised


def place(run: Run, error: Error, trace: Trace) -> Error:
    """Put these calls before any that the error has, and let go of its Python traceback."""
    error._origin, error._reporter = id(run), run.parts.report
    error.frames = (*trace.locations(), *error.frames)
    if error.location is None and error.frames:
        error.location = error.frames[-1]
    # The traceback would keep the script's values alive, and says nothing to the host.
    return error.with_traceback(None)


def trace_of(frames: list[Frame]) -> Trace:
    return Trace(_places(frames), None, None)


def _places(frames: list[Frame]) -> list[Any]:
    """Equal ones are shared, or a deep stack would start Python's collector again and again."""
    places = []
    known: dict[Any, Any] = {}
    routine = pc = place = None
    for frame in frames:
        if frame.pc != pc or frame.routine is not routine:
            routine, pc = place = frame.routine, frame.pc
            place = known.setdefault(place, place)
        places.append(place)
    return places

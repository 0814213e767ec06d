"""Running frames to their end on an engine: through handlers, and on top of a run that is in progress."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from functools import partial
from math import inf
from types import FrameType
from typing import Any

from ..core.context import Frame, Function, Routine, link
from ..core.errors import Error, Failure, LimitError
from ..core.program import Program
from ..core.values import TailCall
from . import calls, failures, scheduling
from .heap import program_bytes
from .imports import implied_import, import_module
from .linking import caller, image_of
from .run import MAX_NESTING, TRANSLATION, Run
from .signals import Pause, Switch, Wait


def restart(run: Run) -> None:
    """Give a fresh budget to a run that cannot pause."""
    run.meter.restart()
    run.streams.written = 0
    run.depth_left = run.depth


def link_main(run: Run, program: Program[Any]) -> Routine:
    main = link(image_of(program, run.parts))[0]
    run.memory.note(program_bytes(main.image))
    return main


def main_frame(run: Run, program: Program[Any]) -> Frame:
    if run.main is None or run.main.image.program is not program:
        run.main = link_main(run, program)
    return calls.new_frame(run, run.main, None, ())


def frame_for(run: Run, callee: Any, arguments: Sequence[Any], keywords: tuple[str, ...] = ()) -> Frame:
    """A frame that makes this call. Nothing runs yet."""
    if type(callee) is Function and not callee.routine.body.coroutine:
        frame: Frame = calls.enter(run, callee, arguments, keywords)
        return frame
    return calls.new_frame(run, caller(run.parts, len(arguments), keywords), None, (callee, *arguments))


def drive(
    run: Run,
    engine: Callable[[Run], None],
    calls_beneath: int = 0,
    *,
    can_wait: bool = False,
    single_step: bool = False,
    raw: bool = False,
) -> None:
    """Run `context.frames` and its tasks. Raises `Pause` with the frames kept, or anything else without.

    After a handler has caught a failure, the run's own engine goes on, unless this is a `single_step`.
    With `raw`, a failure that nothing catches is raised as the `Failure` that it is.
    """
    context = run.context
    frames = context.frames
    # A main function is no call, so it does not count towards the depth.
    run.depth_left = run.depth - calls_beneath + (bool(frames) and frames[0].routine.body.header == 0)
    try:
        while True:
            try:
                try:
                    run.may_call = False
                    engine(run)
                finally:
                    run.may_call = True
                if not context.scheduler or context.frames or not scheduling.end_task(run, context.scheduler):
                    return None
                engine = partial(scheduling.reschedule, None, None if single_step else run.engine)
                continue
            except (Failure, Wait, Error) as raised:
                if isinstance(raised, Wait if can_wait else Switch):
                    signal = raised.with_traceback(None)
                    engine = partial(scheduling.reschedule, signal, None if single_step else run.engine)
                    continue
                failure = failures.catchable(raised)
                if failure is None:
                    raise
                if key := implied_import(run, failure):
                    engine = partial(
                        _import_and_retry, key, failure.message, engine if single_step else run.engine
                    )
                    continue
                # A callback's failure comes with the calls that it left, all of them above these frames.
                reraised = not vars(failure).pop("_from_callback", False)
                if not failures.catch(run, failure, reraised):
                    failures.extend_trace(failure, context.frames, reraised)
                    break
            if single_step:
                return None
            engine = run.engine
        scheduling.abandon(run)
        vars(failure)["_from_callback"] = True
        error = None if raw else failures.uncaught(run, failure)
    except Pause:
        raise
    except Exception as raised:
        trace = failures.trace_of(context.frames)
        scheduling.abandon(run)
        stopped = failures.place(run, failures.explain(run, raised), trace)
        raise stopped from stopped.__cause__
    except BaseException:
        scheduling.abandon(run)
        raise
    failure.__traceback__ = failure.__context__ = None
    if raw:
        raise failure
    if error is None:
        run.context.result, run.exited = run.parts.default, True
        return None
    error._failure = failure if run.beneath else None
    raise failures.place(run, error, failure.trace) from error.__cause__


def _import_and_retry(key: str, name: str, engine: Callable[[Run], None], run: Run) -> None:
    module = import_module(run, name)
    run.namespace[key] = (
        call_back(run, module.callee, module.arguments) if type(module) is TailCall else module
    )
    engine(run)


def _too_nested() -> LimitError:
    return LimitError(f"calls are too deep: at most {MAX_NESTING} callbacks can be in progress", "depth")


def call_back(run: Run, callee: Any, arguments: Sequence[Any], keywords: tuple[str, ...] = ()) -> Any:
    """Call any value for a built-in, and give the result."""
    nesting = run.nesting
    if nesting >= MAX_NESTING:
        raise _too_nested()
    run.meter.check()  # A callback takes far longer than its unit of fuel stands for.
    run.nesting = nesting + 1
    try:
        result = calls.call(run, callee, arguments, keywords)
    except Wait as wait:  # the caller's Python frame could not be resumed with the answer
        raise Failure(wait.advice) from None
    finally:
        run.nesting = nesting
    if type(result) is Frame:
        return call_frame(run, result, nested=True, raw=run.parts.caught is not None)
    return result


def finish_direct_call(run: Run, raised: BaseException) -> Any:
    """The result of a call that the host made straight to compiled code, and that raised."""
    try:
        drive(run, partial(run.engine.take_over, raised))  # type: ignore[attr-defined]
    except BaseException:
        scheduling.abandon(run)
        raise
    result, run.context.result = run.context.result, None
    return result


def call_frame(run: Run, frame: Frame, nested: bool, raw: bool = False) -> Any:
    """Run one frame to its end, above whatever else is in progress. It can neither pause nor wait.

    A `nested` call is part of the run in progress; any other gets a budget of its own.
    """
    context, meter = run.context, run.meter
    if not nested:
        interrupted = meter.interrupted and bool(context.frames)  # that was meant for the paused run
        restart(run)
    elif run.nesting >= MAX_NESTING:
        raise _too_nested()
    calls_beneath = _calls_in_progress(run) if nested else 0
    outer = (context.frames, run.nesting, run.depth_left, meter.pause_fuel, meter.pause_time, run.may_call)
    scheduler = context.scheduler
    paused_states = scheduling.swap_task_states(run, {}) if context.frames and not nested else None
    try:
        # Python runs no signal handler until these lines are done.
        run.beneath += ([scheduler or context.frames, paused_states],)
        context.frames, context.scheduler = [frame], None
        run.nesting += nested
        meter.pause_fuel = meter.pause_time = inf
        drive(run, run.engine, calls_beneath, raw=raw)
        result, context.result = context.result, None
        return result
    except BaseException as error:
        if context.frames:
            scheduling.abandon(run)
        if not nested and isinstance(error, Error):
            error._failure = None
        raise
    finally:
        del run.beneath[-1]
        context.scheduler = scheduler
        context.frames, run.nesting, run.depth_left, meter.pause_fuel, meter.pause_time, run.may_call = outer
        if nested:
            meter.pause_after(meter.pause_fuel, meter.pause_time)
        else:
            meter.interrupted = interrupted
            if paused_states is not None:
                scheduling.swap_task_states(run, paused_states)


def _calls_in_progress(run: Run) -> int:
    count = run.depth - run.depth_left + len(run.context.frames)
    frame: FrameType | None = sys._getframe()
    while frame is not None and not (frame.f_code is drive.__code__ and frame.f_locals["run"] is run):
        if frame.f_globals is run.namespace:
            count += frame.f_builtins[TRANSLATION].calls_in(frame)
        frame = frame.f_back
    return count

"""A context at work: its limits, its streams and its engine. Built-ins see this object as their `Handle`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import starmap
from math import inf
from operator import attrgetter
from time import monotonic
from types import FrameType
from typing import Any, TextIO

from ..core.builtins import Builtin
from ..core.context import CoreContext, Frame, Function, Routine, link
from ..core.errors import NO_MEMORY, NO_STACK, Error, Failure, LimitError, Location, PluginError
from ..core.limits import Limits
from ..core.parts import Parts
from ..core.program import Program
from . import display, reference, streams
from .linking import caller, image_of
from .memory import Memory, Postponed, measure, program_bytes
from .meter import Meter
from .signals import Pause, Wait, blame


class Run(Meter):
    __slots__ = (
        "_linked",
        "_memory",
        "beneath",
        "context",
        "converter",
        "depth",
        "depth_left",
        "engine",
        "may_call",
        "namespace",
        "parts",
        "stdin",
        "stdout",
        "written",
    )

    def __init__(
        self,
        parts: Parts[Any, Any, Any],
        context: CoreContext,
        limits: Limits,
        engine: Callable[[Run], None],
        stdin: TextIO | None,
        stdout: TextIO | None,
    ) -> None:
        super().__init__(limits)
        self.namespace = context.namespace
        self.parts = parts
        self.context = context
        self.engine = engine
        self.stdin, self.stdout, self.written = stdin, stdout, 0
        self.depth = sys.maxsize if limits.depth is None else limits.depth
        #: How many frames `context.frames` may hold.
        self.depth_left = self.depth
        #: The frames of the runs that wait for the current one to return.
        self.beneath: list[list[Frame]] = []
        self.may_call = True
        #: Set by the host API, for host functions.
        self.converter: Any = None
        self._memory = None if limits.memory is None else Memory(limits.memory)
        self._linked: Routine | None = None
        context.namespace["run"] = self

    # Driving

    def restart(self) -> None:
        """A fresh budget for a run that cannot pause: `arm`, cut down to what every `Context.call` needs."""
        tick = self.slice.cell_contents
        left = tick.left if tick else 0
        self.origin = self.issued - left
        self.deadline = monotonic() + self.seconds
        self.carried = self.written = 0
        self.interrupted = False
        self.depth_left = self.depth
        if left > self.fuel:
            self.pause_after(inf, inf)

    def main_frame(self, program: Program[Any]) -> Frame:
        if self._linked is None or self._linked.image.program is not program:
            self._linked = link(image_of(program, self.parts))[0]
            if self._memory:
                self._memory.room -= program_bytes(self._linked.image)
                if self._memory.room < 0:  # look at the first toll: a thousand short runs can share a slice
                    self.due = -inf
                    self._take_back(self.left_in_slice())
        return reference.new_frame(self, self._linked, None, ())

    def drive(self, engine: Callable[[Run], None], calls_beneath: int = 0, can_wait: bool = False) -> None:
        """Run `context.frames`. Raises `Pause` or `Wait` with the frames kept, or anything else without."""
        frames = self.context.frames
        # A main function is no call, so it does not count towards the depth.
        self.depth_left = self.depth - calls_beneath + (bool(frames) and frames[0].routine.body.header == 0)
        try:
            engine(self)
        except Pause:
            raise
        except Exception as raised:
            if can_wait and isinstance(raised, Wait):
                raise
            error = self.explain(raised)
            error._origin = id(self)
            error.frames = (*_call_stack(frames), *error.frames)
            if error.location is None and error.frames:
                error.location = error.frames[-1]
            frames.clear()
            # The traceback would keep the script's values alive, and says nothing to the host.
            raise error.with_traceback(None) from error.__cause__
        except BaseException:
            frames.clear()
            raise

    def explain(self, raised: Exception) -> Error:
        if isinstance(raised, Wait):
            raised = Failure(raised.advice)
        if isinstance(raised, Failure):
            error = self.parts.script_error(raised)
            error.__cause__ = raised.__cause__
            return error
        if isinstance(raised, RecursionError):
            return LimitError(NO_STACK, "depth")
        if isinstance(raised, MemoryError):
            return LimitError(NO_MEMORY, "memory")
        if isinstance(raised, Error):
            return raised
        raise raised

    def frame_for(self, callee: Any, arguments: Sequence[Any]) -> Frame:
        """A frame that makes this call."""
        if type(callee) is Function:
            return reference.new_frame(self, callee.routine, callee.scope, arguments)
        return reference.new_frame(self, caller(self.parts, callee.arity), None, (callee, *arguments))

    def call_frame(self, frame: Frame, nested: bool) -> Any:
        """Run one frame to its end, above whatever else is in progress. It can neither pause nor wait.

        A `nested` call is part of the run in progress; any other gets a budget of its own.
        """
        context = self.context
        if not nested:
            interrupted = self.interrupted and bool(context.frames)  # that was meant for the paused run
            self.restart()
        calls_beneath = self._calls_in_progress() if nested else 0
        outer = (self.depth_left, self.pause_fuel, self.pause_time)
        self.beneath.append(context.frames)
        context.frames = [frame]
        self.pause_fuel = self.pause_time = inf
        try:
            self.drive(self.engine, calls_beneath)
            result, context.result = context.result, None
            return result
        finally:
            context.frames = self.beneath.pop()
            self.depth_left, pause_fuel, pause_time = outer
            self.pause_after(pause_fuel, pause_time)
            if not nested:
                self.interrupted = interrupted

    def _calls_in_progress(self) -> int:
        calls = self.depth - self.depth_left + len(self.context.frames)
        frame: FrameType | None = sys._getframe()
        while frame is not None and not (frame.f_code is _DRIVE and frame.f_locals["self"] is self):
            # A compiled fragment runs in a frame that is on the list; a compiled function does not.
            calls += frame.f_globals is self.namespace and frame.f_code.co_name == "function"
            frame = frame.f_back
        return calls

    def compiled_frames(self) -> Iterator[FrameType]:
        """The Python frames of this context's compiled code that are on the stack now, innermost first."""
        frame: FrameType | None = sys._getframe()
        while frame is not None:
            if frame.f_globals is self.namespace:
                yield frame
            frame = frame.f_back

    def too_deep(self) -> LimitError:
        return LimitError(f"calls are too deep: the depth limit is {self.depth:,}", "depth")

    def invoke(self, builtin: Builtin[Any, Any, Any], arguments: Sequence[Any]) -> Any:
        self.may_call = builtin.calls
        try:
            value = builtin.function(self, *arguments) if builtin.handle else builtin.function(*arguments)
        except Exception as raised:
            blame(raised, f"the built-in {builtin.id}")
            raise
        finally:
            self.may_call = True
        if type(value) not in self.parts.domains and type(value) not in (Function, Builtin):
            found = type(value).__name__
            raise PluginError(f"the built-in {builtin.id} returned a {found}, which no value domain claims")
        return value

    def state(self, id: str) -> Any:
        found = self.parts.builtins.get(id)
        if found is None or found.family is None:
            raise Error(f"the machine has no stateful built-in {id!r}")
        return self.context.states[id] if id in self.context.states else found.family.initial(found.member)

    # Memory

    def look(self) -> None:
        super().look()
        if self._memory:
            self._memory.review(0, self.spent() - self.origin, self._measure)

    def _measure(self, most: int, optional: bool) -> int:
        context, now = self.context, monotonic()
        until = now + (self.deadline - now) / 8 if optional else inf

        def check() -> None:
            self.check_clock()
            if monotonic() > until:
                raise Postponed

        slots = [list(frame.f_locals.values()) for frame in self.compiled_frames()]
        roots = [context.namespace, context.states, context.frames, self.beneath, slots]
        return measure(roots, self.parts, most, check)

    # The rest of `Handle`

    def reserve(self, size: int) -> None:
        memory = self._memory
        if memory:
            memory.room -= size
            if memory.room < 0:
                memory.review(size, self.spent() - self.origin, self._measure)

    write = streams.write
    read_line = streams.read_line
    show = display.show

    def call(self, callee: Any, *arguments: Any) -> Any:
        try:
            return self.tail_call(callee, *arguments)
        except Wait as wait:  # the caller's Python frame could not be resumed with the answer
            raise Failure(wait.advice) from None

    def tail_call(self, callee: Any, *arguments: Any) -> Any:
        if not self.may_call:
            raise PluginError("a built-in used Handle.call without being declared with calls=True")
        reference.check_call(self, callee, len(arguments))
        if type(callee) is Builtin:
            return self.invoke(callee, arguments)
        return self.call_frame(self.frame_for(callee, arguments), nested=True)

    def kind(self, value: Any) -> str:
        return self.parts.kind(type(value))

    def truthy(self, value: Any) -> bool:
        try:
            return self.parts.truthiness.test(value)
        except Exception as raised:
            blame(raised, f"the truthiness rule {self.parts.truthiness.id}")
            raise

    def operate(self, operator: str, *operands: Any) -> Any:
        asked = None
        for operand in operands[:2]:
            domain = self.parts.domains.get(type(operand))
            if domain is not None and domain is not asked and operator in domain.operators:
                asked = domain
                try:
                    result = domain.operators[operator](self, *operands)
                except Exception as raised:
                    blame(raised, f"the operator {operator!r} of the domain {domain.id}")
                    raise
                if result is not NotImplemented:
                    return result
        return NotImplemented

    def admit(self, value: Any) -> Any:
        for domain in self.parts.domains.values():
            if type(value) in domain.host_types:
                try:
                    return domain.fit(domain.from_host(value) if domain.from_host else value)
                except ValueError as error:
                    raise Failure(str(error), "arithmetic") from None
        raise Failure(f"this machine has no values of type {type(value).__name__}", "type")


_DRIVE = Run.drive.__code__


def _call_stack(frames: list[Frame]) -> Iterator[Location]:
    @cache  # deep recursion repeats a few places
    def locate(routine: Routine, pc: int) -> Location:
        program = routine.image.program
        names = program.names.get(routine.body.header)
        return program.locate(pc, names.function if names else "")

    return starmap(locate, map(attrgetter("routine", "pc"), frames))

"""A context at work: its state beside the objects that meter and serve it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from types import FrameType
from typing import Any

from ..core.builtins import Builtin
from ..core.context import CoreContext, Routine
from ..core.errors import Error, LimitError
from ..core.handle import CoreHandle
from ..core.limits import Limits
from ..core.parts import Parts
from .heap import measure
from .memory import Memory
from .meter import Meter
from .streams import Streams
from .surroundings import Surroundings

#: The name under which a frame of compiled code has its translation, among its built-ins.
TRANSLATION = "translation"

#: The most calls back into a script that may be in progress. Each takes about a dozen of Python's frames and
#: 2 to 6 KB of the thread's own stack, so this many fit under the default recursion limit and in 512 KB.
MAX_NESTING = 50


class Run:
    """Made by `handle.new_run`."""

    __slots__ = (
        *("awaiting", "awaits", "beneath", "cause", "context", "converter", "depth", "depth_left", "engine"),
        *("exited", "handle", "limits", "main", "may_call", "memory", "meter", "namespace", "nesting"),
        *("finder", "functions", "parts", "prelude", "streams", "surroundings"),
    )
    handle: CoreHandle
    streams: Streams
    surroundings: Surroundings

    def __init__(
        self, parts: Parts[Any, Any, Any], context: CoreContext, limits: Limits, engine: Callable[[Run], None]
    ) -> None:
        self.parts, self.context, self.limits, self.engine = parts, context, limits, engine
        self.namespace = context.namespace
        #: The machine's modules, with any retired ones that a restored context goes on using.
        self.finder = parts.finder
        self.meter = Meter(limits)
        self.memory = Memory(limits.memory, self.meter, self._measure)
        self.depth = sys.maxsize if limits.depth is None else limits.depth
        #: How many frames `context.frames` may hold.
        self.depth_left = self.depth
        #: For each run that waits for the current one to return: its frames or its tasks, and its states.
        self.beneath: list[list[Any]] = []
        #: The calls back into the script that are in progress, from built-ins and host functions.
        self.nesting = 0
        #: Whether this is an async run, which awaits what host functions return.
        self.awaits = False
        #: The script is awaiting the host function that is about to be entered, and not only calling it.
        self.awaiting = False
        #: False inside a built-in that was not declared to call.
        self.may_call = True
        #: Whether a run has ever ended by a failure that the machine takes for a normal end.
        self.exited = False
        #: The latest exception to pass between the script and a host function. It holds the run's frames.
        self.cause: BaseException | None = None
        #: The host API's own, which it finds again by `Converter.of`. No engine uses it.
        self.converter: object = None
        #: The main function of the latest program, which is often run again.
        self.main: Routine | None = None
        #: By name: the host's functions for this context alone, and all built-ins that it starts with.
        self.functions: dict[str, Any] | None = None
        self.prelude: Mapping[str, Builtin[Any, Any, Any]] = parts.prelude
        context.namespace["run"] = self

    def builtin(self, id: str) -> Builtin[Any, Any, Any] | None:
        """The built-in with this id: the context's own, or else the machine's."""
        if self.functions and id.startswith("host.") and (name := id.removeprefix("host.")) in self.functions:
            return self.prelude[name]
        return self.parts.builtin(id)

    def too_deep(self) -> LimitError:
        return LimitError(f"calls are too deep: the depth limit is {self.depth:,}", "depth")

    def state(self, id: str) -> Any:
        """The state of a stateful built-in, without making it a part of the context."""
        found = self.parts.builtin(id)
        if found is None or found.family is None:
            raise Error(f"the machine has no stateful built-in {id!r}")
        return self.context.states[id] if id in self.context.states else found.family.initial(found.member)

    def compiled_frames(self) -> Iterator[FrameType]:
        """The Python frames of this context's compiled code that are on the stack now, innermost first."""
        frame: FrameType | None = sys._getframe()
        while frame is not None:
            if frame.f_globals is self.namespace:
                yield frame
            frame = frame.f_back

    def _measure(self, most: int, check: Callable[[], None]) -> int:
        context = self.context
        slots = [list(frame.f_locals.values()) for frame in self.compiled_frames()]
        roots = [context.namespace, context.states, context.frames, context.modules, self.beneath, slots]
        return measure([*roots, context.scheduler], self.parts, most, check)

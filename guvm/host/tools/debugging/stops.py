"""A stopped context as a debugger shows it. Nothing here runs a script's code or changes a value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import takewhile
from typing import Any

from attrs import define, evolve, field, frozen

from ....core.context import Coroutine, Frame, Function
from ....core.errors import NOTHING, Error, Failure, Location
from ....core.instructions import Local, Next, Yield
from ....core.values import Cell, Namespace
from ....engines import reference
from ....engines.display import clip, preview, printable
from ....engines.run import Run
from ...context import Context
from .probes import Activation, activation_of, site_of

_WIDTH = 200  # characters of a value's text


@frozen(eq=False)
class Call:
    """A frame of code that has probes, with the place where it stood."""

    context: Context
    frame: Frame
    pc: int

    @property
    def activation(self) -> Activation:
        found: Activation = self.frame.locals[-1]
        return found

    @property
    def name(self) -> str:
        routine = self.frame.routine
        module = routine.image.program.module if self.is_main else ""
        return module or routine.names.qualified or routine.names.function

    @property
    def is_main(self) -> bool:
        """Whether it is the top level of a program or a module."""
        return self.frame.routine.body.header == 0

    @property
    def location(self) -> Location:
        return self.frame.routine.locate(self.pc)

    def variables(self, unset: object) -> dict[str, Any]:
        """The function's own variables that are set, and those of the functions around it."""
        site = site_of(self.frame, self.pc)
        addresses = site.variables.items() if site else ()
        found = ((name, content(reference.load(self.context._run, self.frame, at))) for name, at in addresses)
        return {name: value for name, value in found if value is not unset and value is not NOTHING}

    def globals(self, unset: object) -> dict[str, Any]:
        """Those of its module, less the built-ins that they started with."""
        run = self.context._run
        members = _members(run, run.handle.globals(self.frame.routine.image.program.module))
        return {name: value for name, value in members.items() if value is not unset}


def content(value: Any) -> Any:
    return getattr(value, "value", NOTHING) if type(value) is Cell else value


def calls_in(context: Context, frames: Iterable[Frame]) -> list[Call]:
    return [Call(context, frame, frame.pc) for frame in frames if activation_of(frame)]


def with_awaited(run: Run, frames: Sequence[Frame]) -> list[Frame]:
    """A blocked task's frames, and those of the coroutines that have yielded to the library code on top."""
    library = takewhile(lambda frame: not activation_of(frame), reversed(frames))
    found, frame = [*frames], next(filter(None, (_yielded_to(run, each) for each in library)), None)
    while frame and frame not in found:
        found.append(frame)
        frame = _yielded_to(run, frame)
    return found


def _yielded_to(run: Run, frame: Frame) -> Frame | None:
    """The frame of the coroutine that this one loops over; at a `Yield`, only if that hands on its value."""
    instructions = frame.routine.image.instructions
    here = instructions[frame.pc]
    for loop in (instructions[pc] for pc in range(frame.pc, frame.routine.body.header, -1)):
        if type(loop) is Next and loop.target > frame.pc and type(loop.iterator) is Local:
            inner = reference.load(run, frame, loop.iterator)
            handed_on = type(here) is not Yield or here.src == loop.dst
            return inner.settled() if handed_on and type(inner) is Coroutine and not inner.running else None
    return None


@define(eq=False)
class Stop:
    #: One of `entry`, `step`, `breakpoint`, `pause` and `exception`.
    reason: str
    #: How many steps have begun.
    time: int
    #: By the number of a task, its calls with the innermost last. The main task is 1.
    stacks: dict[int, list[Call]]
    #: The task that was running.
    task: int
    #: Where the step starts that is about to run. None in the middle of a step.
    location: Location | None = None
    #: The time of the step before this one in the same call, or 0.
    previous: int = 0
    text: str = ""
    error: Error | None = None
    #: By number, what each task is doing.
    states: dict[int, str] = field(factory=dict)

    def locate(self, call: Call) -> Location:
        return self.location if self.location and call is self.stacks[self.task][-1] else call.location


@frozen(eq=False, slots=False)
class Value:
    """One of a script's values, and the context that it belongs to."""

    context: Context
    value: Any
    #: Its text, if the script has worked that out.
    shown: str = ""
    #: How many of its children are left out, at the start.
    skipped: int = 0

    @property
    def kind(self) -> str:
        return self.context._run.parts.kind(type(self.value))

    def text(self, width: int = _WIDTH) -> str:
        value = self.value
        if self.shown:
            return clip(self.shown, width)
        if type(value) is Function:
            return f"<function {value.qualified_name}>" if value.name else "<function>"
        if type(value) is Namespace:
            return f"<module {value.name}>"
        if type(value) is Coroutine:
            return f"<{value.kind} {value.name}>"
        try:
            text = printable(preview(self.context._run, value, width))
        except (Failure, Error) as problem:
            return f"<{problem.message}>"
        return f'"{text}"' if type(value) is str else text

    @cached_property
    def _parts(self) -> tuple[Sequence[Any] | None, Sequence[Any]]:
        """What the value's domain says that it holds: the keys, unless they are indexes, and the values."""
        run, value = self.context._run, self.value
        domain = run.parts.domains.get(type(value))
        if type(value) is Namespace:
            return _split(_members(run, value))
        if domain is None:
            return None, ()
        if domain.fields:
            return _split(domain.fields(value))
        if domain.entries:
            keys, values = _split(dict(domain.entries(value)))
            return None if keys == [*range(len(values))] else keys, values
        if not (domain.contents or domain.needs):
            return None, ()
        with suppress(ValueError, Failure):
            plain = domain.to_host(value) if domain.to_host else value
            if isinstance(plain, dict | list | tuple | set | frozenset):
                return _split(plain)
        parts = [*domain.contents(value)] if domain.contents else []
        names = parts[::2]
        if len(parts) % 2 == 0 and all(type(name) is str for name in names) and len({*names}) == len(names):
            return names, parts[1::2]  # Names and values by turns.
        return None, parts

    @property
    def indexed(self) -> bool:
        return self._parts[0] is None

    def count(self) -> int:
        return len(self._parts[1]) - self.skipped

    def after(self, count: int) -> Value:
        return evolve(self, skipped=self.skipped + count)

    def children(self, start: int, count: int) -> list[tuple[str, Value]]:
        (keys, values), start = self._parts, start + self.skipped
        return [
            (str(index) if keys is None else self._name(keys[index]), Value(self.context, values[index]))
            for index in range(start, min(start + count, len(values)))
        ]

    def _name(self, key: Any) -> str:
        return printable(clip(key, _WIDTH)) if type(key) is str else Value(self.context, key).text()


def _split(container: Any) -> tuple[Sequence[Any] | None, Sequence[Any]]:
    """By the methods of Python's own type, since those of a subclass could run a script's code."""
    if isinstance(container, dict):
        return [*dict.keys(container)], [*dict.values(container)]
    base: Any = next(kind for kind in (list, tuple, set, frozenset) if isinstance(container, kind))
    return None, container if type(container) in (list, tuple) else [*base.__iter__(container)]


def _members(run: Run, namespace: Namespace) -> dict[str, Any]:
    prelude = run.prelude
    found = ((name, namespace.get(name)) for name in namespace.names())
    return {name: value for name, value in found if prelude.get(name, NOTHING) is not value}

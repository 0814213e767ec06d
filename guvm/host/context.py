"""One script's whole state, as the host drives it."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterator, MutableMapping
from contextlib import contextmanager
from functools import partial
from io import StringIO
from itertools import count
from math import inf
from threading import get_ident
from typing import TYPE_CHECKING, Any, Generic, TextIO

from ..core.builtins import Builtin
from ..core.context import GLOBAL, CoreContext, Frame, Function
from ..core.errors import Error, Failure, stack_safe
from ..core.generics import B, S, V
from ..core.program import Program
from ..engines import calls, driver, failures
from ..engines.compiled.ladder import short_ladder
from ..engines.handle import new_run
from .convert import Converter, ScriptFunction
from .globals import Globals
from .status import Done, Paused, Status, Waiting
from .task import Task

if TYPE_CHECKING:
    from .machine import Machine

_ENTER = [f"enter{arity}" for arity in range(16)]  # see `Routine`
_OTHER_THREAD = "the context is in use on another thread; give each thread a context of its own"


class Context(Generic[V, B, S]):
    """Made by `Machine.context`. One thread at a time may use it; `interrupt` is the exception.

    After any error it keeps its globals and can run again.
    """

    __slots__ = (
        "__weakref__",
        "_busy",
        "_converter",
        "_crossing",
        "_free",
        "_machine",
        "_owner",
        "_run",
        "_rung",
        "_task",
        "_wake",
    )

    def __init__(self, machine: Machine[V, B, S], stdin: TextIO | str | None, stdout: TextIO | None) -> None:
        core = CoreContext(machine._namespace.copy())
        source = StringIO(stdin, newline=None) if isinstance(stdin, str) else stdin
        self._run = run = new_run(machine._parts, core, machine.limits, machine._execute, source, stdout)
        self._converter = run.converter = Converter(machine._crossing, run, weakref.ref(self))
        self._machine = machine
        self._task = Task(run)
        self._rung = short_ladder(run.depth)
        self._crossing = machine._crossing
        #: A lock, for a fifth of the cost of Python's: the thread that pops the one item owns the context.
        self._free = [True]
        self._owner = 0
        #: A run is in progress, so an owner that enters again is a host function.
        self._busy = False
        self._wake: Callable[[], object] | None = None

    def __del__(self) -> None:
        # The run is full of cycles. Emptying it frees large values now, not at Python's next collection.
        if hasattr(self, "_run"):
            core = self._run.context
            core.namespace.clear()
            core.states.clear()
            core.frames.clear()

    @property
    def globals(self) -> MutableMapping[str, Any]:
        """The script's globals. Each read and each write copies the value."""
        return Globals(self)

    @property
    def fuel_used(self) -> int:
        """By the latest `run`, `call` or `start`, across its pauses and restores."""
        return self._run.meter.used()

    @stack_safe
    def state(self, builtin: B | str) -> S:
        """This context's state of a stateful built-in, given as its family's member or its id."""
        members = (
            found.id
            for found in self._run.parts.builtins.values()
            if found.family and _same(found.member, builtin)
        )
        with self._held():
            state: S = self._run.state(next(members, str(builtin)))
            return state

    @stack_safe
    def run(self, program: Program[V] | str) -> Any:
        """Run a program, or source text, to its end and return its result. A paused run is left as it is."""
        with self._running() as nested:
            value = driver.call_frame(self._run, self._main_frame(program), nested)
            return self._converter.to_host(value, "the result", nested)

    def call(self, function: str | Callable[..., Any], *arguments: Any) -> Any:
        """Call the global of that name, or a function that came from this context."""
        # A hot function on scalars is entered straight from here. Each helper that this would call costs as
        # much as a small script function does, so `_held` and the common conversions are written out.
        run, crossing, count = self._run, self._crossing, len(arguments)
        for value in arguments:
            if type(value) is int:
                if value < crossing.low or value > crossing.high:
                    return self._call(function, arguments)
            elif type(value) not in crossing.plain_in:
                return self._call(function, arguments)
        callee: Any = function
        try:
            callee = run.namespace[GLOBAL + callee] if type(callee) is str else self._own(callee)
            enter = getattr(callee.routine, _ENTER[count])
            rung = self._rung
            self._free.pop()
        except (LookupError, AttributeError):
            enter = None
        if enter is None:
            return self._call(function, arguments)
        try:
            self._owner = get_ident()
            if run.context.frames or rung is None:
                return self._call(function, arguments)
            driver.restart(run)
            self._busy = True
            try:
                if count == 1:  # CPython runs these without a detour through C
                    value = enter(callee, rung, value)
                elif count == 2:
                    value = enter(callee, rung, arguments[0], value)
                else:
                    value = enter(callee, rung, *arguments)
            except BaseException as raised:
                with self._held():
                    driver.drive(run, partial(run.engine.take_over, raised))  # type: ignore[attr-defined]
                value = self._task.take_result()
            return (
                value if type(value) in crossing.plain_out else self._converter.to_host(value, "the result")
            )
        finally:
            self._busy = False
            self._owner = 0
            self._free.append(True)

    @stack_safe
    def _call(self, function: Any, arguments: tuple[Any, ...]) -> Any:
        with self._running() as nested:
            value = driver.call_frame(self._run, self._call_frame(function, arguments, nested), nested)
            return self._converter.to_host(value, "the result", nested)

    def _own(self, function: Any) -> Any:
        return function._value if type(function) is ScriptFunction and function._context is self else None

    async def run_async(self, program: Program[V] | str) -> Any:
        """Like `run`, but it awaits async host functions and lets the event loop turn."""
        from .asynchronous import finish

        with self._stepping():
            return await finish(self, self._main_frame(program))

    async def call_async(self, function: str | Callable[..., Any], *arguments: Any) -> Any:
        from .asynchronous import finish

        with self._stepping():
            return await finish(self, self._call_frame(function, arguments, False))

    def interrupt(self) -> None:
        """From any thread: end the running or paused script, and no later one, with a `LimitError`."""
        self._run.meter.interrupt()
        if wake := self._wake:
            wake()

    @stack_safe
    def start(self, program: Program[V] | str) -> None:
        """Get ready to run a program with `resume` or `step`. It takes the place of any paused one."""
        with self._stepping():
            self._task.start(self._main_frame(program))

    @stack_safe
    def start_call(self, function: str | Callable[..., Any], *arguments: Any) -> None:
        """Like `start`, for what `call` would do."""
        with self._stepping():
            self._task.start(self._call_frame(function, arguments, False))

    @stack_safe
    def resume(self, fuel: int | None = None) -> Status:
        """Carry on until the program finishes, waits, or has used `fuel` more."""
        if fuel is not None and not (type(fuel) is int and fuel >= 0):
            raise Error(f"the fuel to resume with must be a whole number, 0 or more, not {fuel!r}")
        with self._stepping():
            return self._status(self._task.advance(inf if fuel is None else fuel))

    @stack_safe
    def step(self) -> Status:
        """Run one core instruction."""
        with self._stepping():
            return self._status(self._task.step())

    @stack_safe
    def reply(self, value: Any) -> None:
        """Give the awaited call its result. The script goes on at the next `resume`."""
        with self._stepping():
            self._task.reply(self._converter.to_script(value, f"{self._task.question().name}(...)"))

    @stack_safe
    def fail(self, message: str) -> None:
        """Make the awaited call fail. The next `resume` raises the `ScriptError`."""
        with self._stepping():
            self._task.fail(Failure(str(message)))

    @stack_safe
    def snapshot(self) -> bytes:
        """The whole state of a paused, waiting or idle context, for `Machine.restore`."""
        from .snapshot import save

        with self._held():
            return save(self)

    def _status(self, finished: bool) -> Status:
        if finished:
            return Done(self._converter.to_host(self._task.take_result(), "the result"))
        waiting = self._task.waiting
        return Waiting(waiting.name, waiting.arguments) if waiting else Paused()

    def _main_frame(self, program: Program[V] | str) -> Frame:
        return driver.main_frame(
            self._run, program if isinstance(program, Program) else self._machine.compile(program)
        )

    def _call_frame(self, function: Any, arguments: tuple[Any, ...], metered: bool) -> Frame:
        run = self._run
        if type(function) is ScriptFunction:
            callee = self._converter.to_script(function, "the function")
        elif not isinstance(function, str):
            raise Error(f"call takes a global's name or a script's function, not a {type(function).__name__}")
        elif (callee := run.namespace.get(GLOBAL + function, run)) is run:
            raise Failure(function, "unset")
        if type(callee) is Builtin and not callee.source:
            calls.check_arguments(callee, len(arguments))
        elif type(callee) is not Function and type(callee) is not Builtin:
            calls.forward(run, callee)
        values = self._converter.arguments_to_script(arguments, _parameters(callee), metered)
        return driver.frame_for(run, callee, values)

    @contextmanager
    def _held(self) -> Iterator[None]:
        outermost = self._owner != get_ident()
        if outermost:
            try:
                self._free.pop()
            except IndexError:
                raise Error(_OTHER_THREAD) from None
            self._owner = get_ident()
        try:
            yield
        except (Failure, RecursionError, MemoryError) as raised:
            raise failures.explain(self._run, raised) from None
        finally:
            if outermost:
                self._owner = 0
                self._free.append(True)

    @contextmanager
    def _running(self) -> Iterator[bool]:
        """Yields whether this is a call back from a host function, which shares its caller's limits."""
        with self._held():
            nested, self._busy = self._busy, True
            try:
                yield nested
            finally:
                self._busy = nested

    @contextmanager
    def _stepping(self) -> Iterator[None]:
        with self._running() as nested:
            if nested:
                raise Error("the context is in the middle of a run; only `run` and `call` can enter it again")
            yield


def _same(member: object, given: object) -> bool:
    """The types must match too, since 1 and True may be two members."""
    return member is given or (type(member) is type(given) and member == given)


def _parameters(callee: Any) -> Iterator[str]:
    """Names for the arguments in conversion errors: the script's own where it has them."""
    names = None
    if type(callee) is Function:
        names = callee.routine.image.program.names.get(callee.routine.body.header)
    for index in count():
        yield (names and names.local.get(index)) or f"argument {index + 1}"

"""One script's whole state, as the host drives it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, MutableMapping
from functools import partial
from math import inf
from sys import modules
from threading import get_ident
from typing import Any, Generic, NoReturn

from ..core.builtins import Builtin
from ..core.context import GLOBAL, Frame, Function
from ..core.errors import NOTHING, Error, Failure, SnapshotError, no_stack
from ..core.generics import B, S, V
from ..core.program import Program
from ..engines import calls, driver
from .awaiting import report_unawaited
from .conversion import ScriptFunction
from .files import OwnFiles
from .globals import Globals
from .resumable import describe_call
from .state import ALONE, NESTED, READ, ContextState, awaits_script, current_user, leave, runs_script
from .status import Done, Paused, Status, Waiting

_ENTER = [f"enter{arity}" for arity in range(16)]  # see `Routine`


class Context(ContextState, Generic[V, B, S]):
    """Made by `Machine.context`. One thread, greenlet or task may use it at a time, apart from `interrupt`.

    Whatever runs a script may raise `ScriptError`, `LimitError` or `ConversionError`, and whatever takes
    source text `SourceError`. After any error the context keeps its globals and can run again.
    """

    __slots__ = ()

    @property
    def globals(self) -> MutableMapping[str, Any]:
        """The script's globals. Each read and each write copies the value."""
        return Globals(self)

    @property
    def files(self) -> MutableMapping[str, bytes]:
        """By path, the context's own files: those given as bytes or text, and those that scripts wrote."""
        return OwnFiles(self)

    @property
    def fuel_used(self) -> int:
        """By the latest `run`, `call` or `start`, across its pauses and restores."""
        return self._run.meter.used()

    def state(self, builtin: B | str) -> S:
        """This context's state of a stateful built-in, given as its family's member or its id."""
        members = (found for found in [*self._run.parts.builtins.values()] if found.family)
        id = next((found.id for found in members if _same(found.member, builtin)), str(builtin))
        state: S = self._locked(READ, lambda _: self._run.state(id))
        return state

    @runs_script
    def run(self, program: Program[V] | str) -> Any:
        """Run a program, or source text, to its end and return its result. A paused run is left as it is."""
        return self._locked(NESTED, self._run_program, program)

    def _run_program(self, nested: bool, program: Program[V] | str) -> Any:
        value = driver.call_frame(self._run, self._main_frame(program), nested)
        if not nested:
            report_unawaited(self._run)
        return self._converter.to_host(value, "the result", nested)

    def call(self, function: str | Callable[..., Any] = NOTHING, /, *arguments: Any, **keywords: Any) -> Any:
        """Call the global of that name, or a function that came from this context, and return its result."""
        # A compiled function is entered straight from here. Each helper that this would call costs as much
        # as a small script function does, so the lock, the budget and the conversions are written out.
        run, count, ending = self._run, len(arguments), None
        try:
            callee: Any = run.namespace[GLOBAL + function] if type(function) is str else self._own(function)
            enter = None if keywords else getattr(callee.routine, _ENTER[count])
            if enter:
                del self._free
        except (LookupError, AttributeError):
            enter = None
        try:
            if enter is None:
                return self._locked(NESTED, self._call, (function, arguments, keywords))
            self._owner = current_user() if "greenlet" in modules else get_ident()
            budget, converter = self._call_budget, self._converter
            if run.context.frames or budget is None:
                return self._call(False, (function, arguments, keywords))
            inward = converter.inward
            values: Any = arguments
            for value in arguments:
                if type(value) is int:
                    if value <= inward.high and value >= inward.low:
                        continue
                elif type(value) in inward.plain:
                    continue
                values = converter.copy(inward, arguments, partial(_parameter, callee, count, ()), False)
                break
            run.meter.restart()
            run.streams.written, run.depth_left, run.may_call = 0, run.depth, False
            try:
                if count == 1:  # CPython runs these without a detour through C
                    value = enter(callee, budget, values[0])
                elif count == 2:
                    value = enter(callee, budget, values[0], values[1])
                else:
                    value = enter(callee, budget, *values)
            except BaseException as raised:
                value = driver.finish_direct_call(run, raised)
            run.may_call = True
            return value if type(value) in converter.plain_out else converter.to_host(value, "the result")
        except RecursionError:
            raise no_stack() from None
        except BaseException as raised:
            ending = raised
            raise
        finally:
            if enter is not None:
                self._owner, self._free = None, True
            if ending is not None or run.cause is not None:  # what `runs_script` does
                leave(self, ending)
                ending = callee = values = value = None
                del self, run, function, arguments, keywords

    def _call_back(self, function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        try:
            return self._locked(NESTED, self._call, (function, arguments, keywords))
        except BaseException as raised:
            leave(self, raised)
            del self, function, arguments, keywords
            raise

    def _call(self, nested: bool, call: tuple[Any, tuple[Any, ...], dict[str, Any]]) -> Any:
        function, arguments, keywords = call
        value = driver.call_frame(
            self._run, self._call_frame(function, arguments, keywords, nested, False), nested
        )
        return self._converter.to_host(value, "the result", nested)

    def _own(self, function: Any) -> Any:
        return function._value if type(function) is ScriptFunction and function._context is self else None

    @awaits_script
    async def run_async(self, program: Program[V] | str) -> Any:
        """Like `run`, but it awaits what host functions return and lets the event loop turn."""
        from .asynchronous import run_to_end

        return await run_to_end(self, partial(self._main_frame, program))

    @awaits_script
    async def call_async(
        self, function: str | Callable[..., Any] = NOTHING, /, *arguments: Any, **keywords: Any
    ) -> Any:
        """Like `call`, but it awaits what host functions return and lets the event loop turn."""
        from .asynchronous import run_to_end

        return await run_to_end(self, partial(self._call_frame, function, arguments, keywords, False, True))

    def interrupt(self) -> None:
        """From any thread: end the running or paused script, and no later one, with a `LimitError`."""
        self._run.meter.interrupt()
        if wake := self._wake:
            wake()

    @runs_script
    def start(self, program: Program[V] | str) -> None:
        """Get ready to run a program with `resume` or `step`. It takes the place of any paused one."""
        self._locked(ALONE, lambda _: self._resumable.start(self._main_frame(program)))

    @runs_script
    def start_call(
        self, function: str | Callable[..., Any] = NOTHING, /, *arguments: Any, **keywords: Any
    ) -> None:
        """Like `start`, for what `call` would do."""
        self._locked(
            ALONE,
            lambda _: self._resumable.start(self._call_frame(function, arguments, keywords, False, True)),
        )

    @runs_script
    def resume(self, fuel: int | None = None) -> Status:
        """Carry on until the program finishes, waits, or has used `fuel` more."""
        if fuel is not None and not (type(fuel) is int and fuel >= 0):
            raise Error(f"the fuel to resume with must be a whole number, 0 or more, not {fuel!r}")
        return self._locked(
            ALONE, self._advance, partial(self._resumable.advance, inf if fuel is None else fuel)
        )

    @runs_script
    def step(self) -> Status:
        """Run one core instruction."""
        return self._locked(ALONE, self._advance, self._resumable.step)

    @property
    def waiting(self) -> list[Waiting]:
        """Every call that awaits an answer, in the order in which they were made."""
        return self._locked(READ, lambda _: list(map(describe_call, self._resumable.callers())))

    @runs_script
    def reply(self, value: Any, *, to: Waiting | None = None) -> None:
        """Give an open call its result. The script goes on at the next `resume`.

        to  one of `waiting`, by default the first; `Error` if it is not open
        """
        self._locked(ALONE, self._reply, value, to)

    def _reply(self, _: bool, value: Any, to: Waiting | None) -> None:
        task = self._resumable.caller(to)
        self._resumable.reply(task, self._converter.to_script(value, f"{task.call.name}(...)"))

    def fail(self, message: str, *, to: Waiting | None = None) -> None:
        """Like `reply`, but the call fails. Unless the script catches that, `resume` raises `ScriptError`."""
        self._locked(ALONE, lambda _: self._resumable.caller(to).wake(failure=Failure(str(message))))

    @runs_script
    def snapshot(self) -> bytes:
        """The whole state of a paused, waiting or idle context, for `Machine.restore`; or `SnapshotError`."""
        return self._locked(READ, self._snapshot)

    def _snapshot(self, nested: bool) -> bytes:
        from .snapshot import save

        if nested:
            raise SnapshotError(
                "a snapshot cannot be taken in the middle of a run, from a host function or while one is "
                "awaited: Python's own frames cannot be saved; use guvm.external and take it while Waiting"
            )
        added = [name for name in self._machine._recipe["plugins"] if isinstance(name, str)]
        return save(self._run, added, self._resumable.fuel_used())

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        raise Error(
            "a context cannot be copied or pickled, since its streams cannot; "
            "machine.restore(context.snapshot()) gives an independent one"
        )

    def _advance(self, _: bool, finishes: Callable[[], bool]) -> Status:
        if finishes():
            return Done(self._converter.to_host(self._resumable.take_result(), "the result"))
        task = self._resumable.first_call() if self._resumable.stalled else None
        return describe_call(task) if task else Paused()

    def _main_frame(self, program: Program[V] | str) -> Frame:
        if type(program) is not Program:
            program = self._machine.compile(program)  # type: ignore[arg-type]
        return driver.main_frame(self._run, program)

    def _call_frame(
        self,
        function: Any,
        arguments: tuple[Any, ...],
        keywords: Mapping[str, Any],
        metered: bool,
        can_wait: bool,
    ) -> Frame:
        if function is NOTHING:  # then the keyword is not the script's
            if "function" not in keywords:
                raise TypeError("call needs a global's name or a script's function")
            keywords = dict(keywords)
            function = keywords.pop("function")
        run, converter, names = self._run, self._converter, (*keywords,)
        if type(function) is ScriptFunction:
            callee = self._own(function) or converter.to_script(function, "the function")
        elif not isinstance(function, str):
            raise Error(f"call takes a global's name or a script's function, not a {type(function).__name__}")
        elif (callee := run.namespace.get(GLOBAL + function, run)) is run:
            raise Failure(function, "unset")
        if type(callee) is Builtin and not callee.source:
            calls.check_arguments(callee, len(arguments) + len(names), names)
        elif type(callee) is not Function and type(callee) is not Builtin:
            calls.forward(run, callee)
        name_of = partial(_parameter, callee, len(arguments), names)
        values = converter.copy(converter.inward, (*arguments, *keywords.values()), name_of, metered)
        if (through := self._machine._spec.host_call) and (
            can_wait or type(callee) is not Function or callee.routine.body.coroutine
        ):
            callee, values = run.handle.builtin(through), [callee, *values]
        return driver.frame_for(run, callee, values, names)


def _parameter(callee: Any, count: int, keywords: tuple[str, ...], index: int) -> str:
    """What a conversion error calls an argument: the script's own name for it, where it has one."""
    if index >= count:
        return keywords[index - count]
    named = callee.signature.positional[index : index + 1] if type(callee) is Function else ()
    return named[0] if named and named[0].isidentifier() else f"argument {index + 1}"


def _same(member: object, given: object) -> bool:
    """The types must match too, since 1 and True may be two members."""
    return member is given or (type(member) is type(given) and member == given)

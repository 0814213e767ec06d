"""The program of a worker process."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from time import monotonic
from typing import Any

from ..core.errors import (
    NO_MEMORY,
    ConfigError,
    ConversionError,
    Error,
    Failure,
    LimitError,
    WorkerError,
    describe_fault,
)
from ..host.context import Context
from ..host.conversion import ScriptFunction
from ..host.conversion.rules import Rule, Shape
from ..host.machine import Machine, build
from ..host.status import Waiting
from . import entering, leaving, messages, raising, standard, wire
from .confinement import MemoryCap, confine, end_with_parent, process_size
from .lending import Lent
from .link import Link
from .messages import CALL, IDLE, RAISE, RETURN
from .operations import OPERATIONS
from .readable import readable
from .stand_ins import Exposed, Loan, StandIns
from .wire import Made

_GROWTH = 64 << 20  # bytes by which a worker may grow and still serve another context
_MEASURE_EVERY = 0.005  # seconds
#: A request that took longer to load, or is larger, has the host's clock started again.
_QUICK, _SMALL = 0.02, 4000
_HEADER = 4 << 20  # bytes that a message may need beside its body
_OWN_FRAMES = 30  # of Python's stack, for talking to the host


def main() -> None:
    end_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    del sys.argv[1:]
    for name in os.environ.keys() - {"TZ", "SYSTEMROOT", "OMP_NUM_THREADS"}:
        del os.environ[name]
    Worker().serve()


class _StandardStream:
    """The host's own, while a script runs. What is written at any other time is lost."""

    def __init__(self, worker: Worker, name: str) -> None:
        self._worker, self._name = worker, name

    def write(self, text: str) -> None:
        if self._worker.may_ask():
            self._worker.call(self._name, (text,), {})

    def flush(self) -> None:
        pass


class _Refused:
    """Stands where the host had a value that cannot enter."""

    def __init__(self, problem: str) -> None:
        self.problem = problem

    def refuse(self) -> None:
        raise ValueError(self.problem)

    def __repr__(self) -> str:
        return "..."


class Worker:
    machine: Machine[Any, Any, Any]

    def __init__(self) -> None:
        self.context: Context[Any, Any, Any] | None = None
        self._link = Link(self._interrupt)
        self._stand_ins, self._lent = StandIns(self), Lent()
        self._makers: dict[str, Callable[..., Any]] = {
            **entering.MAKERS,
            **self._stand_ins.makers,
            "failure": Failure,
            "raised": lambda number, *parts: raising.likeness(self._stand_ins.borrow(number), *parts),
            "refused": self._refused,
            "waiting": lambda name, id: Waiting(name, (), id=id),
            "standard": standard.make,
            "your error": lambda number: self._lent.get(number),
            "your function": lambda number: ScriptFunction(self.context, self._lent.get(number)),
        }
        self._most = messages.bound(None)
        self._cap: MemoryCap | None = None
        self._depth, self._talking = 0, False
        self._arrived, self._size = 0.0, 0
        self._grown, self._measured, self._fresh = False, 0.0, sys.maxsize
        sys.stdout, sys.stderr = (_StandardStream(self, f"sys.{name}") for name in ("stdout", "stderr"))

    def may_ask(self) -> bool:
        return not self._talking and self._link.is_own_thread()

    def _interrupt(self) -> None:
        if context := self.context:
            context.interrupt()

    # The conversation

    def call(self, key: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        return self._ask(CALL, key, messages.call_body(arguments, keywords))

    def idle(self, seconds: float | None, events: list[Any]) -> Any:
        return self._ask(IDLE, "", (seconds, events))

    def serve(self) -> None:
        self._talk(b"")

    def _ask(self, what: int, key: str, body: Any) -> Any:
        """Send this, and do the host's requests until it answers."""
        room = sys.getrecursionlimit()
        sys.setrecursionlimit(room + _OWN_FRAMES)
        try:
            kind, value = self._talk(self._write(what, body, key))
        finally:
            sys.setrecursionlimit(room)
        if kind == "raise":
            try:
                raise value
            finally:
                del value
        return value

    def _talk(self, data: bytes) -> tuple[str, Any]:
        """Once a message is half sent or half read, nothing can go on."""
        try:
            while True:
                self._talking = True
                if data:
                    self._link.send(data, finished=not self._depth)
                data = self._link.receive(self._follow)
                self._arrived, self._size = monotonic(), len(data)
                dropped, kind, value = self._read(data)
                del data
                if dropped:
                    self._lent.take_back(dropped)
                self._talking = False
                if kind in ("return", "raise"):
                    return kind, value
                data = self._perform(kind, value)
                del value
        except BaseException as error:
            os._exit(messages.OUT_OF_MEMORY if isinstance(error, MemoryError) else 1)

    def _read(self, data: bytes) -> Any:
        return messages.from_host(data, self._make)

    def _make(self, tag: str, parts: list[Any]) -> Any:
        return self._makers[tag](*parts)

    def _perform(self, operation: str, arguments: tuple[Any, ...]) -> bytes:
        self._depth += 1
        try:
            return self._write(RETURN, OPERATIONS[operation](self, *arguments))
        except MemoryError:
            error: BaseException = LimitError(NO_MEMORY, "memory")
        except BaseException as raised:
            error = raised
            if not (isinstance(raised, Error | KeyError | TypeError | raising.Likeness)):
                error = WorkerError(f"the worker failed: {describe_fault(raised)}")
        finally:
            self._depth -= 1
        try:
            return self._write(RAISE, error)
        except ConversionError as refusal:
            return self._write(RAISE, refusal)
        finally:
            del error

    def _write(self, kind: int, value: Any, key: str = "") -> bytes:
        """The value is still held, so none of its loans is among those that are given back."""
        body = self.pack(value, key)
        if (now := monotonic()) > self._measured + _MEASURE_EVERY:
            self._measured, self._grown = now, process_size()[1] > self._fresh + _GROWTH
        context = self.context
        fuel, seconds = (context.fuel_used, context._resumable.seconds) if context else (0, 0.0)
        return messages.to_host(
            kind, key, body, fuel, seconds, self._grown, self._stand_ins.borrowed.dropped()
        )

    def pack(self, value: Any, key: str) -> bytes:
        """A result, or the arguments for what the host offers under this key."""
        try:
            return wire.write(value, self._reduce, self._most - _HEADER)
        except ValueError as error:
            name = f"an argument of {key.rpartition(' ')[2]}" if key else "the result"
            raise ConversionError(f"{name}: {error}") from None

    def _reduce(self, value: Any) -> Made:
        if isinstance(value, Exposed | Loan):
            return Made("yours", (value._number if isinstance(value, Exposed) else value.number,))
        if type(value) is ScriptFunction:
            self.context = value._context  # A run of the machine's own has kept it for the function's sake.
            return Made("function", (self._lent.lend(value._value),))
        if isinstance(value, BaseException):
            if isinstance(value, raising.Likeness):
                return Made("yours", (value.loan.number,))
            if not isinstance(value, Error):
                return Made("fault", raising.outline(value))
            # A host function may raise a callback's error again, which must then be the very same.
            number = self._lent.lend(value) if self._depth else None
            return Made("error", (number, value.__cause__, *leaving.error_parts(value)))
        return standard.reduce(value) or leaving.reduce(self.machine._rules, value)

    def _refused(self, problem: str) -> _Refused:
        self.machine._rules.inward.rules[_Refused] = Rule(Shape.SCALAR, _Refused.refuse)
        return _Refused(problem)

    # What operations ask of the process

    def assemble(self, name: str, message: bytes, memory: int | None) -> list[str]:
        """Gives what confines the process."""
        try:
            recipe = self._read(message)[-1]
        except Exception as error:
            advice = "a plugin object must come from a module that can be imported, other than __main__"
            raise ConfigError(f"a worker cannot load the plugins ({error}): {advice}") from None
        self.machine = build(name, recipe)
        rules = self.machine._rules
        rules.inward.classes = rules.outward.classes = raising.RemoteClasses(self.machine._classes)
        self._compile_small = lru_cache(maxsize=256)(self.machine.compile)
        folders = [getattr(mount, "root", "") for mount in self.machine._parts.finder.mounts.values()]
        paths = [*readable(recipe["plugins"]), *folders]
        # An import cannot be interrupted, so one that came near a deadline could cost a context its state.
        with suppress(Error):
            self.machine.compile("")
        if self.machine.engine == "compiled":
            from ..engines.compiled.translator import translate  # noqa: F401
        walls = confine(paths)
        self._link.listen()
        self._cap = MemoryCap(memory)
        gc.freeze()
        self._fresh = process_size()[1]
        return [*walls, *["memory"] * self._cap.holds]

    def forget(self) -> None:
        """Drop the last context."""
        self.context, self._lent = None, Lent()

    def _follow(self, memory: int | None) -> None:
        self._most = messages.bound(memory)
        if self._cap:
            self._cap.follow(memory)

    def compiled(self, program: Any) -> Any:
        if type(program) is str and len(program) < _SMALL:
            return self._compile_small(program)
        return _program(*program) if type(program) is tuple else self.machine.compile(program)

    def is_large(self) -> bool:
        return self._size > _SMALL

    def loaded(self, always: bool = False) -> None:
        """The script starts now."""
        if self._depth == 1 and (always or self.is_large() or monotonic() > self._arrived + _QUICK):
            self._link.send(b"", finished=False)


@lru_cache(maxsize=256)
def _small_program(data: bytes) -> Any:
    return pickle.loads(data)


_large_program = lru_cache(maxsize=4)(pickle.loads)


def _program(data: bytes) -> Any:
    """A program that has run here before keeps its compiled code."""
    return _small_program(data) if len(data) < 50_000 else _large_program(data)

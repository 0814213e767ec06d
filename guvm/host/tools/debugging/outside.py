"""What a script gets from outside itself. The real run records it, and a replay is given the record."""

from __future__ import annotations

import gc
import io
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial, wraps
from types import SimpleNamespace
from typing import Any, NamedTuple

from ....core.builtins import Builtin
from ....core.context import Coroutine
from ....core.crossing import CLASS_ID
from ....core.errors import NOTHING, Error, Failure
from ....core.intrinsics import CHANCE
from ....core.values import TailCall
from ....engines.run import Run
from ....engines.signals import Wait
from ....engines.surroundings import Surroundings
from ...awaiting import put_off
from ...context import Context
from ...conversion import Converter, ScriptFunction
from ...exposure import Reference
from ...functions import failure_of
from ...state import READ
from .probes import Probes

_EVENT_BYTES = 200


class Diverged(BaseException):
    """A replay has not done what the run did. No script and no built-in can catch this."""


class Event(NamedTuple):
    time: int
    what: str
    #: Gives or raises the same again, given the replay's run and the arguments of its call.
    again: Callable[..., Any]


class Outside:
    """Stands between one context and its host. Copies of the context get no further than this."""

    def __init__(self, context: Context, probes: Probes, write: Callable[[str, str], None]) -> None:
        self._probes, self._run = probes, context._run
        #: What is told of each event of the real run, with its size. None stands for one that cannot be
        #: given again.
        self.record: Callable[[Event | None, int], None] = lambda event, size: None
        #: The events that a replay has yet to get; None when there is no replay.
        self.replaying: Iterator[Event] | None = None
        #: The host's latest value that was converted, and the script's copy of it.
        self._converted: tuple[Any, Any] = NOTHING, NOTHING
        self._in_host = False
        self._exposed = self._save_by_reference()
        self._watch(context)
        streams = self._run.streams
        streams.stdout = _Output(probes, partial(write, "stdout"), streams.stdout)
        streams.stderr = _Output(probes, partial(write, "stderr"), streams.stderr)
        if streams.stdin is not None:
            streams.stdin = self._recorded(streams.stdin, ["readline"], harmless=False)
        self._run.surroundings = self._recorded_surroundings(self._run.surroundings)
        # With a seed, chance is part of the context's state. No script can guess this one.
        states = self._run.context.states
        states[CHANCE] = states.get(CHANCE) or (os.urandom(32), 0)
        # A host's functions are in its machine, its modules, its classes and its context.
        for each in gc.get_objects():
            if type(each) is Builtin and each.id.startswith("host.") and not each.id.startswith(CLASS_ID):
                object.__setattr__(each, "function", self._hosted(each.name, each.function))

    def surround(self, copy: Context) -> None:
        """Put a copy of the context behind this too."""
        copy._run.streams.stdin, copy._run.surroundings = self._run.streams.stdin, self._run.surroundings

    def _recorded_surroundings(self, real: Surroundings) -> Surroundings:
        class Recorded(Surroundings):
            now = staticmethod(self._through("now", real.now, harmless=True))
            timestamp = staticmethod(self._through("timestamp", real.timestamp, harmless=True))

        files = {
            path: each if isinstance(each, bytes) else self._recorded(each, ["stat", "list", "read"], True)
            for path, each in real.files.items()
        }
        return Recorded(files, real.clock)

    def _recorded(self, real: object, methods: list[str], harmless: bool) -> Any:
        return SimpleNamespace(
            **{name: self._through(name, getattr(real, name), harmless) for name in methods}
        )

    def _through(self, what: str, function: Callable[..., Any], harmless: bool) -> Callable[..., Any]:
        """For a function whose results are plain data. An expression may call a `harmless` one."""

        def call(*arguments: Any) -> Any:
            if self._probes.looking:
                return function(*arguments) if harmless else _refuse(what)
            if self.replaying:
                return self.next(what)()
            try:
                result = function(*arguments)
            except Exception as error:
                self.note(what, partial(_raise, _unraised(error)))
                raise
            self.note(what, partial(copy, copy(result)), sys.getsizeof(result))
            return result

        return call

    def note(self, what: str, again: Callable[..., Any] | None, size: int = 0) -> None:
        self.record(Event(self._probes.now, what, again) if again else None, size + _EVENT_BYTES)

    def next(self, what: str) -> Callable[..., Any]:
        event = next(self.replaying or iter(()), None)
        if event is None or event[:2] != (self._probes.now, what):
            raise Diverged
        return event.again

    def _hosted(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def call(handle: Any, /, *values: Any, **named: Any) -> Any:
            if self._probes.looking:
                _refuse(name)
            if self.replaying:
                return self.next(name)(handle.run, *values, *named.values())
            if self._in_host:  # One built-in hands the call on to another.
                return function(handle, *values, **named)
            began, self._in_host = self._probes.now, True
            try:
                result = function(handle, *values, **named)
            except Wait as wait:
                self.note(name, partial(_wait, wait.name, wait.advice, (*wait.keywords,)))
                raise
            except Exception as error:
                self.note(name, partial(_fail, _unraised(error)))
                raise
            finally:
                self._in_host = False
                if self._probes.now != began:  # Converting a value has run the script's own code.
                    self.note(name, None)
            if later := _put_off_in(result):  # Nothing is called until the script awaits it.
                self.note(name, partial(_put_off, later.id.removeprefix("host."), (*named,)))
            else:
                self.note(name, *self.keep(result))
            return result

        return call

    def keep(self, result: Any) -> tuple[Callable[..., Any] | None, int]:
        """For what the host has just given: how to make it again in a replay's run, and the bytes of that."""
        (original, converted), self._converted = self._converted, (NOTHING, NOTHING)
        if converted is not result or original is result:
            plain = type(result) in (type(None), bool, int, float, str, bytes) or original is result
            return (lambda *_: result) if plain else None, sys.getsizeof(result)
        shared: list[Any] = []
        try:  # The host may change its value later.
            _Pickler(stream := io.BytesIO(), shared, self._exposed).dump(original)
        except Exception:
            return None, 0

        def again(run: Run, *_: Any) -> Any:
            return Converter.of(run).to_script(_Unpickler(stream.getvalue(), shared).load(), "a host's value")

        return again, stream.tell()

    def _watch(self, context: Context) -> None:
        """See what the host converts, and when a host function enters the context."""
        outside = self

        class Watched(type(context)):  # type: ignore[misc]
            __slots__ = ()

            def _locked(self, access: Any, work: Callable[..., Any], /, *arguments: Any) -> Any:
                if access is not READ and not hasattr(self, "_free"):
                    outside.note("", None)
                return super()._locked(access, work, *arguments)

        class Tapped(Converter):
            __slots__ = ()

            def to_script(self, value: Any, *more: Any, **named: Any) -> Any:
                outside._converted = value, super().to_script(value, *more, **named)
                return outside._converted[1]

        context.__class__, context._converter.__class__ = Watched, Tapped

    def _save_by_reference(self) -> tuple[type, ...]:
        """Let the debugger's snapshots hold exposed objects, by reference. Gives their classes."""
        kept: dict[int, Reference] = {}

        def encode(reference: Reference) -> int:
            kept[id(reference)] = reference
            return id(reference)

        exposed = [domain for kind, domain in self._run.parts.domains.items() if issubclass(kind, Reference)]
        for domain in exposed:
            object.__setattr__(domain, "encode", encode)
            object.__setattr__(domain, "decode", kept.__getitem__)
        return tuple(kind for domain in exposed for kind in domain.host_types)


def _refuse(what: str) -> None:
    raise Failure(f"the debugger does not call {what}, since that could change something outside the script")


def _unraised(error: Exception) -> Exception:
    """A copy with its cause, but without the frames that it has passed."""
    fresh = type(error).__new__(type(error), *error.args)
    if isinstance(error, OSError):
        fresh = copy(error)
    vars(fresh).update(vars(error))
    fresh.__cause__ = error.__cause__
    return fresh


def _raise(error: Exception) -> None:
    raise _unraised(error)


def failure_again(error: Exception, run: Run) -> Exception:
    """What a host function's failure was, for another run. Values in it are copied from the host's again."""
    fresh = _unraised(error)
    if isinstance(fresh, Failure):
        fresh.trace = None
        if fresh.has_subject and isinstance(cause := fresh.__cause__, Exception):
            fresh.subject = getattr(failure_of(run, "", cause), "subject", NOTHING)
    return fresh


def _fail(error: Exception, run: Run, *_: Any) -> None:
    raise failure_again(error, run)


def _wait(name: str, advice: str, keywords: tuple[str, ...], _: Run, *values: Any) -> None:
    raise Wait(name, values, (), advice, dict.fromkeys(keywords))


def _put_off_in(result: Any) -> Any:
    """The host's function, if this stands for a call of it that has yet to be made."""
    if type(result) is TailCall:
        return result.arguments[0]
    frame = result.settled() if type(result) is Coroutine and result.state == "new" else None
    first = frame.locals[0] if frame and frame.locals else None
    return first if type(first) is Builtin and first.id.startswith("host.") else None


def _put_off(name: str, keywords: tuple[str, ...], run: Run, *values: Any) -> Any:
    count = len(values) - len(keywords)
    return put_off(run, name, values[:count], dict(zip(keywords, values[count:], strict=True)))


class _Pickler(pickle.Pickler):
    """Classes and exposed objects are not copied: they go in `shared`."""

    def __init__(self, stream: io.BytesIO, shared: list[Any], exposed: tuple[type, ...]) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self._shared, self._uncopied = shared, (type, *exposed)

    def persistent_id(self, value: Any) -> int | None:
        if type(value) is ScriptFunction:
            raise Error("a script's function belongs to one context")
        if not isinstance(value, self._uncopied):
            return None
        self._shared.append(value)
        return len(self._shared) - 1


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes, shared: list[Any]) -> None:
        super().__init__(io.BytesIO(data))
        self._shared = shared

    def persistent_load(self, index: int) -> Any:
        return self._shared[index]


class _Output(io.StringIO):
    """Goes to the debugger, and to the host's own stream if it gave one other than the process's."""

    def __init__(self, probes: Probes, write: Callable[[str], None], own: Any) -> None:
        super().__init__()
        self._probes, self._write, self._own = probes, write, own

    def write(self, text: str) -> int:
        if not self._probes.looking:
            self._write(text)
            if self._own is not None and self._own not in (sys.stdout, sys.stderr):
                self._own.write(text)
        return len(text)

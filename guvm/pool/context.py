"""A context whose script is in a worker process."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from functools import wraps
from inspect import iscoroutinefunction
from typing import Any, Self, TypeVar, cast

from ..core.errors import NOTHING, Error, SnapshotError, WorkerError, let_go
from ..core.generics import B, S, V
from ..core.limits import Limits
from ..core.program import Program
from ..host.context import Context
from ..host.conversion import ScriptFunction
from ..host.state import ALONE, NESTED, READ, Access, Lease, refusal
from ..host.status import Done, Paused, Status, Waiting
from ..host.surroundings import absolute, content_of
from . import crossing
from .session import Session, Shared
from .wire import Made

Method = TypeVar("Method", bound=Callable[..., Any])


def _lets_go(method: Method) -> Method:
    """An error that the host keeps must not keep the context, and with it a process."""

    @wraps(method)
    def entry(self: object, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            return method(self, *arguments, **keywords)
        except BaseException as raised:
            let_go(raised)
            raise
        finally:
            del self, arguments, keywords

    @wraps(method)
    async def async_entry(self: object, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            return await method(self, *arguments, **keywords)
        except BaseException as raised:
            let_go(raised)
            raise
        finally:
            del self, arguments, keywords

    return cast(Method, async_entry if iscoroutinefunction(method) else entry)


class PoolContext(Context[V, B, S]):
    """Made by `Pool.context`. It holds a worker from its first use until it is closed or dropped.

    Any member may also raise `WorkerError`. After that, or a limit for which its worker had to be ended,
    its state is lost, and every later use raises `WorkerError`.
    """

    __slots__ = ("_pool", "_session")

    def __init__(self, pool: object, shared: Shared, limits: Limits | None) -> None:
        self._pool, self._machine = pool, shared.machine
        self._session = Session(shared, limits or shared.machine.limits, self)
        self._free, self._owner, self._lease = True, None, None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Drop its state, and give its worker back. A run in progress ends with `WorkerError`."""
        try:
            del self._free
        except AttributeError:
            self._session.close(in_use=True)
            return
        try:
            self._session.close(in_use=False)
        finally:
            self._free = True

    @property
    def pid(self) -> int:
        """The id of its worker process."""
        if not self._session.pid:
            self._ask(READ, list, "waiting")
        return self._session.pid

    def _ask(self, access: Access, kind: Any, operation: str, *arguments: Any) -> Any:
        """`kind` is what the result must be, since a worker is not trusted."""
        return _checked(self._locked(access, self._session.ask, operation, *arguments), kind)

    def _member(self, access: Access, kind: Any, name: str, /, *arguments: Any, **keywords: Any) -> Any:
        return self._ask(access, kind, "member", name, arguments, keywords)

    def _resumed(self, kind: Any, operation: str, *arguments: Any) -> Any:
        run = self._session.run
        return _checked(self._locked(ALONE, lambda _: run(False, operation, *arguments, resumes=True)), kind)

    @property
    def globals(self) -> MutableMapping[str, Any]:
        return _Globals(self, "globals")

    @property
    def files(self) -> MutableMapping[str, bytes]:
        return _Files(self, "files")

    @property
    def fuel_used(self) -> int:
        return self._session.fuel

    def state(self, builtin: B | str) -> S:
        """A copy of it. Only plain data can leave a worker."""
        members = (
            each for each in [*self._machine._parts.builtins.values()] if type(each.member) is type(builtin)
        )
        id = next((each.id for each in members if each.family and each.member == builtin), str(builtin))
        return cast(S, self._member(READ, object, "state", id))

    @_lets_go
    def run(self, program: Program[V] | str) -> Any:
        return self._locked(NESTED, self._session.run, "run", crossing.program(self._machine, program))

    @_lets_go
    def call(self, function: str | Callable[..., Any] = NOTHING, /, *arguments: Any, **keywords: Any) -> Any:
        return self._call_back(function, arguments, keywords)

    def _call_back(self, function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        return self._locked(NESTED, self._session.run, "call", *_call(function, arguments, keywords))

    @_lets_go
    async def run_async(self, program: Program[V] | str) -> Any:
        return await self._leased("run_async", crossing.program(self._machine, program))

    @_lets_go
    async def call_async(
        self, function: str | Callable[..., Any] = NOTHING, /, *arguments: Any, **keywords: Any
    ) -> Any:
        return await self._leased("call_async", *_call(function, arguments, keywords))

    async def _leased(self, operation: str, *arguments: Any) -> Any:
        lease = Lease()
        try:
            del self._free
        except AttributeError:
            lease.open = False
        if not lease.open:
            raise cast(Error, refusal(self, ALONE))
        try:
            self._lease = lease
            return await self._session.run_async(operation, *arguments)
        finally:
            lease.open, self._lease, self._free = False, None, True

    def interrupt(self) -> None:
        self._session.interrupt()

    @_lets_go
    def start(self, program: Program[V] | str) -> None:
        self._start(crossing.program(self._machine, program))

    def _start(self, *source: Any) -> None:
        self._locked(ALONE, self._session.run, "start", *source)

    def start_call(
        self, function: str | Callable[..., Any] = NOTHING, /, *arguments: Any, **keywords: Any
    ) -> None:
        self._ask(ALONE, object, "member", "start_call", *_call(function, arguments, keywords))

    @_lets_go
    def resume(self, fuel: int | None = None) -> Status:
        if fuel is not None and not (type(fuel) is int and fuel >= 0):
            raise Error(f"the fuel to resume with must be a whole number, 0 or more, not {fuel!r}")
        return cast(Status, self._resumed(Done | Paused | Waiting, "member", "resume", (fuel,), {}))

    @_lets_go
    def step(self) -> Status:
        return cast(Status, self._resumed(Done | Paused | Waiting, "member", "step", (), {}))

    @property
    def waiting(self) -> list[Waiting]:
        return [_checked(call, Waiting) for call in self._ask(READ, list, "waiting")]

    def reply(self, value: Any, *, to: Waiting | None = None) -> None:
        self._member(ALONE, object, "reply", value, to=self._open_call(to))

    def fail(self, message: str, *, to: Waiting | None = None) -> None:
        self._member(ALONE, object, "fail", str(message), to=self._open_call(to))

    def _open_call(self, call: Waiting | None) -> Made | None:
        if call is None:
            return None
        if not isinstance(call, Waiting):
            raise Error(f"`to` must be one of context.waiting, not of the type {type(call).__name__}")
        id = call.id if call.id is not None else next((each.id for each in self.waiting if each == call), -1)
        return Made("waiting", (call.name, id))

    def snapshot(self) -> bytes:
        return self._locked(READ, self._snapshot)

    def _snapshot(self, nested: bool) -> bytes:
        if nested and self._lease:  # Its run may still be waiting for a turn.
            raise SnapshotError("a snapshot cannot be taken in the middle of a run")
        return cast(bytes, _checked(self._session.ask(nested, "member", "snapshot", (), {}), bytes))


def _call(function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> tuple[Any, Any]:
    if function is NOTHING:
        return arguments, keywords
    if not isinstance(function, str | ScriptFunction):
        raise Error(f"call takes a global's name or a script's function, not a {type(function).__name__}")
    return (str.__str__(function) if isinstance(function, str) else function, *arguments), keywords


def _checked(value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise WorkerError(f"the worker answered with a {type(value).__name__}, which is out of place")
    return value


def named(given: Any) -> dict[str, Any]:
    """Globals to send."""
    if not isinstance(given, Mapping):
        raise Error(f"globals must be a mapping by name, not of the type {type(given).__name__}")
    for name in given:
        if not isinstance(name, str):
            raise Error(f"the name of a global must be text, not {name!r}")
    return {str.__str__(name): value for name, value in given.items()}


class _Remote(MutableMapping[str, Any]):
    """One of the mappings of the worker's context."""

    def __init__(self, context: PoolContext[Any, Any, Any], name: str) -> None:
        self._context, self._name = context, name

    def _do(self, access: Access, kind: Any, method: str, *arguments: Any) -> Any:
        return self._context._ask(access, kind, "mapping", self._name, method, arguments)

    def _key(self, key: object) -> str:
        if not isinstance(key, str):
            raise KeyError(key)
        return str.__str__(key)

    def __getitem__(self, key: str) -> Any:
        return self._do(READ, object, "__getitem__", self._key(key))

    def __setitem__(self, key: str, value: Any) -> None:
        self.update({key: value})

    def __delitem__(self, key: str) -> None:
        self._do(NESTED, object, "__delitem__", self._key(key))

    def __contains__(self, key: object) -> bool:
        try:
            return bool(self._do(READ, bool, "__contains__", self._key(key)))
        except KeyError:
            return False

    def __iter__(self) -> Iterator[str]:
        return iter([_checked(key, str) for key in self._do(READ, list, "keys")])

    def __len__(self) -> int:
        return len(self._do(READ, list, "keys"))

    def __repr__(self) -> str:
        return f"<guvm {self._name}: {', '.join(self)}>"


class _Globals(_Remote):
    def update(self, other: Any = (), /, **more: Any) -> None:
        self._do(NESTED, object, "update", named(dict(other, **more)))


class _Files(_Remote):
    def _key(self, key: object) -> str:
        return super()._key(os.fspath(key) if isinstance(key, os.PathLike) else key)

    def __getitem__(self, key: str) -> Any:
        return _checked(super().__getitem__(key), bytes)

    def __setitem__(self, key: str, value: Any) -> None:
        self._do(NESTED, object, "__setitem__", absolute(key), content_of(key, value))

    def __iter__(self) -> Iterator[str]:
        """A host may write these to its disk, so none may lead upwards."""
        paths = [*super().__iter__()]
        if not all(path.startswith("/") and path == absolute(path) for path in paths):
            raise WorkerError("the worker named a file that no context can have")
        return iter(paths)

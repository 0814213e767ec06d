"""In a worker: functions, classes and objects that look like the host's, and have the host do their work."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from functools import partial
from inspect import Parameter, Signature
from types import SimpleNamespace
from typing import Any, Protocol

from ..host.classes import Known
from ..host.exposure import Exposure
from ..host.functions import HostFunction
from .lending import Borrowed
from .messages import call_body


class Host(Protocol):
    def call(self, key: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any: ...

    def pack(self, value: Any, key: str) -> bytes: ...


class Loan:
    """Something that stays with the other side."""

    __slots__ = ("__weakref__", "number")

    def __init__(self, number: int) -> None:
        self.number = number


class Exposed:
    #: No exposed member can have such a name.
    _number: int


class _Awaitable(Loan):
    __slots__ = ()

    def __await__(self) -> Generator[Any, None, Any]:
        return _wait_for(self.number, b"").__await__()


async def _wait_for(target: str | int, body: bytes) -> Any:
    from .loop import call_host

    return await call_host(target, body)


async def _asynchronous() -> None:
    """What a stand-in says that it wraps."""


class StandIns:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._classes: dict[str, type[Exposed]] = {}
        self.borrowed = Borrowed()
        self.makers: dict[str, Callable[..., Any]] = {
            "awaitable": _Awaitable,
            "callable": self._callable,
            "exposed": lambda name, number: self.borrowed.receive(
                number, partial(self._exposed, name, number)
            ),
            "exposure": self._exposure,
            "held": self.borrow,
            "known": lambda description, constructor: Known(description, None, constructor),
            "host function": HostFunction,
            "object": lambda methods: SimpleNamespace(**methods),
        }

    def borrow(self, number: int) -> Any:
        return self.borrowed.receive(number, partial(Loan, number))

    def _exposed(self, name: str, number: int) -> Exposed:
        instance = object.__new__(self._classes[name])
        instance._number = number
        return instance

    def _callable(self, key: str, signature: Any, is_async: bool, wraps_async: bool) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            return self._host.call(key, arguments, keywords)

        async def wait(*arguments: Any, **keywords: Any) -> Any:
            return await _wait_for(key, self._host.pack(call_body(arguments, keywords), key))

        function: Any = wait if is_async else call
        if wraps_async:
            function.__wrapped__ = _asynchronous
        function.__signature__ = _signature(*signature or ((), 0, "arguments", (), "keywords", ()))
        return function  # type: ignore[no-any-return]

    def _exposure(
        self,
        names: tuple[str, str, str],
        bases: list[Exposure],
        methods: dict[str, Any],
        attributes: dict[str, Any],
    ) -> Exposure:
        members: dict[str, Any] = methods | {member: property(read) for member, read in attributes.items()}
        listed = tuple(members)
        for method in methods.values():
            own = method.__signature__.parameters
            first = Parameter("self" + "_" * max(map(len, own), default=0), Parameter.POSITIONAL_ONLY)
            method.__signature__ = Signature([first, *own.values()])
        if make := members.pop("__init__", None):
            members["__new__"] = lambda _, /, *arguments, **keywords: make(*arguments, **keywords)
            members["__new__"].__signature__ = make.__signature__
        if take := members.get("__iter__"):
            members["__iter__"] = lambda target: _items(take, target)
        if leave := members.get("__exit__"):
            members["__exit__"] = lambda target, kind, error, trace: leave(target, _unwrapped(error))
        name, members["__qualname__"], members["__module__"] = names
        self._classes[name] = type(name, (*(base.kind for base in bases), Exposed), members)
        return Exposure(self._classes[name], listed)


def _items(take: Callable[..., Any], target: Exposed) -> Iterator[Any]:
    rest = None
    while True:
        piece, rest = take(target, rest)
        yield from piece
        if rest is None:
            return


def _unwrapped(error: Any) -> Any:
    """What ends a block comes in an `Exception` unless it is one already, and in a worker it never is."""
    return None if error is None else error.args[0]


def _signature(
    positional: tuple[str, ...],
    positional_only: int,
    rest: str,
    keyword_only: tuple[str, ...],
    rest_keywords: str,
    optional: tuple[str, ...],
) -> Signature:
    kinds = {
        **dict.fromkeys(positional[:positional_only], Parameter.POSITIONAL_ONLY),
        **dict.fromkeys(positional[positional_only:], Parameter.POSITIONAL_OR_KEYWORD),
        **({rest: Parameter.VAR_POSITIONAL} if rest else {}),
        **dict.fromkeys(keyword_only, Parameter.KEYWORD_ONLY),
        **({rest_keywords: Parameter.VAR_KEYWORD} if rest_keywords else {}),
    }
    return Signature(
        [
            Parameter(name, kind, default=... if name in optional else Parameter.empty)
            for name, kind in kinds.items()
        ]
    )

"""The stack language's values, and the containers that hold its state.

An integer is an `int`, a symbol a `str` and Unit `None`. What every call makes or touches is one of CPython's
own containers: a closure is a tuple, an environment a dict and the stack a deque.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from types import NoneType
from typing import Any, TypeAlias

from attrs import define, field

from guvm.plugin import Domain, Function

from .environments import OLDER, Environment

#: Its name, its environment, and the stretch of code where it starts.
Closure: TypeAlias = tuple[str, Environment, Function]
#: The top is at the right.
Stack: TypeAlias = deque[Any]


class Trace(list[str]):
    """The lines that one run has traced, oldest first."""

    __slots__ = ()


@define(eq=False)
class Session:
    """A run's trace, with the stack and the environment that the next run starts from."""

    stack: Stack = field(factory=deque)
    environment: Environment = field(factory=dict)
    trace: Trace = field(factory=Trace)


_SESSION = {"stack": deque, "environment": dict, "trace": Trace}


def _exactly(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise ValueError(f"expected a {kind.__name__}, not a {type(value).__name__}")
    return value


def _closure(_: object, name: Any, environment: Any, code: Any) -> Closure:
    return _symbol(name), _exactly(dict, environment), _exactly(Function, code)


def _symbol(name: Any) -> str:
    if type(name) is not str or name == OLDER:
        raise ValueError("expected a symbol")
    return name


def _bind(environment: Environment, name: Any, value: Any) -> None:
    environment[_exactly(str, name)] = _exactly(dict, value) if name == OLDER else value


def _restore(session: Session, part: Any, value: Any) -> None:
    if part not in _SESSION:
        raise ValueError(f"a session has no {part!r:.40}")
    setattr(session, part, _exactly(_SESSION[part], value))


def _container(name: str, kind: Callable[[], Any], **how: Any) -> Domain[Any]:
    return Domain(
        name,
        (type(kind()),),
        show=lambda _: f"<{name}>",
        host_types=(),
        encode=lambda _: None,
        decode=lambda _: kind(),
        **how,
    )


DOMAINS: list[Domain[Any]] = [
    Domain(
        "unit",
        (NoneType,),
        show=lambda _: "Unit",
        encode=lambda _: None,
        decode=lambda data: _exactly(NoneType, data),
    ),
    Domain("boolean", (bool,), encode=bool, decode=lambda data: _exactly(bool, data)),
    Domain(
        "closure",
        (tuple,),
        show=lambda closure: f"Fun<{closure[0]}>",
        host_types=(),
        entries=enumerate,
        encode=lambda _: None,
        decode=_closure,
    ),
    _container("environment", dict, entries=dict.items, put=_bind),
    _container("stack", deque, entries=enumerate, put=lambda stack, _, value: stack.append(value)),
    _container(
        "trace",
        Trace,
        entries=enumerate,
        put=lambda trace, _, line: trace.append(_exactly(str, line)),
        to_host=lambda _: [],
    ),
    _container(
        "session",
        Session,
        entries=lambda session: ((part, getattr(session, part)) for part in _SESSION),
        put=_restore,
    ),
]

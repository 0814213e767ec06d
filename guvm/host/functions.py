"""The host's callables as built-ins."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache
from time import monotonic
from typing import Any

from attrs import frozen

from ..core.builtins import Builtin
from ..core.errors import ConfigError, Failure, LimitError, ScriptError, describe
from ..engines.run import Run
from ..engines.signals import Wait


@frozen
class HostFunction:
    """A function with its arity stated. Without a `function`, the host answers each call itself."""

    function: Callable[..., Any] | None
    arity: int


def with_arity(function: Callable[..., Any], arity: int) -> HostFunction:
    """State how many arguments scripts pass to a callable whose signature does not fix that."""
    if not callable(function):
        raise ConfigError(f"with_arity takes a callable first, not the type {type(function).__name__}")
    return HostFunction(function, arity)


def external(arity: int) -> HostFunction:
    """A function whose calls reach the host as `Waiting`, to be answered with `reply` or `fail`."""
    return HostFunction(None, arity)


def declare(name: str, given: Callable[..., Any] | HostFunction) -> HostFunction:
    declared = given if isinstance(given, HostFunction) else HostFunction(given, _arity(name, given))
    if not isinstance(name, str) or not name:
        raise ConfigError(f"the name of a host function must be text, not {name!r}")
    if type(declared.arity) is not int or not 0 <= declared.arity <= 255:
        raise ConfigError(f"the arity of the host function {name!r} must be from 0 to 255")
    if declared is given and declared.function is not None:
        _check_stated(name, declared.function, declared.arity)
    return declared


def _check_stated(name: str, function: Callable[..., Any], arity: int) -> None:
    try:
        # A wrapper may take other arguments than what it wraps, which is one reason to state an arity.
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return
    try:
        signature.bind(*[None] * arity)
    except TypeError as error:
        raise ConfigError(f"the host function {name!r} cannot take {arity} arguments: {error}") from None


def _arity(name: str, function: Callable[..., Any]) -> int:
    if not callable(function):
        raise ConfigError(f"the host function {name!r} is a {type(function).__name__}, which is not callable")
    unfixed = ConfigError(
        f"the host function {name!r} has no fixed arity; state one with guvm.with_arity(function, count)"
    )
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise unfixed from None
    positional = [p for p in parameters if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]
    if any(p.kind is p.VAR_POSITIONAL or p.default is not p.empty for p in positional):
        raise unfixed
    for p in parameters:
        if p.kind is p.KEYWORD_ONLY and p.default is p.empty:
            raise ConfigError(f"the host function {name!r} needs the keyword {p.name!r}, which scripts lack")
    return len(positional)


def is_async(function: Any) -> bool:
    return inspect.iscoroutinefunction(function) or inspect.iscoroutinefunction(type(function).__call__)


def as_builtin(name: str, declared: HostFunction) -> Builtin[Any, Any, Any]:
    if declared.function is None:
        function = _waiting(name, f"{name} is external: the script must run under `start` and `resume`")
    elif is_async(declared.function):
        function = _waiting(name, f"{name} is async: the script must run under `run_async` or `call_async`")
    else:
        function = _adapter(declared.arity)(name, declared.function)
    return Builtin(
        name=name, id=f"host.{name}", arity=declared.arity, function=function, handle=True, calls=True
    )


def _waiting(name: str, advice: str) -> Callable[..., Any]:
    def wait(handle: Any, *values: Any) -> Any:
        arguments = handle.run.converter.arguments_to_host(values, name, True)
        raise Wait(name, values, arguments, f"{advice}, and not call it from a callback")

    return wait


def failure_of(run: Run, name: str, error: Exception) -> Exception:
    """What the script suffers when its host function raises. A callback's own error passes as it is."""
    own = isinstance(error, ScriptError | LimitError) and error._origin in (0, id(run))
    if own or isinstance(error, Failure | RecursionError):
        return error
    failure = Failure(f"{name} raised {describe(error)}")
    failure.__cause__ = error
    return failure


# Written out for each arity, because passing `*arguments` twice would double the cost of a call.
_ADAPTER = """
def adapt(name, function):
    def call(handle, {parameters}):
        run = handle.run
        crossing = run.converter.crossing
        plain = crossing.plain_out
        if {any_to_convert}:
            [{parameters}] = run.converter.arguments_to_host(({parameters}), name, True)
        try:
            result = function({parameters})
        except Exception as error:
            raise failure_of(run, name, error)
        if monotonic() >= run.meter.due:
            run.meter.look()
        if type(result) is int and crossing.low <= result <= crossing.high:
            return result
        if type(result) in crossing.plain_in:
            return result
        return run.converter.to_script(result, name + "(...)", True)
    return call
"""


@cache
def _adapter(arity: int) -> Any:
    names = [f"a{index}" for index in range(arity)]
    source = _ADAPTER.format(
        parameters="".join(f"{name}, " for name in names),
        any_to_convert=" or ".join(f"type({name}) not in plain" for name in names) or "False",
    )
    namespace = {"failure_of": failure_of, "monotonic": monotonic}
    exec(compile(source, "<guvm host function>", "exec"), namespace)
    return namespace["adapt"]

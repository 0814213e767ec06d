"""The host's callables as built-ins."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from functools import cache, partial
from time import monotonic
from typing import Any

from attrs import evolve, frozen

from ..core.builtins import Builtin, signature_of
from ..core.crossing import Raised
from ..core.errors import (
    NO_STACK,
    NOTHING,
    ConfigError,
    ConversionError,
    Failure,
    LimitError,
    ScriptError,
    describe,
)
from ..core.host_signals import is_from_signal_handler
from ..core.signature import Signature, wrong_count
from ..engines.handle import RunHandle
from ..engines.run import Run
from ..engines.signals import Wait
from .awaiting import UnaskedWait, note_awaited, put_off
from .conversion import Converter

ANYTHING = Signature(rest="arguments", rest_keywords="keywords")
_AMPLE_FRAMES = 50
_MOST_WRAPPERS = 50


@frozen
class HostFunction:
    """A function, and its arity if that is stated. Without a `function`, the host answers each call."""

    function: Callable[..., Any] | None
    arity: int | None


def with_arity(function: Callable[..., Any], arity: int) -> HostFunction:
    """For `functions`: let scripts pass exactly `arity` arguments, whatever the signature says.

    Raises `ConfigError` unless `function` is callable.
    """
    if not callable(function):
        raise ConfigError(f"with_arity takes a callable first, not the type {type(function).__name__}")
    return HostFunction(function, arity)


def external(arity: int | None = None) -> HostFunction:
    """For `functions`: a function whose calls reach the host as `Waiting`, for `reply` or `fail`.

    arity  how many positional arguments a call must give; by default any number. Any keywords are allowed
    """
    return HostFunction(None, arity)


def declare(name: str, given: Callable[..., Any] | HostFunction) -> HostFunction:
    """Check one of the host's functions, or raise `ConfigError`."""
    if not isinstance(name, str) or not name:
        raise ConfigError(f"the name of a host function must be text, not {name!r}")
    if not isinstance(given, HostFunction):
        if not callable(given):
            raise ConfigError(
                f"the host function {name!r} is a {type(given).__name__}, which is not callable"
            )
        return HostFunction(given, None)
    if given.arity is not None:
        if type(given.arity) is not int or not 0 <= given.arity <= 255:
            raise ConfigError(f"the arity of the host function {name!r} must be from 0 to 255")
        if given.function is not None:
            _check_stated(name, given.function, given.arity)
    return given


def _check_stated(name: str, function: Callable[..., Any], arity: int) -> None:
    try:
        # A wrapper may take other arguments than what it wraps, which is one reason to state an arity.
        signature = signature_of(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return
    required = [
        each for each in signature.positional + signature.keyword_only if each not in signature.optional
    ]
    if missing := [each for each in required if each not in signature.positional[:arity]]:
        raise ConfigError(
            f"the host function {name!r} cannot take {arity} arguments: it needs {missing[0]!r}"
        )
    if arity > len(signature.positional) and not signature.rest:
        raise ConfigError(f"the host function {name!r} cannot take {arity} arguments: that is too many")


def is_async(function: Any) -> bool:
    return inspect.iscoroutinefunction(function) or inspect.iscoroutinefunction(type(function).__call__)


def wraps_async(function: Any) -> bool:
    """Whether it is an `async def`, or says that it wraps one, as decorators and `partial` do."""
    for _ in range(_MOST_WRAPPERS):
        if function is None or is_async(function):
            break
        function = function.func if isinstance(function, partial) else getattr(function, "__wrapped__", None)
    return is_async(function)


def parameters_of(function: Callable[..., Any], skip: int = 0) -> Signature:
    """A callable that does not tell its parameters is left to refuse a wrong call itself."""
    try:
        return signature_of(function, skip)
    except (TypeError, ValueError):
        return ANYTHING


def as_builtin(name: str, declared: HostFunction) -> Builtin[Any, Any, Any]:
    function, arity = declared.function, declared.arity
    if function is None:
        return evolve(host_builtin(name, _external(name, arity), ANYTHING, arity or 0), tag=declared)
    signature = parameters_of(function) if arity is None else None
    flexible = signature and (signature.optional or signature.parameters != signature.positional)
    if flexible or wraps_async(function):
        adapted = adapt(name, function, is_async(function), wraps_async(function))
    else:
        adapted = _adapt_fixed(name, function, signature.positional if signature else arity or 0)
    return host_builtin(name, adapted, signature, len(signature.positional) if signature else arity or 0)


def host_builtin(
    name: str, function: Callable[..., Any], signature: Signature | None, arity: int
) -> Builtin[Any, Any, Any]:
    return Builtin(
        name=name,
        id=f"host.{name}",
        arity=arity,
        signature=signature,
        function=function,
        handle=True,
        calls=True,
    )


def _external(name: str, arity: int | None) -> Callable[..., Any]:
    advice = f"{name} is external: the script must run under `start` and `resume`{_NO_CALLBACK}"

    def wait(handle: RunHandle, /, *values: Any, **named: Any) -> Any:
        if arity is not None and len(values) != arity:
            raise wrong_count(handle.builtin(f"host.{name}"), arity, len(values))
        arguments, keywords = Converter.of(handle.run).arguments_to_host(values, named, name, True)
        raise Wait(name, (*values, *named.values()), arguments, advice, keywords)

    return wait


_NO_CALLBACK = ", and not call it from a callback"
_ASYNC = "{} is async: the script must run under `run_async` or `call_async`" + _NO_CALLBACK


def adapt(
    name: str, function: Callable[..., Any], waits: bool, awaitable: bool = False
) -> Callable[..., Any]:
    """A built-in's function that passes on any arguments.

    waits      the host's function is called later, by the event loop
    awaitable  in a language with `await`, nothing is called until the script awaits the result
    """

    def call(handle: RunHandle, /, *values: Any, **named: Any) -> Any:
        run = handle.run
        if awaitable and run.parts.awaitable and not run.awaiting:
            return put_off(run, name, values, named)
        if awaitable:
            note_awaited(run)
        run.awaiting = False
        arguments, keywords, converter = values, named, Converter.of(run)
        if named or not converter.plain_out.issuperset(map(type, values)):
            arguments, keywords = converter.arguments_to_host(values, named, name, True)
        if waits:
            start = partial(function, *arguments, **keywords)
            raise Wait(name, (*values, *named.values()), arguments, _ASYNC.format(name), keywords, start)
        try:
            result = function(*arguments, **keywords)
        except Exception as error:
            raise failure_of(run, name, error)  # noqa: B904 (it sets the cause)
        return _received(run, name, result)

    return call


def _received(run: Run, name: str, result: Any) -> Any:
    """The script's copy of what a host function returned. For an awaitable, the run waits."""
    if hasattr(type(result), "__await__") or (inspect.isgenerator(result) and inspect.isawaitable(result)):
        if run.awaits and not run.nesting:
            wait = UnaskedWait(name, (), (), _ASYNC.format(name), {}, lambda: result)
            wait.cancel = partial(discard, result)
            raise wait
        if inspect.iscoroutine(result):
            result.close()  # or Python would warn that it was never awaited
        raise Failure(_ASYNC.format(name))
    run.meter.check()
    return Converter.of(run).to_script(result, f"{name}(...)", True)


def discard(awaitable: Any) -> None:
    """Give up what will not be awaited, so that it neither runs on nor leaves a warning."""
    if inspect.iscoroutine(awaitable):
        if inspect.getcoroutinestate(awaitable) == inspect.CORO_CREATED:
            awaitable.close()
    elif getattr(awaitable, "_asyncio_future_blocking", None) is not None:  # how asyncio knows a future
        awaitable.cancel()


def failure_of(run: Run, name: str, error: Exception) -> Exception:
    """What the script suffers when its host function raises. A callback's own error passes as it is."""
    own = isinstance(error, ScriptError | LimitError) and error._origin in (0, id(run))
    if own or isinstance(error, Failure) or is_from_signal_handler(error):
        return error
    failure: Exception = Failure(f"{name} raised {describe(error)}", subject=_as_data(run, error))
    if isinstance(error, RecursionError) and _had_little_stack():
        failure = LimitError(NO_STACK, "depth")
    failure.__cause__ = error
    return failure


def _as_data(run: Run, error: Exception) -> Any:
    """For a language that has classes: the exception as a `Raised`, with the script's values in it."""
    if not run.parts.host_class or isinstance(error, RecursionError):
        return NOTHING
    converter = Converter.of(run)
    raised = converter.inward.classes.take_apart(error)
    assert isinstance(raised, Raised)
    try:
        return raised.with_parts(converter.copy(converter.inward, raised.parts(), str, False, True))
    except ConversionError:
        return Raised(raised.classes, (raised.text,), {}, raised.text)


def _had_little_stack() -> bool:
    try:
        sys._getframe(sys.getrecursionlimit() - _AMPLE_FRAMES)
    except ValueError:
        return False
    return True


# This is written out for each arity, because passing `*arguments` twice would double the cost of a call.
# It serves one machine, which is assembled after it, so its first call looks up what needs no conversion.
_ADAPTER = """
def adapt(name, function):
    plain_out, plain_in, low, high = (), (), 0, -1

    def call(handle, /, {parameters}):
        nonlocal plain_out, plain_in, low, high
        if {any_to_convert}:
            plain_out = handle.run.converter.plain_out
            [{parameters}] = handle.run.converter.arguments_to_host(({parameters}), {{}}, name, True)[0]
        try:
            result = function({parameters})
        except Exception as error:
            raise failure_of(handle.run, name, error)
        if (type(result) is int and low <= result and result <= high) or type(result) in plain_in:
            if monotonic() < handle.run.meter.due:
                return result
        inward = handle.run.converter.inward
        plain_in, low, high = inward.plain, inward.low, inward.high
        return received(handle.run, name, result)
    return call
"""


def _adapt_fixed(
    name: str, function: Callable[..., Any], parameters: tuple[str, ...] | int
) -> Callable[..., Any]:
    """Given the host's names for the parameters in place of their number, it takes keywords too."""
    arity = parameters if isinstance(parameters, int) else len(parameters)
    adapted: Callable[..., Any] = _adapter(arity)(name, function)
    if isinstance(parameters, int):
        return adapted
    # A debugger writes variables back by name, so the adapter's own get names that no parameter can have.
    code = adapted.__code__
    own = [f".{each}" for each in code.co_varnames]
    adapted.__code__ = code.replace(
        co_varnames=(own[0], *parameters, *own[1 + len(parameters) :]),
        co_freevars=tuple(f".{each}" for each in code.co_freevars),
    )
    return adapted


@cache
def _adapter(arity: int) -> Any:
    names = [f"a{index}" for index in range(arity)]
    source = _ADAPTER.format(
        parameters="".join(f"{name}, " for name in names),
        any_to_convert=" or ".join(f"type({name}) not in plain_out" for name in names) or "False",
    )
    namespace = {"failure_of": failure_of, "monotonic": monotonic, "received": _received}
    exec(compile(source, "<guvm host function>", "exec"), namespace)
    return namespace["adapt"]

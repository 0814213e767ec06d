"""Raising and catching exceptions, and the wording of one that nothing catches."""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import (
    Builtin,
    Coroutine,
    FailedCall,
    Failure,
    FastPath,
    Handle,
    Namespace,
    Trace,
    holds_signals,
)

from .attributes import attribute_names
from .costs import FREE, METERED
from .errors import EXCEPTIONS, left_out, new_exception
from .failed_calls import word_failed_call
from .frames import traceback_of
from .light import SCALARS
from .model import Class, ExceptionValue, Type, as_type, type_name
from .printing import str_of
from .runtime import task_state
from .types import BASE_EXCEPTION, BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)

#: The built-ins of CPython that this machine lacks.
LEFT_OUT_BUILTINS = frozenset(
    """open help breakpoint __import__ __build_class__ PythonFinalizationError copyright credits
    license""".split()  # noqa: SIM905
)

_BY_KIND: dict[str, type] = {"type": TypeError, "arity": TypeError, "arithmetic": ArithmeticError}
_LONGEST = 10_000  # characters of an uncaught exception's text


def _is(exception: ExceptionValue, kind: type) -> bool:
    return EXCEPTIONS[kind] in exception.cls.mro


def is_exception_class(value: Any) -> bool:
    return (kind := as_type(value)) is not None and BASE_EXCEPTION in kind.mro


BUILTINS.hidden(FREE, "is_exception_class", calls=False)(lambda handle, value: is_exception_class(value))


def instantiated(handle: Handle, value: Any, problem: str = "exceptions") -> ExceptionValue:
    """An exception, from one or from its class."""
    if type(value) is not ExceptionValue and is_exception_class(value):
        value = handle.call(
            _SCRIPTS["instantiate_exception"] if type(value) is Class else value,
            *[value] * (type(value) is Class),
        )
    if type(value) is not ExceptionValue:
        raise TypeError(f"{problem} must derive from BaseException")
    return value


def _restart(handle: Handle, exception: ExceptionValue) -> ExceptionValue:
    """For one that is raised anew. The calls that it has left stay in its traceback, but not in its trace."""
    if exception.trace is not None:
        traceback_of.function(handle, exception)
        exception.trace, exception.covered = None, 0
    return exception


#: Any trace tells `caught` that an exception has its context already.
_NOWHERE = Trace((), None, None)


def to_be_thrown(handle: Handle, exception: Any) -> Any:
    """For one that is raised in a generator: what its consumer is handling is not its context."""
    if type(exception) is ExceptionValue:
        _restart(handle, exception).trace = _NOWHERE
    return exception


@BUILTINS.hidden(METERED, "raise_")
def _raise(handle: Handle, value: Any) -> Any:
    if type(value) is Class and BASE_EXCEPTION in value.mro:
        return handle.tail_call(_SCRIPTS["raise_new"], value)
    raise Failure(
        "", value=_restart(handle, value if type(value) is ExceptionValue else instantiated(handle, value))
    )


@BUILTINS.hidden(METERED)
def raise_from(handle: Handle, value: Any, cause: Any) -> Any:
    if any(type(each) is Class and BASE_EXCEPTION in each.mro for each in (value, cause)):
        return handle.tail_call(_SCRIPTS["raise_new_from"], value, cause)
    exception = instantiated(handle, value)
    exception.cause = None if cause is None else instantiated(handle, cause, "exception causes")
    exception.suppress_context = True
    raise Failure("", value=_restart(handle, exception))


@BUILTINS.hidden(FREE, calls=False)
def reraise(handle: Handle, exception: Any = None) -> Any:
    """Raise it again from where it first was raised. By default, the exception that is being handled."""
    exception = task_state(handle).handling if exception is None else exception
    if type(exception) is not ExceptionValue:
        raise RuntimeError("No active exception to reraise")
    trace = exception.trace = exception.trace or _NOWHERE
    raise Failure("", value=exception, trace=trace if trace.places or trace.inner else None)


@BUILTINS.hidden(FREE, calls=False, fast=[FastPath((NoneType,), "False", bool)])
def enter_handler(handle: Handle, exception: Any) -> Any:
    """Gives what `leave_handler` must put back. With `None`, nothing changes, and that is `False`."""
    if exception is None:
        return False
    state = task_state(handle)
    outer = state.handling
    state.handling = exception if type(exception) is ExceptionValue else outer
    return outer


@BUILTINS.hidden(FREE, calls=False, fast=[FastPath((bool,), "None", NoneType, guard="not a")])
def leave_handler(handle: Handle, outer: Any) -> None:
    if outer is not False:
        task_state(handle).handling = outer if type(outer) is ExceptionValue else None


_MATCHES = [
    FastPath(
        (ExceptionValue, kind),
        f"{wanted} in a.cls.mro",
        bool,
        guard=guard,
        names={"base": BASE_EXCEPTION, "Type": Type},
    )
    for kind, wanted, guard in (
        (Class, "b", "base in b.mro"),
        (Builtin, "b.tag", "isinstance(b.tag, Type) and base in b.tag.mro"),
    )
]


@BUILTINS.hidden(METERED, calls=False, fast=_MATCHES)
def exception_matches(handle: Handle, exception: Any, wanted: Any) -> bool:
    choices = wanted if type(wanted) is tuple else (wanted,)
    handle.charge(len(choices) >> 2)
    matches = False
    for index, choice in enumerate(choices, 1):
        if not ((kind := as_type(choice)) and BASE_EXCEPTION in kind.mro):
            raise TypeError("catching classes that do not inherit from BaseException is not allowed")
        matches = matches or kind in exception.cls.mro
        if not index & 1023:
            handle.charge(0)
    return matches


def caught(handle: Handle, failure: Failure) -> ExceptionValue:
    """The exception that a handler gets."""
    exception = _exception_of(handle, failure)
    if exception.trace is None:  # it is new, and no handler has been entered or left since
        chain(handle, exception, task_state(handle).handling)
    exception.trace = failure.trace if type(failure.trace) is Trace else None
    return exception


def chain(handle: Handle, exception: ExceptionValue, handled: ExceptionValue | None) -> None:
    """Make the exception that is being handled the context of another, without closing a ring."""
    if handled is None or handled is exception:
        return
    link, mark, steps = handled, handled, 0  # the mark is for finding a ring that a script has made itself
    while link.context is not None and link.context is not mark:
        if link.context is exception:
            link.context = None
            break
        link, steps = link.context, steps + 1
        mark = mark if steps & (steps - 1) else link
        if not steps & 1023:
            handle.charge(0)
    exception.context = handled


def _exception_of(handle: Handle, failure: Failure) -> ExceptionValue:
    if type(failure.value) is ExceptionValue:
        return failure.value
    if isinstance(raised := failure.value, BaseException):  # a plugin's built-in chose Python's own
        kind = next(EXCEPTIONS[base] for base in type(raised).__mro__ if base in EXCEPTIONS)
        return new_exception(kind, *(arg if type(arg) in SCALARS else _host_text(arg) for arg in raised.args))
    if (cause := failure.__cause__) is not None:
        kind = next(EXCEPTIONS[base] for base in type(cause).__mro__ if _is_built_in(base))
        text = _host_text(cause)
        exception = new_exception(kind, text) if text else new_exception(kind)
        exception.text = text
        return exception
    subject = failure.subject
    if type(subject) is FailedCall:
        return new_exception(TypeError, word_failed_call(subject))
    if failure.kind == "unset":
        return name_error(failure.message, subject if type(subject) is list else [])
    if failure.kind == "import":
        return new_exception(ModuleNotFoundError, failure.message)
    if failure.kind == "type" and failure.has_subject:
        return new_exception(TypeError, f"{type_name(subject)!r} object is not callable")
    kind_ = ValueError if type(subject) is Coroutine else _BY_KIND.get(failure.kind, RuntimeError)
    return new_exception(kind_, failure.message)


def _is_built_in(kind: type) -> bool:
    return kind in EXCEPTIONS and kind.__module__ == "builtins"


def _host_text(error: BaseException) -> str:
    try:
        return str.__str__(str(error))
    except Exception:
        return "<exception str() failed>"


def name_error(name: str, nearby: list[str]) -> ExceptionValue:
    absent = name in LEFT_OUT_BUILTINS
    exception = new_exception(
        NameError, f"name {name[:200]!r} is not defined" + f": {left_out(name)}" * absent
    )
    exception.fields["name"] = name
    exception.hint = () if absent else (name, nearby)
    return exception


def uncaught(handle: Handle, failure: Failure) -> str | None:
    """The last line of what CPython would print; `None` for a `SystemExit` that means success."""
    exception = _exception_of(handle, failure)
    code = exception.fields.get("code")
    if _is(exception, SystemExit) and (code is None or (type(code) in (int, bool) and not code)):
        return None
    try:
        text = str_of(handle, exception)
    except (Failure, TypeError):
        text = "<exception str() failed>"
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "..."
    name = _title(exception.cls)
    return (f"{name}: {text}" if text else name) + _suggestion(handle, exception)


def _title(kind: Type) -> str:
    return kind.qualified if kind.module == "__main__" else kind.title


@holds_signals
def _nearest(name: str, known: list[str]) -> list[str]:
    from difflib import get_close_matches

    return get_close_matches(name, known, n=1, cutoff=0.7)


def _suggestion(handle: Handle, exception: ExceptionValue) -> str:
    if len(exception.hint) != 2 or type(name := exception.hint[0]) is not str:
        return ""
    where = exception.hint[1]
    if _is(exception, NameError):
        module: Namespace = handle.globals()
        known = (
            [*(each for each in where if type(each) is str), *module.names()] if type(where) is list else []
        )
    else:
        known = attribute_names(where)
    close = [each for each in known[:2000] if each != name and len(each) <= 60]
    nearest: list[str] = []
    for start in range(0, min(len(close), 750), 25):  # one comparison can take a millisecond
        handle.charge(0)
        nearest = _nearest(name[:60], [*nearest, *close[start : start + 25]])
    return f". Did you mean: {nearest[0]!r}?" if nearest else ""

"""Exceptions: their methods, raising and catching them, and the wording of one that nothing catches."""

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

from .attributes import LEFT_OUT_NAMES, attribute_names
from .costs import FREE, METERED
from .errors import EXCEPTIONS, left_out, new_exception
from .failed_calls import word_failed_call
from .light import SCALARS
from .model import Class, ExceptionValue, Type, as_type, type_name
from .printing import repr_of, str_of
from .protocols import items_of, truth
from .runtime import task_state
from .types import BASE_EXCEPTION, BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)

#: The built-ins of CPython that this machine lacks.
LEFT_OUT_BUILTINS = frozenset(
    """eval exec compile open globals locals help breakpoint __import__ __build_class__
    __builtins__ ExceptionGroup BaseExceptionGroup
    PythonFinalizationError copyright
    credits license""".split()  # noqa: SIM905
)

_BY_KIND: dict[str, type] = {"type": TypeError, "arity": TypeError, "arithmetic": ArithmeticError}
_LONGEST = 10_000  # characters of an uncaught exception's text


def _is(exception: ExceptionValue, kind: type) -> bool:
    return EXCEPTIONS[kind] in exception.cls.mro


# Making one

#: The exceptions that keep some of their arguments as fields too.
_WITH_FIELDS = frozenset(EXCEPTIONS[kind] for kind in (StopIteration, SystemExit, OSError))


@BUILTINS.hidden(FREE)
def construct_exception(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    kind = as_type(cls)
    if kind is None or BASE_EXCEPTION not in kind.mro:
        raise TypeError("expected an exception class")
    exception = ExceptionValue(kind, arguments)
    if kind.lookup["__init__"] is __init__ and not keywords and _WITH_FIELDS.isdisjoint(kind.mro):
        return exception
    if kind.lookup["__init__"] is not __init__:
        return handle.tail_call(_SCRIPTS["initialize"], exception, arguments, keywords)
    __init__.function(handle, exception, *arguments, **keywords)
    return exception


BASE_EXCEPTION.define("<construct>", construct_exception)


@BASE_EXCEPTION.method(FREE)
def __init__(handle: Handle, self: ExceptionValue, /, *arguments: Any, **keywords: Any) -> None:
    named = (
        ("name", "obj") if _is(self, AttributeError) else ("name", "path") if _is(self, ImportError) else ()
    )
    if keywords.keys() - {*named, *["name"] * _is(self, NameError)}:
        raise TypeError(f"{self.cls.name}() takes no keyword arguments")
    self.args = arguments
    self.fields.update(keywords)
    if _is(self, StopIteration) and arguments:
        self.fields["value"] = arguments[0]
    elif arguments and (_is(self, ImportError) or _is(self, SyntaxError)):
        self.fields["msg"] = arguments[0]
    elif _is(self, SystemExit) and arguments:
        self.fields["code"] = arguments[0] if len(arguments) == 1 else arguments
    elif _is(self, OSError) and 2 <= len(arguments) <= 5:
        self.fields.update(zip(("errno", "strerror", "filename"), arguments, strict=False))
        self.args = arguments[:2]
        if self.cls is EXCEPTIONS[OSError] and type(arguments[0]) is int:
            self.cls = EXCEPTIONS.get(type(OSError(arguments[0], "")), self.cls)


for _kind, _names in (
    (StopIteration, "value"),
    (SystemExit, "code"),
    (OSError, "errno strerror filename filename2"),
    (AttributeError, "name obj"),
    (NameError, "name"),
    (ImportError, "name path msg"),
    (SyntaxError, "msg"),
):
    for _name in _names.split():
        EXCEPTIONS[_kind].define(_name, None)  # type: ignore[attr-defined]

for _name, _names in (
    ("ImportError", "name_from"),
    ("OSError", "characters_written"),
    ("SyntaxError", "end_lineno end_offset filename lineno offset print_file_and_line text"),
    ("UnicodeError", "encoding end object reason start"),
):
    LEFT_OUT_NAMES[_name] = frozenset(_names.split())


@BASE_EXCEPTION.method(METERED)
def __str__(handle: Handle, self: ExceptionValue, /) -> str:
    if self.text is not None:
        return self.text
    if _is(self, OSError) and "strerror" in self.fields:
        number, reason = (str_of(handle, self.fields.get(name)) for name in ("errno", "strerror"))
        file = self.fields.get("filename")
        return _joined(
            handle, f"[Errno {number}] ", reason, "" if file is None else f": {repr_of(handle, file)}"
        )
    if len(self.args) == 1:
        return (repr_of if _is(self, KeyError) else str_of)(handle, self.args[0])
    return repr_of(handle, self.args) if self.args else ""


@BASE_EXCEPTION.method(METERED)
def __repr__(handle: Handle, self: ExceptionValue, /) -> str:
    if len(self.args) == 1:
        return _joined(handle, self.cls.name, "(", repr_of(handle, self.args[0]), ")")
    return _joined(handle, self.cls.name, repr_of(handle, self.args))


def _joined(handle: Handle, *texts: str) -> str:
    text: str = handle.call(handle.builtin("python.concatenate"), *texts)
    return text


@BASE_EXCEPTION.method(FREE)
def with_traceback(handle: Handle, self: ExceptionValue, trace: Any, /) -> ExceptionValue:
    if trace is not None:
        raise TypeError("__traceback__ must be a traceback or None")
    return self


@BASE_EXCEPTION.method(FREE)
def add_note(handle: Handle, self: ExceptionValue, note: Any, /) -> None:
    if not isinstance(note, str):
        raise TypeError(f"note must be a str, not {type_name(note)!r}")
    notes = self.fields.setdefault("__notes__", [])
    if type(notes) is not list:
        raise TypeError("Cannot add note: __notes__ is not a list")
    notes.append(note)


BASE_EXCEPTION.getter(FREE, "args")(lambda handle, self: self.args)
BASE_EXCEPTION.getter(FREE, "__cause__")(lambda handle, self: self.cause)
BASE_EXCEPTION.getter(FREE, "__context__")(lambda handle, self: self.context)
BASE_EXCEPTION.getter(FREE, "__suppress_context__")(lambda handle, self: self.suppress_context)


@BASE_EXCEPTION.setter(METERED, "args")
def _set_args(handle: Handle, self: ExceptionValue, args: Any) -> None:
    self.args, self.text = tuple(items_of(handle, args)), None


@BASE_EXCEPTION.setter(FREE, "__cause__")
def _set_cause(handle: Handle, self: ExceptionValue, cause: Any) -> None:
    self.cause, self.suppress_context = _exception_or_none(cause, "cause"), True


@BASE_EXCEPTION.setter(FREE, "__context__")
def _set_context(handle: Handle, self: ExceptionValue, context: Any) -> None:
    self.context = _exception_or_none(context, "context")


@BASE_EXCEPTION.setter(METERED, "__suppress_context__")
def _set_suppress_context(handle: Handle, self: ExceptionValue, value: Any) -> None:
    self.suppress_context = truth(handle, value)


def _exception_or_none(value: Any, role: str) -> ExceptionValue | None:
    if value is None or type(value) is ExceptionValue:
        return value
    raise TypeError(f"exception {role} must be None or derive from BaseException")


# Raising and catching


def instantiated(handle: Handle, value: Any, problem: str = "exceptions") -> ExceptionValue:
    """An exception, from one or from its class."""
    if (kind := as_type(value)) and BASE_EXCEPTION in kind.mro:
        value = handle.call(value)
    if type(value) is not ExceptionValue:
        raise TypeError(f"{problem} must derive from BaseException")
    return value


@BUILTINS.hidden(METERED, "raise_")
def _raise(handle: Handle, value: Any) -> Any:
    if type(value) is Class and BASE_EXCEPTION in value.mro:
        return handle.tail_call(_SCRIPTS["raise_new"], value)
    exception = value if type(value) is ExceptionValue else instantiated(handle, value)
    exception.context = None
    raise Failure("", value=exception)


@BUILTINS.hidden(METERED)
def raise_from(handle: Handle, value: Any, cause: Any) -> Any:
    exception = instantiated(handle, value)
    exception.cause = None if cause is None else instantiated(handle, cause, "exception causes")
    exception.suppress_context = True
    raise Failure("", value=exception)


@BUILTINS.hidden(FREE, calls=False)
def reraise(handle: Handle, exception: Any = None) -> Any:
    """Raise it again from where it first was raised. By default, the exception that is being handled."""
    exception = exception or task_state(handle).handling
    if type(exception) is not ExceptionValue:
        raise RuntimeError("No active exception to reraise")
    raise Failure("", value=exception, trace=exception.trace)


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
    exception.trace = failure.trace if type(failure.trace) is Trace else None
    handling = task_state(handle).handling
    if exception.context is None and handling is not None and handling is not exception:
        if handling.context is exception:  # the chain must not close into a ring
            handling.context = None
        exception.context = handling
    return exception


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

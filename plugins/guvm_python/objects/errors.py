"""Raising a script's exceptions from Python.

A native function raises Python's own `TypeError` or the like, and its wrapper turns that into a `Failure`.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from typing import Any

from guvm.plugin import Failure, is_from_signal_handler

from .model import ExceptionValue, Type, type_name

#: By Python's class: the script's type. Modules add their own exceptions.
EXCEPTIONS: dict[type, Type] = {}

#: What a native function may raise for a script to catch. Limits and the host's own exceptions are not here.
CATCHABLE = (
    *(ArithmeticError, AssertionError, AttributeError, EOFError, ImportError, LookupError, NameError),
    *(BufferError, RuntimeError, StopIteration, TypeError, ValueError),
)

_OWN_CLASSES = re.compile(r"\b(?:Instance|ExceptionValue|Class|Builtin|Function|Bound|Coroutine|Namespace)\b")
#: No signal handler of the host is in one of these, which spares a slower test.
_OWN_PACKAGES = {"guvm", "guvm_python", "guvm_stdlib", "guvm_core", "regex", *sys.stdlib_module_names}


def new_exception(kind: type | Type, *args: Any) -> ExceptionValue:
    exception = ExceptionValue(kind if isinstance(kind, Type) else EXCEPTIONS[kind], args)
    if args and kind in (ImportError, ModuleNotFoundError):
        exception.fields["msg"] = args[0]
    return exception


def failure(exception: ExceptionValue) -> Failure:
    """What to raise so that the script gets this exception."""
    return Failure("", value=exception)


def is_raised(error: BaseException, kind: type) -> bool:
    """Whether Python's exception, or the script's one that a `Failure` carries, is of this built-in class."""
    if isinstance(error, Failure):
        return type(error.value) is ExceptionValue and EXCEPTIONS[kind] in error.value.cls.mro
    return isinstance(error, kind)


def converted(error: Exception, arguments: Sequence[Any]) -> Exception:
    """The `Failure` for what a native function raised; or the error itself, if it is not the script's."""
    if type(error) not in EXCEPTIONS or type(error) is RecursionError or not _is_ours(error):
        return error
    exception = new_exception(type(error))
    if type(error) is KeyError or type(error) is StopIteration:
        exception.args = error.args  # a script's own values
    elif isinstance(error, UnicodeEncodeError | UnicodeDecodeError):
        names = ("encoding", "object", "start", "end", "reason")
        exception.fields.update({name: getattr(error, name) for name in names})
        exception.args = tuple(exception.fields.values())
    elif error.args:
        text = str(error)
        exception.args = (_with_script_names(text, arguments) if type(error) is TypeError else text,)
    if isinstance(error, StopIteration):
        exception.fields["value"] = error.value
    return failure(exception)


def _is_ours(error: Exception) -> bool:
    """False if a signal handler of the host raised it, in the middle of a native function."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    package = str(trace.tb_frame.f_globals.get("__name__")).partition(".")[0] if trace else ""
    return package in _OWN_PACKAGES or not is_from_signal_handler(error)


def _with_script_names(message: str, arguments: Sequence[Any]) -> str:
    """CPython names the class that implements a value, where the script expects the value's own type."""
    names = {type(value).__name__: type_name(value) for value in reversed(arguments[:8])}
    return _OWN_CLASSES.sub(lambda found: names.get(found[0], found[0]), message)


def left_out(feature: str) -> str:
    """The tail of a message about something that CPython has."""
    return f"guvm leaves out {feature}"

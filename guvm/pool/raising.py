"""Exceptions in flight. The host's stay in the host, and a worker raises a likeness of each."""

from __future__ import annotations

import builtins
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from ..core.crossing import Copy, EnumMember, Raised
from ..host.classes import Classes
from .leaving import expect

_NOT_FROM_TEXT = (UnicodeDecodeError, UnicodeEncodeError, UnicodeTranslateError, BaseExceptionGroup)


def _text(error: BaseException) -> str | None:
    with suppress(Exception):
        return str.__str__(str(error))
    return None


def _built_in(kind: type) -> str:
    own: Iterator[type] = (base for base in kind.__mro__ if getattr(builtins, base.__name__, None) is base)
    return next(b.__name__ for b in own if issubclass(b, BaseException) and not issubclass(b, _NOT_FROM_TEXT))


def describe(classes: Classes, error: BaseException, passes: bool) -> tuple[Any, ...]:
    """The parts for `likeness`. One that `passes` goes through the script, whatever its class."""
    kind, errno = type(error), getattr(error, "errno", None) if isinstance(error, OSError) else None
    if passes:
        return kind.__name__, "BaseException", None, None, None
    return (
        kind.__name__,
        _built_in(kind),
        _text(error),
        errno if type(errno) is int else None,
        classes.take_apart(error),
    )


class Likeness:
    """Mixed into a built-in exception."""

    text: str | None
    errno: int | None
    data: Raised
    loan: Any

    def __str__(self) -> Any:
        return self.text  # None fails, as the original's text did.


@lru_cache(maxsize=256)
def _likeness_type(name: str, base: str) -> Any:
    return type(name, (Likeness, getattr(builtins, base)), {})


def likeness(loan: Any, name: str, base: str, text: str | None, errno: int | None, data: Raised) -> Any:
    error = _likeness_type(name, base)()
    error.loan, error.text, error.errno, error.data = loan, text, errno, data
    return error


class RemoteClasses(Classes):
    """A worker's view of the classes. Which of them the host has is for the host to say."""

    def __init__(self, classes: Classes) -> None:
        vars(self).update(vars(classes))

    def take_apart(self, value: Any) -> Copy | EnumMember | Raised | None:
        return value.data if isinstance(value, Likeness) else super().take_apart(value)

    def put_together(self, data: Copy | EnumMember | Raised) -> Any:
        return data if isinstance(data, Raised) else super().put_together(data)


def outline(error: BaseException) -> tuple[str, str]:
    """For an exception of a worker's own, such as a plugin's fault."""
    key = error.args[0] if type(error) is KeyError and error.args else None
    return _built_in(type(error)), key if type(key) is str else _text(error) or ""


def from_outline(name: str, text: str) -> Exception:
    kind = getattr(builtins, expect(name, str), None)
    if not (isinstance(kind, type) and issubclass(kind, BaseException)):
        raise ValueError("no such exception")
    return (
        kind(expect(text, str))
        if issubclass(kind, Exception)
        else RuntimeError(f"{name}: {expect(text, str)}")
    )

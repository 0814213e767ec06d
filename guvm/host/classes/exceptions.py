"""Exceptions as plain data, and back."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ...core.crossing import HostClass, Raised

_SCALARS = (type(None), bool, int, float, complex, str, bytes)
_OTHERS = ("datetime", "decimal")  # the modules of further plain types
_MOST_VALUES = 10_000
#: What the built-in exceptions keep outside their dicts.
_MEMBERS: dict[type, tuple[str, ...]] = {
    OSError: ("errno", "strerror", "filename", "filename2"),
    UnicodeError: ("encoding", "object", "start", "end", "reason"),
    SyntaxError: ("msg", "filename", "lineno", "offset", "text"),
    ImportError: ("name", "msg"),
    StopIteration: ("value",),
    SystemExit: ("code",),
}


def is_standard(kind: type) -> bool:
    module = sys.modules.get(kind.__module__)
    found = module and kind.__module__.partition(".")[0] in sys.stdlib_module_names
    return bool(found) and getattr(module, kind.__qualname__, None) is kind


def standard(kind: type) -> HostClass:
    return HostClass(kind.__name__, "exception", f"{kind.__module__}.{kind.__qualname__}")


def find_standard(description: HostClass) -> type[BaseException] | None:
    """A script chooses the name, so nothing is imported for it, and no attribute is computed."""
    module, _, name = description.full_name.rpartition(".")
    if module.partition(".")[0] not in sys.stdlib_module_names or module not in sys.modules:
        return None
    found = vars(sys.modules[module]).get(name)
    return (
        found if isinstance(found, type) and issubclass(found, BaseException) and is_standard(found) else None
    )


def text_of(error: BaseException) -> str:
    try:
        return str.__str__(str(error))
    except Exception:
        return "<exception str() failed>"


def _members(kind: type) -> Iterator[str]:
    return (name for base, names in _MEMBERS.items() if issubclass(kind, base) for name in names)


def take_apart(error: BaseException, classes: tuple[HostClass, ...], whole: bool) -> Raised:
    """Unless it is to be taken `whole`, only its text shows."""
    text = text_of(error)
    if not whole:
        return Raised(classes, (text,) if text else (), {}, text)
    attributes = {
        name: value for name in _members(type(error)) if (value := getattr(error, name, None)) is not None
    }
    attributes |= {
        k: v for k, v in vars(error).items() if type(k) is str and (k[:1] != "_" or k == "__notes__")
    }
    attributes = {name: value for name, value in attributes.items() if _is_plain(value)}
    return Raised(classes, error.args if _is_plain(error.args) else (text,), attributes, text)


def _is_plain(value: Any) -> bool:
    pending = [value]
    for each in pending:
        if type(each) in (list, tuple, set, frozenset, dict):
            if len(pending) + len(each) > _MOST_VALUES:
                return False
            pending += [*each, *each.values()] if type(each) is dict else each
        elif type(each) not in _SCALARS and type(each).__module__ not in _OTHERS:
            return False
    return True


def put_together(kind: type[BaseException], raised: Raised) -> BaseException:
    """Only a built-in constructor runs, since no other is sure to take an exception's own `args`."""
    built_in: Any = next(base for base in kind.__mro__ if base.__module__ == "builtins")
    try:
        error: BaseException = built_in.__new__(kind, *raised.arguments)
    except (TypeError, ValueError):  # a group whose members are not exceptions
        error = Exception()
    with suppress(TypeError, ValueError, OverflowError):
        built_in.__init__(error, *raised.arguments)
    error.args = raised.arguments
    members = {*_members(kind)}
    for name, value in raised.attributes.items():
        if name in members and value is not None:
            with suppress(TypeError, ValueError, OverflowError, AttributeError):
                setattr(error, name, value)
        elif name == "__notes__" or not (name.startswith("_") or callable(getattr(kind, name, None))):
            vars(error)[name] = value
    return error

"""Exception groups, and what `except*` does with them."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from .costs import FREE, METERED
from .errors import EXCEPTIONS
from .frames import traceback_of
from .model import ExceptionValue, as_type, type_name, type_of
from .printing import str_of
from .protocols import items_of
from .types import BASE_EXCEPTION, BUILTINS

BASE_GROUP = BUILTINS.exception("BaseExceptionGroup", BaseException)
BASE_GROUP.python_types = (ExceptionValue,)  # Its methods check `self` against these.
GROUP = BUILTINS.exception("ExceptionGroup", BASE_GROUP, Exception)
BUILTINS.scripts(__name__)


@BASE_GROUP.static_method(METERED)
def __new__(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> ExceptionValue:
    kind = as_type(cls)
    if kind is None or BASE_GROUP not in kind.mro:
        raise TypeError("BaseExceptionGroup.__new__(X): X is not a subtype of BaseExceptionGroup")
    if len(arguments) != 2:
        raise TypeError(f"BaseExceptionGroup.__new__() takes exactly 2 arguments ({len(arguments)} given)")
    message, given = arguments
    if not isinstance(message, str):
        raise TypeError(f"BaseExceptionGroup.__new__() argument 1 must be str, not {type_name(message)}")
    if "__getitem__" not in type_of(given).lookup or isinstance(given, dict):
        raise TypeError("second argument (exceptions) must be a sequence")
    if not (members := tuple(items_of(handle, given))):
        raise ValueError("second argument (exceptions) must be a non-empty sequence")
    ordinary = True
    for index, member in enumerate(members):
        handle.charge(1)
        if type(member) is not ExceptionValue:
            raise ValueError(f"Item {index} of second argument (exceptions) is not an exception")
        ordinary &= EXCEPTIONS[Exception] in member.cls.mro
    if not ordinary and EXCEPTIONS[Exception] in kind.mro:
        raise TypeError(
            f"Cannot nest BaseExceptions in {'an ExceptionGroup' if kind is GROUP else repr(kind.name)}"
        )
    made = ExceptionValue(GROUP if kind is BASE_GROUP and ordinary else kind, arguments)
    made.fields.update(message=message, exceptions=members)
    return made


def _construct(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return handle.tail_call(handle.builtin("python.instantiate"), cls, *arguments, **keywords)


BASE_GROUP.define("<construct>", BUILTINS.hidden(FREE, "construct_group")(_construct))
BASE_GROUP.getter(FREE, "message", member=True)(lambda handle, self: self.fields.get("message", ""))
BASE_GROUP.getter(FREE, "exceptions", member=True)(lambda handle, self: _members(self))


def _members(group: ExceptionValue) -> tuple[Any, ...]:
    return found if type(found := group.fields.get("exceptions")) is tuple else ()


@BASE_GROUP.method(METERED)
def __str__(handle: Handle, self: ExceptionValue, /) -> Any:
    count, message = len(_members(self)), str_of(handle, self.fields.get("message", ""))
    return handle.tail_call(
        handle.builtin("python.concatenate"), message, f" ({count} sub-exception{'s' * (count > 1)})"
    )


def _exceptions(*values: Any) -> tuple[ExceptionValue, ...]:
    if any(type(value) is not ExceptionValue for value in values):
        raise TypeError("expected exceptions")
    return values


@BUILTINS.hidden(METERED, calls=False)
def copy_origin(handle: Handle, part: Any, whole: Any) -> None:
    part, whole = _exceptions(part, whole)
    traceback_of.function(handle, whole)  # so that they have the same objects
    part.trace, part.traceback, part.covered = whole.trace, whole.traceback, whole.covered
    part.cause, part.context, part.suppress_context = whole.cause, whole.context, True


@BUILTINS.hidden(FREE, calls=False)
def has_origin(handle: Handle, part: Any, whole: Any) -> bool:
    """Whether a part has at most been raised again, with a bare `raise`."""
    part, whole = _exceptions(part, whole)
    return part.trace is whole.trace and part.cause is whole.cause and part.context is whole.context


@BUILTINS.hidden(METERED, calls=False)
def matches_without_groups(handle: Handle, exception: Any, wanted: Any) -> bool:
    """The test of an `except*`. Its exception may be `None`."""
    matches = handle.builtin("python.exception_matches").function(
        handle, exception or ExceptionValue(BASE_EXCEPTION), wanted
    )
    for choice in wanted if type(wanted) is tuple else (wanted,):
        if (kind := as_type(choice)) and BASE_GROUP in kind.mro:
            raise TypeError("catching ExceptionGroups with except* is not allowed. Use except instead.")
    return bool(matches and exception)

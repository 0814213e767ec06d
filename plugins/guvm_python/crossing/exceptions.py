"""The host's exceptions in scripts."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle, Raised, TailCall

from ..objects.costs import FREE
from ..objects.errors import EXCEPTIONS
from ..objects.model import ExceptionValue, Type, as_type
from ..objects.records import require
from ..objects.types import BASE_EXCEPTION, BUILTINS
from .classes import built_in_exception, type_for

_SCRIPTS = BUILTINS.scripts(__name__)


def exception_of(raised: Raised) -> Any:
    """The exception; or for a class of the standard library's, a call that imports that and gives it."""
    nearer: list[tuple[str, ...]] = []
    kind: Type | None = None
    for description in raised.classes:
        if kind := type_for(description) if description.known else built_in_exception(description):
            break
        nearer.append(tuple(description.full_name.rsplit(".", 1)))
    exception = ExceptionValue(kind or EXCEPTIONS[Exception], raised.arguments)
    exception.fields.update(raised.attributes)
    exception.text = raised.text
    nearer = [each for each in nearer if each[0] != "builtins"]
    return TailCall(_SCRIPTS["with_standard_class"], (exception, nearer)) if nearer else exception


def from_host(handle: Handle, raised: Raised) -> Any:
    """For the failure of a host function."""
    made = exception_of(raised)
    return handle.call(made.callee, *made.arguments) if type(made) is TailCall else made


@BUILTINS.hidden(FREE, calls=False)
def set_exception_class(handle: Handle, exception: Any, cls: Any) -> bool:
    if (kind := as_type(cls)) is None or BASE_EXCEPTION not in kind.mro:
        return False
    require(exception, ExceptionValue).cls = kind
    return True

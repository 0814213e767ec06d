"""What the machine does for a host. The code behind these is imported when it is first needed."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from guvm import Error
from guvm.plugin import (
    Builtin,
    Description,
    Domain,
    Failure,
    Handle,
    HostClass,
    Module,
    Raised,
    Survey,
    holds_signals,
)

from .crossing import members, records  # noqa: F401 (each fills the table of built-ins)
from .crossing.classes import type_for
from .crossing.exceptions import from_host
from .objects import exceptions
from .objects.model import FOREIGN_TYPES, ExceptionValue
from .objects.natives import DeclaredType
from .objects.tables import living
from .objects.types import BUILTINS, OBJECT

BUILTINS.scripts(__name__)

_loaded: dict[str, Any] = {}


def _part(name: str) -> Any:
    if name not in _loaded:
        _loaded[name] = holds_signals(import_module)(f".{name}", __package__)
    return _loaded[name]


def _for_type(file: str, kind: str) -> Module:
    return Module(
        f"_host_{file}", lambda: _part(f"crossing.{file}").exports(), host_types=(kind,), private=True
    )


#: Each is loaded for the host's first value of its type, unless a plugin has a domain for those.
MODULES = [_for_type("fractions", "fractions.Fraction"), _for_type("zones", "zoneinfo.ZoneInfo")]


def host_class(description: HostClass, domain: Domain[Any] | None) -> Builtin:
    kind = FOREIGN_TYPES[domain.types[0]] if domain else type_for(description)
    value: Builtin = kind.value
    return value


def can_deny(builtin: Builtin) -> bool:
    """A type holds its attributes itself. Only an ordinary method is looked up in the machine's tables."""
    owner, _, name = builtin.name.partition(".")
    for kind in (
        each for each in living(OBJECT.subclasses) if each.name == owner and isinstance(each, DeclaredType)
    ):
        held = kind.attributes.get(name.removesuffix(".set"))
        if held is builtin:
            return not name.startswith("__") and kind.described is not None and name in kind.domain().methods
        if any(getattr(held, part, None) is builtin for part in ("fget", "fset", "function")):
            return False
    return True


def caught(handle: Handle, failure: Failure) -> ExceptionValue:
    if type(failure.subject) is Raised and not failure.has_value:
        failure.value = from_host(handle, failure.subject)
    return exceptions.caught(handle, failure)


def uncaught(handle: Handle, failure: Failure) -> str | None:
    """The last line of what CPython would print. The rest is kept for `report`."""
    exception = failure.value = caught(handle, failure)
    if (message := exceptions.uncaught(handle, failure)) is None:
        return None
    reports = _part("feedback.reports")
    if reports.is_missing_module(exception):
        message += _part("feedback.missing").alternatives(handle.modules, exception.fields["name"])
    failure.details = reports.details_of(handle, exception, message)
    return message


def report(error: Error, details: Any) -> str:
    return str(_part("feedback.reports").report(error, details))


def describe(description: Description) -> str:
    return str(_part("feedback.stubs").stub(description))


def check(survey: Survey) -> Iterable[tuple[int, str]]:
    return [*_part("feedback.checks").check(survey)]

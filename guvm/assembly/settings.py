"""The settings of an assembly: their types, and which of them a `ConfigError` is about."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

from ..core.errors import ConfigError, suggest
from ..core.limits import Limits

#: The path of a setting in a configuration file. In a list of names, the name comes last.
Key: TypeAlias = tuple[str, ...]


_ARGUMENTS: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("machine", "engine", "truthiness"), (str, "a name")),
    **dict.fromkeys(("plugins", "packages", "allow", "deny"), (Collection, "a list of names")),
    **dict.fromkeys(("functions", "modules", "globals"), (Mapping, "a mapping by name")),
    "files": (Mapping, "a mapping by path"),
    "types": (Collection, "a list of classes"),
    "typed": (bool, "true or false"),
    "limits": (Limits, "a guvm.Limits"),
}


def check_arguments(given: Mapping[str, Any]) -> None:
    """Refuse unknown arguments of `assemble`, and wrong types. `None` stands for one that is not given."""
    for key, value in given.items():
        if key not in _ARGUMENTS:
            raise ConfigError(f"assemble has no argument {key!r}{suggest(key, _ARGUMENTS)}")
        kind, wanted = _ARGUMENTS[key]
        if kind is Collection and isinstance(value, str):
            raise ConfigError(f"{key} must be {wanted}, as in [{value!r}]")
        if value is not None and not isinstance(value, kind):
            raise ConfigError(f"{key} must be {wanted}, not of the type {type(value).__name__}")
        for name in (
            value or () if key in ("allow", "deny", "packages", "functions", "modules", "globals") else ()
        ):
            if not isinstance(name, str):
                raise ConfigError(f"each name in {key} must be text, not of the type {type(name).__name__}")


@contextmanager
def setting(*path: str, item: object = None) -> Iterator[None]:
    """Blame a `ConfigError` raised in here on this setting, unless it has been blamed on another."""
    try:
        yield
    except ConfigError as error:
        if not key_of(error):
            vars(error)["_key"] = (*path, item) if isinstance(item, str) else path
            error.message = f"{'.'.join(path)}: {error.message}"
            error.args = (error.message,)
        raise


def key_of(error: ConfigError) -> Key:
    key: Key = vars(error).get("_key", ())
    return key

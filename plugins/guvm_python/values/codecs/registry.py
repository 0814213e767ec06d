"""What a context has registered through `codecs`."""

from __future__ import annotations

from typing import Any, NamedTuple

from guvm.plugin import Handle

from ...objects.types import BUILTINS


class Registry(NamedTuple):
    searches: list[Any]
    #: By name: the codecs that have been found, and the handlers of errors.
    codecs: dict[str, Any]
    handlers: dict[str, Any]


def _load(parts: Any) -> Registry:
    if [*map(type, parts)] != [list, dict, dict]:
        raise ValueError("expected search functions, codecs and handlers")
    return Registry(*parts)


_STATE = BUILTINS.state("codecs", lambda: Registry([], {}, {}), save=tuple, load=_load)


def registry(handle: Handle) -> Registry:
    state: Registry = handle.state(_STATE)
    return state

"""A context's globals as a Python mapping."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

from ..assembly.view import View
from ..core.context import GLOBAL
from ..core.errors import Error
from ..core.values import Namespace
from .state import NESTED, READ, ContextState


def set_globals(nested: bool, context: ContextState, given: Mapping[str, Any]) -> None:
    """Set all or none. Values that share structure still share it in the script."""
    converter, namespace = context._converter, context._run.namespace
    names = [*given]
    for name in names:
        if not isinstance(name, str):
            raise Error(f"the name of a global must be text, not {name!r}")
    values = converter.copy(converter.inward, given.values(), names.__getitem__, False, nested)
    for index, name in enumerate(names):
        namespace[GLOBAL + name] = values[index]


class Globals(MutableMapping[str, Any]):
    """Built-ins that the script has not rebound can be read here, but are not listed. Nor are modules."""

    def __init__(self, context: ContextState) -> None:
        self._context = context
        self._namespace = context._run.namespace

    def _key(self, name: object) -> str:
        if not isinstance(name, str) or GLOBAL + name not in self._namespace:
            raise KeyError(name)
        return GLOBAL + name

    def __getitem__(self, name: str) -> Any:
        to_host = self._context._converter.to_host
        return self._context._locked(READ, lambda _: to_host(self._namespace[self._key(name)], name))

    def __setitem__(self, name: str, value: Any) -> None:
        self._context._locked(NESTED, set_globals, self._context, {name: value})

    def update(self, other: Any = (), /, **more: Any) -> None:
        """Set all or none. Values that share structure still share it in the script."""
        self._context._locked(NESTED, set_globals, self._context, dict(other, **more))

    def __delitem__(self, name: str) -> None:
        self._context._locked(NESTED, lambda _: self._namespace.pop(self._key(name)))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and GLOBAL + name in self._namespace

    def _names(self) -> list[str]:
        found = View(self._context._run).globals()
        return [name for name, value in found.items() if type(value) is not Namespace]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names())

    def __len__(self) -> int:
        return len(self._names())

    def __repr__(self) -> str:
        return f"<guvm globals: {', '.join(self)}>"

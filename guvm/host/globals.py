"""A context's globals as a Python mapping."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, MutableMapping
from typing import TYPE_CHECKING, Any

from ..assembly.view import View
from ..core.context import GLOBAL
from ..core.errors import Error, stack_safe

if TYPE_CHECKING:
    from .context import Context


class Globals(MutableMapping[str, Any]):
    """Built-ins that the script has not rebound can be read here, but are not listed."""

    def __init__(self, context: Context[Any, Any, Any]) -> None:
        self._context = context
        self._namespace = context._run.namespace

    def _key(self, name: object) -> str:
        if not isinstance(name, str) or GLOBAL + name not in self._namespace:
            raise KeyError(name)
        return GLOBAL + name

    @stack_safe
    def __getitem__(self, name: str) -> Any:
        with self._context._held():
            return self._context._converter.to_host(self._namespace[self._key(name)], name)

    def __setitem__(self, name: str, value: Any) -> None:
        self._set({name: value})

    def update(self, other: Any = (), /, **more: Any) -> None:
        """Set all or none. Values that share structure still share it in the script."""
        self._set(dict(other, **more))

    @stack_safe
    def _set(self, given: Mapping[str, Any]) -> None:
        for name in given:
            if not isinstance(name, str):
                raise Error(f"the name of a global must be text, not {name!r}")
        with self._context._held():
            values = self._context._converter.arguments_to_script(list(given.values()), given, False)
            self._namespace.update(zip((GLOBAL + name for name in given), values, strict=True))

    @stack_safe
    def __delitem__(self, name: str) -> None:
        with self._context._held():
            del self._namespace[self._key(name)]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and GLOBAL + name in self._namespace

    def __iter__(self) -> Iterator[str]:
        return iter(View(self._context._run).globals())

    def __len__(self) -> int:
        return len(View(self._context._run).globals())

    def __repr__(self) -> str:
        return f"<guvm globals: {', '.join(self)}>"

"""The tables of a program in the making: its constants, built-ins and globals."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any, Generic

from ..core.errors import PluginError, suggest
from ..core.generics import V
from ..core.instructions import Address, Constant, Global, Local
from ..core.parts import Parts
from ..core.program import BuiltinId
from ..core.source import Source

# Making these takes a good part of the time of a short program, and all programs use the same few.
constant_at = lru_cache(maxsize=256)(Constant)
local_at = lru_cache(maxsize=256)(Local)
_global_at = lru_cache(maxsize=256)(Global)
_builtin_id = lru_cache(maxsize=1024)(BuiltinId)


def _integer_key(value: Any) -> tuple[Any]:
    """A source can give any number of large integers the same hash, but not their digits."""
    return (value if value.bit_length() <= 60 else hex(value),)


class Pools(Generic[V]):
    """The part of a `Builder` that gives out the addresses which all of a program's functions share."""

    def __init__(self, source: Source, parts: Parts[V], plugin: str) -> None:
        self.source = source
        self._parts = parts
        self._plugin = plugin
        self._values: list[Any] = []
        self._constants: dict[Any, Constant] = {}
        self._builtins: dict[str, Constant] = {}
        self._literals: dict[str, Constant] = {}
        self._globals: dict[str, Global] = {}
        self._fallbacks: set[str] = set()
        self._wanted: set[str] = set()

    def constant(self, value: V) -> Constant:
        """The address of a value. Contexts share it, so it must be immutable."""
        kind = type(value)
        # Equal values of other types can still differ, as 0.0 and -0.0 do.
        key = value if kind is str else _integer_key(value) if kind is int else id(value)
        if (found := self._constants.get(key)) is None:
            if kind not in self._parts.domains:
                raise PluginError(f"the constant {value!r} belongs to none of the machine's value domains")
            found = self._constants[key] = constant_at(len(self._values))
            self._values.append(self._parts.domains[int].fit(value) if kind is int else value)
        return found

    def builtin(self, name: str) -> Constant:
        """The address of the built-in `plugin.name`; a bare name is one of the machine's own plugin."""
        if (found := self._builtins.get(name)) is None:
            id = name if "." in name else f"{self._plugin}.{name}"
            if id not in self._parts.builtins and self._parts.builtin(id) is None:
                raise PluginError(f"the machine has no built-in {id!r}{self._advice(id)}")
            if (found := self._builtins.get(id)) is None:
                found = self._builtins[id] = constant_at(len(self._values))
                self._values.append(_builtin_id(id))
            self._builtins[name] = found
        return found

    def has_builtin(self, name: str) -> bool:
        """Whether `builtin` would find this name."""
        return self._parts.builtin(name if "." in name else f"{self._plugin}.{name}") is not None

    def offers(self, name: str) -> bool:
        """Whether a new context's globals start with a built-in of this name.

        Do not ask for the source of a module, whose program other machines may share.
        """
        return name in self._parts.prelude

    def _advice(self, id: str) -> str:
        plugin = id.rpartition(".")[0]
        if plugin != self._plugin:
            return "; another plugin's must be listed in MachineSpec.builtins"
        return suggest(id, (known for known in self._parts.builtins if known.startswith(f"{plugin}.")))

    def global_(self, name: str, *, fallback: bool = False, wanted: bool = False) -> Global:
        """The address of the global of this name.

        fallback  it is read only if another variable of that name is unset, so this makes it no input
        wanted    this use makes it an input even if the machine has a built-in of that name
        """
        if wanted:
            self._wanted.add(name)
        if not fallback:
            self._fallbacks.discard(name)
        elif name not in self._globals:
            self._fallbacks.add(name)
        if (found := self._globals.get(name)) is None:
            found = self._globals[name] = _global_at(len(self._globals))
        return found

    def _runs_scripts(self, callee: Address | str) -> bool:
        """Whether a call of this may change a global or a scoped slot."""
        return (
            not isinstance(callee, str)
            or self._parts.builtins[self._values[self.builtin(callee).index].id].calls
        )

    def literal(self, text: str, at: int) -> Constant:
        """A literal that the language does not own, read by the domain that does."""
        if text not in self._literals:
            readers = {
                domain.id: read
                for domain in self._parts.domains.values()
                for pattern, read in domain.literals.items()
                if re.fullmatch(pattern, text)
            }
            shown = text if len(text) <= 40 else text[:40] + "..."
            if not readers:
                message = f"no value domain of this machine reads the literal {shown}; a plugin can add one"
                raise self.source.error(message, at)
            if len(readers) > 1:
                raise self.source.error(f"{' and '.join(readers)} both read the literal {shown}", at)
            try:
                self._literals[text] = self.constant(readers.popitem()[1](text))
            except (ValueError, ArithmeticError) as error:
                raise self.source.error(f"bad literal {shown}: {error}", at) from None
        return self._literals[text]

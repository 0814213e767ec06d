"""Python's standard library for scripts: the host's own sources, on leaves that stand in for its C code."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

from guvm.plugin import Builtin, Library, Module, hookimpl
from guvm_python.extend import Table

from .catalog import LEAVES, LIBRARY_LEAVES, OFFERED
from .sources import find, leaf

__all__: list[str] = []

TABLE = Table(plugin="stdlib")
_OPEN = TABLE.scripts(__name__, "builtins")["open"]
# The library's own `open`, which `allow` and `deny` leave alone.
TABLE.script(str(_OPEN.source), name="library.open")


@hookimpl
def guvm_builtins() -> Iterator[Builtin[Any, Any, Any]]:
    return (declared for declared, _ in TABLE.entries.values())


@hookimpl
def guvm_modules() -> Iterator[Module | Library]:
    yield from (leaf(name, private=False) for name in LEAVES)
    yield from (leaf(name, private=True) for name in LIBRARY_LEAVES)
    yield Library(
        "sources", find, [name for name in OFFERED if name.partition(".")[0] in sys.stdlib_module_names]
    )

"""Looking up a key whose class has its own `__hash__`, without calling back from CPython's table.

A callback is slow, and the run cannot pause inside one. So script source hashes the key and compares it with
the stored keys that have that hash. The operation is then done quietly, on the one that it equals.
"""

from __future__ import annotations

from typing import Any

from guvm.plugin import FastPath, Handle

from . import fast
from .costs import METERED
from .mappings import DICTS
from .model import Instance, Probe, checked_hash, quiet
from .protocols import BareMethods
from .types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)

_TABLES = frozenset({*DICTS, set, frozenset})
_METHODS = {
    name: BareMethods(name)
    for name in ("__contains__", "__getitem__", "__setitem__", "get", "setdefault", "add")
}


def has_script_hash(table: Any, key: Any) -> bool:
    """Whether an operation on this key should be left to `by_script`."""
    return (
        type(key) is Instance
        and "__hash__" in key.cls.methods
        and type(table) in _TABLES
        and not quiet.active
    )


def by_script(handle: Handle, name: str, table: Any, key: Any, *rest: Any) -> Any:
    """The tail call that stands for the table's method of this name."""
    return handle.tail_call(_SCRIPTS["with_script_key"], name, table, key, key.cls.methods["__hash__"], rest)


def paths(name: str, operands: tuple[Any, ...], rest: str = "") -> list[FastPath]:
    """For a function that asks for `by_script`. Among the operands, `...` stands for the key."""
    key, table = "ab" if operands[0] is ... else "ba"
    arguments = f"{name!r}, {table}, {key}, {key}.cls.methods['__hash__'], ({rest and rest + ','})"
    kinds = tuple(Instance if kind is ... else kind for kind in operands)
    return [
        fast.forward(
            kinds,
            "with_key",
            arguments,
            f"'__hash__' in {key}.cls.methods",
            with_key=_SCRIPTS["with_script_key"],
        )
    ]


@BUILTINS.hidden(METERED, calls=False)
def keys_with_hash(handle: Handle, table: Any, key: Any, hashed: Any) -> list[Any]:
    """Those that CPython would compare with the key, in its order."""
    if type(table) not in _TABLES or type(key) is not Instance:
        raise TypeError("expected a table and a key")
    key.hashed = hashed = checked_hash(hashed)
    table.__contains__(probe := Probe(hashed))
    if len(probe.met) > 1:
        handle.charge(len(probe.met) >> 1)
    return [*probe.met.values()]


@BUILTINS.hidden(METERED)
def with_stored_key(handle: Handle, name: Any, table: Any, key: Any, stored: Any, rest: Any) -> Any:
    """`stored` is the table's own key that equals `key`, or else `key` itself."""
    method = _METHODS[name][type(table)] if type(name) is str and type(table) in _TABLES else None
    if method is None or type(key) is not Instance or type(rest) is not tuple or len(rest) > 1:
        raise TypeError("expected an operation on a table")
    before, quiet.active = quiet.active, type(stored) is Instance
    try:
        if type(stored) is Instance:
            stored.hashed = key.hashed
        return method(handle, table, stored, *rest)
    finally:
        quiet.active = before

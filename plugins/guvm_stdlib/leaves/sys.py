"""`sys`. Apart from Python's version, it tells of a machine that is the same everywhere."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import FREE, METERED, Table, pay_items, read_script

from ..catalog import LEAVES, LIBRARY_LEAVES

TABLE = Table("sys", plugin="stdlib")
TABLE.scripts(__name__, "sys_functions")
TABLE.members |= {
    "version": "{}.{}.{} (guvm)".format(*sys.version_info),
    "hexversion": sys.hexversion,
    "platform": "linux",
    "platlibdir": "lib",
    "byteorder": "little",
    "maxsize": sys.maxsize,
    "maxunicode": sys.maxunicode,
    "float_repr_style": "short",
    "dont_write_bytecode": True,
    "pycache_prefix": None,
    "builtin_module_names": tuple(sorted({*LEAVES, *LIBRARY_LEAVES})),
    "stdlib_module_names": sys.stdlib_module_names,
    **dict.fromkeys(("abiflags", "copyright", "executable"), ""),
    **dict.fromkeys(("prefix", "base_prefix", "exec_prefix", "base_exec_prefix"), "/"),
}


def _offer_state(name: str, initial: Any) -> None:
    state = TABLE.state(f"{name}_state", initial.copy, load=type(initial).copy)
    TABLE.hidden(FREE, name, calls=False)(lambda handle: handle.state(state))


_offer_state("interned", {})
_offer_state("recursion_limit", [1000])


@TABLE.hidden(METERED, calls=False)
def arguments(handle: Handle) -> list[str]:
    pay_items(handle, len(handle.arguments()))
    return [*handle.arguments()] or [""]


@TABLE.function(FREE, calls=False)
def getsizeof(handle: Handle, object: Any, default: Any = None) -> int:
    """Only the sizes of CPython's plain values mean anything, and the others' take time to work out."""
    plain = (int, bool, float, str, bytes, list, tuple, dict, set, frozenset, range, type(None))
    return sys.getsizeof(object) if type(object) in plain else 56


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

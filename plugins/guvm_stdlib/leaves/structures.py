"""`_structures`: the tuples with named fields that `sys`, `time` and `posix` give."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import Table, read_script

TABLE = Table("_structures", plugin="stdlib")
TABLE.members |= {"_VERSION": tuple(sys.version_info), "_HEXVERSION": sys.hexversion}
TABLE.members |= {"_FLOAT": tuple(sys.float_info), "_HASH": tuple(sys.hash_info)}
TABLE.scripts(__name__, "structures_functions")


def structure(handle: Handle, name: str, values: tuple[Any, ...]) -> Any:
    """A tail call that makes one. Its class is script code, so each context has its own."""
    return handle.tail_call(handle.builtin("stdlib._structures.make"), name, values)


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

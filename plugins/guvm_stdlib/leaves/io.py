"""`_io`. It is all script code, on the descriptors of `posix`."""

from __future__ import annotations

from guvm.plugin import Exports
from guvm_python.extend import Table, read_script

TABLE = Table("_io", plugin="stdlib")


def exports() -> Exports:
    parts = ("base", "text", "memory", "binary", "open")
    return TABLE.exports("".join(read_script(__name__, f"io_{part}") for part in parts))

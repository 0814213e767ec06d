"""`errno`, with the numbers that the errors of the context's files have."""

from __future__ import annotations

import errno

from guvm.plugin import Exports
from guvm_python.extend import Table, read_script

TABLE = Table("errno", plugin="stdlib")
TABLE.members |= {name: number for name, number in vars(errno).items() if name.startswith("E")}
TABLE.members["_NAMES"] = tuple(errno.errorcode.items())


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

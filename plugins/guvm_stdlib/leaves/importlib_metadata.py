"""`importlib.metadata`."""

from __future__ import annotations

import re

from guvm.plugin import Exports, Handle
from guvm_python.extend import METERED, Table, read_script

TABLE = Table("importlib.metadata", plugin="stdlib")


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name[:200]).lower()


@TABLE.hidden(METERED, calls=False)
def version_of(handle: Handle, name: str) -> str | None:
    handle.charge(200)
    versions = handle.modules.versions()
    return next((version for known, version in versions.items() if _normal(known) == _normal(name)), None)


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

"""`_imp`."""

from __future__ import annotations

from guvm.plugin import Exports, Failure, Handle
from guvm_python.extend import METERED, Table, read_script

TABLE = Table("_imp", plugin="stdlib")


@TABLE.hidden(METERED, calls=False)
def look_up(handle: Handle, name: str) -> tuple[str, bool] | None:
    """If scripts may import the module: its file, and whether it is a package."""
    handle.charge(200)
    try:
        module = handle.modules.find(name[:1000])
    except Failure:
        return None
    return module and (module.file, module.package)


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

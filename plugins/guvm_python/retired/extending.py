"""A retired module of which a part lives on."""

from __future__ import annotations

from guvm.plugin import Exports

from ..objects.natives import Table


def extending(living: Exports, table: Table) -> Exports:
    own = table.exports()
    members = {name: member for name, member in living.members.items() if not name.startswith("_")}
    return Exports(
        {**members, **own.members},
        domains=[*living.domains, *own.domains],
        builtins=[*living.builtins, *own.builtins],
    )

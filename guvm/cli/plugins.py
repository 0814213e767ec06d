"""`guvm plugins`."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from textwrap import fill
from typing import Any

from ..assembly.discovery import Registry
from ..assembly.installed import EXTENSIONS, MACHINES, PLUGINS, Entry, entries
from ..assembly.instruction_sets import check_usable
from ..assembly.plugins import Plugin
from ..core.errors import Error
from ..engines.display import printable
from .report import paint


def main(options: Namespace) -> int:
    registry = Registry()
    found = {entry.name: entry for entry in entries(PLUGINS, thorough=True)}
    modules = {entry.value for entry in found.values()}
    for group in (MACHINES, EXTENSIONS):  # A package that is listed only there is a mistake.
        found |= {entry.value: entry for entry in entries(group) if entry.value not in modules}
    records = [_record(registry, found[name]) for name in sorted(found)]
    if options.json:
        print(json.dumps(records, indent=2))
    else:
        print("\n\n".join("\n".join(_describe(record)) for record in records))
    return 0


def _record(registry: Registry, entry: Entry) -> dict[str, Any]:
    package, version = entry.package()
    record = {"name": entry.name, "module": entry.value, "package": package, "version": version}
    if entry.group != PLUGINS:
        return {**record, "error": f"it has an entry point in {entry.group!r}, but none in the group 'guvm'"}
    try:
        plugin = registry.load(entry.name)
        plugin.check_sources()
        # A set that is no addition may be meant for a configuration file to choose.
        check_usable(
            registry, plugin, [each for name, each in plugin.instruction_sets.items() if "." in name]
        )
    except Error as error:
        return {**record, "error": error.message}
    return {**record, "error": None, **_parts(plugin)}


def _parts(plugin: Plugin) -> dict[str, Any]:
    sets = {
        name: [kind.mnemonic for kind in offered.instructions]  # type: ignore[attr-defined]
        for name, offered in plugin.instruction_sets.items()
    }
    builtins = plugin.builtins.items()
    return {
        "machines": {name: list(spec.extensions) for name, spec in plugin.machines.items()},
        "domains": list(plugin.domains),
        "truthiness": list(plugin.truthiness),
        "builtins": [name for name, builtin in builtins if not builtin.hidden] + plugin.borrowed,
        "hidden_builtins": [name for name, builtin in builtins if builtin.hidden],
        "instruction_sets": sets,
        "modules": list(plugin.modules),
    }


def _describe(record: dict[str, Any]) -> Iterator[str]:
    package = f", from {record['package']} {record['version']}" if record["package"] else ""
    origin = f"({record['module']}{package})"
    yield f"{paint(record['name'], '1', sys.stdout)} {paint(origin, '2', sys.stdout)}"
    if record["error"]:
        yield paint(f"  {'FAILED':<18}{printable(record['error'])}", "31", sys.stdout)
        return
    machines = record["machines"].items()
    rows = [
        ("machines", [f"{name} ({' '.join(endings)})" if endings else name for name, endings in machines]),
        ("value domains", record["domains"]),
        ("truthiness", record["truthiness"]),
        ("built-ins", record["builtins"]),
        ("hidden built-ins", record["hidden_builtins"]),
        ("modules", record["modules"]),
        *(
            ("instructions", [f"{name}: {', '.join(found)}"])
            for name, found in record["instruction_sets"].items()
        ),
    ]
    for title, names in rows:
        if names:
            yield fill(", ".join(names), 100, initial_indent=f"  {title:<18}", subsequent_indent=" " * 20)

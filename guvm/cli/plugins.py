"""`guvm plugins`."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from importlib.metadata import EntryPoint, entry_points
from textwrap import fill
from typing import Any

from ..assembly.discovery import Registry
from ..assembly.plugins import Plugin
from ..core.errors import Error
from .report import paint, printable


def main(options: Namespace) -> int:
    registry = Registry()
    entries = {entry.name: entry for entry in entry_points(group="guvm")}
    modules = {entry.value for entry in entries.values()}
    for group in ("guvm.machines", "guvm.extensions"):  # a package that is listed only there is a mistake
        entries |= {entry.value: entry for entry in entry_points(group=group) if entry.value not in modules}
    records = [_record(registry, entries[name]) for name in sorted(entries)]
    if options.json:
        print(json.dumps(records, indent=2))
    else:
        print("\n\n".join("\n".join(_describe(record)) for record in records))
    return 0


def _record(registry: Registry, entry: EntryPoint) -> dict[str, Any]:
    record = {
        "name": entry.name,
        "module": entry.value,
        "package": entry.dist and entry.dist.name,
        "version": entry.dist and entry.dist.version,
    }
    if entry.group != "guvm":
        return {**record, "error": f"it has an entry point in {entry.group!r}, but none in the group 'guvm'"}
    try:
        plugin = registry.load(entry.name)
        plugin.check_sources()
    except Error as error:
        return {**record, "error": error.message}
    return {**record, "error": None, **_parts(plugin)}


def _parts(plugin: Plugin) -> dict[str, Any]:
    sets: dict[str, list[str]] = {}
    for offered in plugin.instruction_sets:
        sets.setdefault(offered.name, []).extend(kind.mnemonic for kind in offered.instructions)  # type: ignore[attr-defined]
    builtins = plugin.builtins.items()
    return {
        "machines": {name: list(spec.extensions) for name, spec in plugin.machines.items()},
        "domains": list(plugin.domains),
        "truthiness": list(plugin.truthiness),
        "builtins": [name for name, builtin in builtins if not builtin.hidden] + plugin.borrowed,
        "hidden_builtins": [name for name, builtin in builtins if builtin.hidden],
        "instruction_sets": sets,
    }


def _describe(record: dict[str, Any]) -> Iterator[str]:
    origin = f"({record['module']}, from {record['package']} {record['version']})"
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
        *(
            ("instructions", [f"{name}: {', '.join(found)}"])
            for name, found in record["instruction_sets"].items()
        ),
    ]
    for title, names in rows:
        if names:
            yield fill(", ".join(names), 100, initial_indent=f"  {title:<18}", subsequent_indent=" " * 20)

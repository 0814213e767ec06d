"""A description as plain text, for a language that has no form of its own for one."""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import indent

from attrs import asdict

from ...core.descriptions import Description, Entry


def as_text(description: Description) -> str:
    sections = {
        "The host's functions and variables": [line for each in description.globals for line in _entry(each)],
        **{
            f"The {'module' if group.kind == 'module' else 'class'} {group.name}": [
                *group.doc.splitlines(),
                *(f"{name} = {value!r}" for name, value in (group.cls.members if group.cls else ())),
                *(line for each in group.entries for line in _entry(each)),
            ]
            for group in (*description.classes, *description.host_modules)
        },
        "Built-ins": [", ".join(description.builtins)],
        "Modules": [", ".join(description.modules)],
        "Files": [", ".join(description.files)],
        "Limits": [", ".join(f"{k} {v:,}" for k, v in asdict(description.limits).items() if v is not None)],
    }
    found = (
        f"{title}:\n" + indent("\n".join(lines), "  ") for title, lines in sections.items() if any(lines)
    )
    return "\n\n".join([f"Scripts run on the machine {description.machine}.", *found]) + "\n"


def _entry(entry: Entry) -> Iterator[str]:
    if entry.parameters is None:
        yield f"{entry.name}: {entry.type}"
    else:
        listed = (
            f"{'...' * (each.kind is each.VAR_POSITIONAL)}{each.name}: {each.annotation}"
            + ("" if each.default is each.empty else f" = {each.default}")
            for each in entry.parameters
            if each.kind is not each.VAR_KEYWORD
        )
        yield f"{entry.name}({', '.join(listed)}) -> {entry.type}"
    yield from indent(entry.doc, "  ").splitlines()

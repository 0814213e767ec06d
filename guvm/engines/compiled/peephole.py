"""A container that is made and at once filled becomes one display, which CPython builds much faster."""

from __future__ import annotations

import re

from .lines import Line

_MADE = re.compile(r"(\w+) = (\{\}|(?<=s0 = )\[.*\])")  # an empty dict, or the call's new scope
_FILLED = re.compile(r"(\w+)\[('\w+'|\d+)\] = (\w+|\([^\[\]]*\))")


def merge_displays(lines: list[Line]) -> list[Line]:
    """The stored values are total terms, so the merged line fails only if the first one would have."""
    merged: list[Line] = []
    index = 0
    while index < len(lines):
        line = lines[index]
        index += 1
        made = _MADE.fullmatch(line.text)
        entries: dict[str, str] = {}
        while made and index < len(lines) and lines[index].depth == line.depth:
            filled = _FILLED.fullmatch(lines[index].text)
            if not filled or filled[1] != made[1] or re.search(rf"\b{made[1]}\b|\w\(|\.", filled[3]):
                break
            entries[filled[2]] = filled[3]
            index += 1
        if made and entries:
            if made[2] == "{}":
                display = f"{{{', '.join(f'{key}: {value}' for key, value in entries.items())}}}"
            else:
                items = (entries.get(str(slot), item) for slot, item in enumerate(made[2][1:-1].split(", ")))
                display = f"[{', '.join(items)}]"
            line = Line(f"{made[1]} = {display}", line.site, line.depth)
        merged.append(line)
    return merged

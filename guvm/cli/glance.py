"""A view for traces: it shows only the start of each value, and costs the run nothing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..assembly.view import View
from ..engines.run import Run, blame
from .report import clip, printable

_END = object()
_PATIENCE = 8  # empty pieces, each of which may stand for milliseconds of work


class Glance(View):
    def __init__(self, run: Run, note: Any, width: int) -> None:
        super().__init__(run, note=note)
        self._each = max(width // 4, 8)  # so that one large value hides no others
        self._room = 4 * width

    def show(self, value: Any) -> str:
        if self._room < 0:
            return "..."
        text, idle = "", 0
        for piece in self._pieces(value):
            text += piece[: self._each + 1]
            idle += not piece
            if len(text) > self._each or idle > _PATIENCE + len(text):
                text = clip(text + "...", self._each)
                break
        self._room -= len(text) + 1
        return printable(text)

    def _pieces(self, root: Any) -> Iterator[str]:
        parts = self._run.parts
        opened: list[tuple[Any, Iterator[Any]]] = []  # each value that is being shown, and its other pieces
        value = root
        while True:
            owner = value
            try:
                if opened:
                    owner = opened[-1][0]
                    value = next(opened[-1][1], _END)
                if value is _END:
                    opened.pop()
                elif opened and type(value) is str:
                    yield value
                elif type(value) not in parts.domains:
                    yield parts.function_text
                elif len(opened) > self._each or any(value is outer for outer, _ in opened):
                    yield "..."
                else:
                    shown = parts.domains[type(owner := value)].show(value)
                    opened.append((value, iter([shown] if isinstance(shown, str) else shown)))
            except Exception as raised:
                blame(raised, f"show of the domain {parts.domains[type(owner)].id}")
                raise
            if not opened:
                return

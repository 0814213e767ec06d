"""A view for traces: it shows only the start of each value, and costs the run nothing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..assembly.view import View
from ..engines.run import Run
from ..engines.signals import blame
from .report import clip, printable

_END = object()
_PATIENCE = 8  # empty pieces, each of which may stand for milliseconds of work


class Glance(View):
    def __init__(self, run: Run, note: Any, width: int) -> None:
        super().__init__(run, note=note)
        self._each = max(width // 4, 8)  # so that one large value hides no others
        self._room = width  # what is shown after this much would be cut off

    def show(self, value: Any) -> str:
        if self._room < 0:
            return "..."
        shown = self._open(value)
        text = printable(clip(shown if isinstance(shown, str) else self._start(value, shown), self._each))
        self._room -= len(text) + 1
        return text

    def _open(self, value: Any) -> str | Iterator[Any]:
        domain = self._run.parts.domains.get(type(value))
        try:
            shown = domain.show(value) if domain else self._run.parts.function_text
            return shown if isinstance(shown, str) else iter(shown)
        except Exception as raised:
            self._blame(raised, value)
            raise

    def _start(self, root: Any, pieces: Iterator[Any]) -> str:
        """Enough of a value's pieces to fill its share."""
        opened = {id(root): (root, pieces)}  # the values being shown, outermost first
        text, idle = "", 0
        while opened:
            if max(len(text), len(opened)) > self._each or idle > _PATIENCE + len(text):
                return text + "..."
            owner, pieces = next(reversed(opened.values()))
            try:
                piece = next(pieces, _END)
            except Exception as raised:
                self._blame(raised, owner)
                raise
            if piece is _END:
                opened.popitem()
            elif id(piece) in opened:
                text += "..."
            elif isinstance(shown := piece if type(piece) is str else self._open(piece), str):
                text += shown[: self._each + 1]
                idle += not shown
            else:
                opened[id(piece)] = (piece, shown)
        return text

    def _blame(self, raised: Exception, value: Any) -> None:
        blame(raised, f"show of the domain {self._run.parts.domains[type(value)].id}")

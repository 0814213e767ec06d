"""A trace as one self-contained web page."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterable
from importlib.resources import files
from io import StringIO
from typing import Any

from ..core.errors import Error
from ..core.program import Program
from ..core.source import Source
from ..engines.display import clip
from ..host.tools.steps import Step

_OUTPUT = 100_000  # characters of the program's output
_AROUND = 40  # source lines kept on each side of one that runs
_LINE = 2000  # characters of each


class Page(StringIO):
    """Collects the steps. It is also the program's output, which it passes on and keeps the start of."""

    def __init__(self, program: Program, path: str, modules: Iterable[str]) -> None:
        super().__init__()
        self._program, self._path = program, path
        #: The number of each source that has run: the program's own, then its modules'.
        self._files = {program.source: 0}
        self._steps: list[list[Any]] = []
        self._output: list[tuple[int, str]] = []  # after how many steps each piece came
        self._room = _OUTPUT
        for name in (program.source.name, *modules):
            if os.path.exists(path) and os.path.exists(name) and os.path.samefile(path, name):
                raise Error(f"--html would overwrite the program itself, {path}")
        self._store("", "a")  # a wrong path is better found before the run

    def write(self, text: str) -> int:
        if self._room >= 0:
            kept = text if len(text) <= self._room else text[: self._room] + "\n... (the rest is left out)"
            self._output.append((len(self._steps), kept))
            self._room -= len(text)
        return sys.stdout.write(text)

    def add(self, step: Step) -> None:
        file = self._files.setdefault(step.source, len(self._files))
        at = step.location
        place = (at.line, at.column, clip(at.function, 80)) if at else (0, 0, "")
        self._steps.append([file, *place, step.depth, step.text, step.state])

    def save(self, error: str = "") -> None:
        data = {
            "machine": self._program.machine,
            "files": [(source.name, self._lines(source, file)) for source, file in self._files.items()],
            "steps": self._steps,
            "output": self._output,
            "error": clip(error, _LINE),
        }
        # With no `<` in it, nothing in the data can end its element.
        payload = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
        template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
        self._store(template.replace("{{data}}", payload), "w")

    def _lines(self, source: Source, file: int) -> list[tuple[int, str]]:
        lines = source.text.removesuffix("\n").split("\n")
        visited = {step[1] for step in self._steps if step[0] == file} or {1}
        kept = {n for line in visited for n in range(max(line - _AROUND, 1), line + _AROUND + 1)}
        return [(n, clip(lines[n - 1], _LINE)) for n in sorted(kept) if n <= len(lines)]

    def _store(self, text: str, mode: str) -> None:
        try:
            with open(self._path, mode, encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise Error(f"cannot write {self._path}: {error.strerror}") from None

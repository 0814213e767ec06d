"""A context's own files as a Python mapping."""

from __future__ import annotations

from collections.abc import Iterator, MutableMapping
from typing import Any

from ..core.errors import ConfigError
from ..core.files import File
from ..engines.files import Files, own_files, put
from .state import NESTED, READ, ContextState
from .surroundings import absolute, content_of


class OwnFiles(MutableMapping[str, bytes]):
    """By absolute path: those that the host gave as bytes or text, and those that scripts have written."""

    def __init__(self, context: ContextState) -> None:
        self._context = context

    def _files(self) -> Files:
        run = self._context._run
        return run.surroundings.open(run.context.states)

    def _find(self, path: object) -> File:
        try:
            file = self._files().find(absolute(path))
        except (OSError, ConfigError):
            raise KeyError(path) from None
        if file.data is None:
            raise KeyError(path)
        return file

    def __getitem__(self, path: str) -> bytes:
        return self._context._locked(READ, lambda _: bytes(self._find(path).data or b""))

    def __setitem__(self, path: str, content: Any) -> None:
        self._context._locked(NESTED, self._put, absolute(path), content_of(path, content))

    def _put(self, _: bool, path: str, content: bytes) -> None:
        try:
            put(self._files(), path, content)
        except OSError as error:
            raise ConfigError(f"cannot make the file {path}: {error.strerror}") from None
        self._context._run.memory.note(len(content))

    def __delitem__(self, path: str) -> None:
        self._context._locked(NESTED, self._remove, path)

    def _remove(self, _: bool, path: str) -> None:
        self._find(path)
        self._files().remove(absolute(path))

    def _paths(self) -> list[str]:
        return self._context._locked(READ, lambda _: [path for path, _ in own_files(self._files().find("/"))])

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths())

    def __len__(self) -> int:
        return len(self._paths())

    def __repr__(self) -> str:
        return f"<guvm files: {', '.join(self)}>"

"""A folder of the host's disk, or one file, lent for reading."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable

from attrs import field, frozen

from .files import is_name

# Opening a pipe would wait for its writer. A link at the end was made after the path was checked.
_FLAGS = sum(getattr(os, name, 0) for name in ("O_RDONLY", "O_NONBLOCK", "O_NOFOLLOW", "O_BINARY"))


def _missing() -> OSError:
    return OSError(errno.ENOENT, os.strerror(errno.ENOENT))


def _real(path: str | os.PathLike[str]) -> str:
    return os.path.realpath(path)


@frozen
class DiskMount:
    """Only plain files and folders show, and only links that lead to those inside the mount."""

    root: str = field(converter=_real)
    #: Says of a name whether it is hidden.
    hides: Callable[[str], bool] | None = None

    def _locate(self, path: str) -> tuple[str, os.stat_result]:
        names = path.split("/") if path else []
        if not all(map(is_name, names)) or (self.hides and any(map(self.hides, names))):
            raise _missing()
        try:
            real = os.path.realpath(os.path.join(self.root, *names), strict=True)
            inside = os.path.commonpath((self.root, real)) == self.root
        except (OSError, ValueError):  # Any other error could tell what lies at the far end of a link.
            raise _missing() from None
        if not inside:
            raise _missing()
        found = os.stat(real)
        if not (stat.S_ISREG(found.st_mode) or stat.S_ISDIR(found.st_mode)):
            raise _missing()
        return real, found

    def stat(self, path: str, /) -> tuple[bool, int, float]:
        found = self._locate(path)[1]
        folder = stat.S_ISDIR(found.st_mode)
        return folder, 0 if folder else found.st_size, found.st_mtime

    def _shows(self, folder: str, entry: os.DirEntry[str]) -> bool:
        if not is_name(entry.name) or (self.hides and self.hides(entry.name)):
            return False
        if not entry.is_symlink():
            return entry.is_file() or entry.is_dir()
        try:
            self._locate(f"{folder}/{entry.name}".lstrip("/"))
        except OSError:
            return False
        return True

    def read(self, path: str, offset: int, size: int, /) -> bytes:
        real, found = self._locate(path)
        if offset >= found.st_size:
            return b""
        with open(os.open(real, _FLAGS), "rb") as file:
            if not os.path.samestat(os.fstat(file.fileno()), found):
                raise _missing()
            file.seek(offset)
            return file.read(min(size, found.st_size - offset))

    def list(self, path: str, /) -> list[str]:
        with os.scandir(self._locate(path)[0]) as entries:
            return [entry.name for entry in entries if self._shows(path, entry)]

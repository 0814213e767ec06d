"""The files and the input of a run with `--save`."""

from __future__ import annotations

import errno
import io
import os
import stat
from collections.abc import Iterable
from contextlib import suppress

from ..core.errors import ConfigError


def check_target(path: str, keep: Iterable[str | None]) -> None:
    """Refuse before any work is done that could not be saved."""
    folder = os.path.dirname(os.path.realpath(path))
    if path in ("", "-") or path.endswith(os.sep) or (os.path.exists(path) and not os.path.isfile(path)):
        raise ConfigError(f"--save needs a regular file, not {path!r}")
    if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise ConfigError(f"cannot save the state to {path}: its folder is missing or read-only")
    for other in keep:
        if other and os.path.exists(other) and os.path.exists(path) and os.path.samefile(path, other):
            raise ConfigError(f"--save would overwrite {other}; name another file")


def replace_file(path: str, content: bytes) -> None:
    """Whatever happens, the file holds either its old content or all of the new."""
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".guvm-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            with suppress(FileNotFoundError):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.remove(temporary)
        raise
    _sync_folder(os.path.dirname(target))


def _sync_folder(folder: str) -> None:
    """A rename survives a power cut only once its folder is on the disk too."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # Windows opens no folders, and elsewhere one may be write-only.
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):  # Some file systems cannot.
            raise
    finally:
        os.close(descriptor)


class LineReader(io.RawIOBase):
    """Never reads past the end of a line, so the rest of the input is there for the next command."""

    name = "<stdin>"

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._rewinds = stat.S_ISREG(os.fstat(descriptor).st_mode)

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        if not self._rewinds:
            return io.FileIO(self._descriptor, closefd=False).readline(size)  # a byte at a time
        line, end, rest = os.read(self._descriptor, max(size, 1)).partition(b"\n")
        os.lseek(self._descriptor, -len(rest), os.SEEK_CUR)
        return line + end

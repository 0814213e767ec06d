"""The operations on a context's files. Nothing here writes to the host's disk."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..core.errors import LimitError
from ..core.files import LONGEST_NAME, LONGEST_PATH, File, Mount, Stat, is_name
from ..core.host_signals import is_from_signal_handler

_PIECE = 1 << 22  # bytes that are copied between two looks at the clock
_LARGEST = (1 << 63) - 1
_FILE_BYTES = 500  # a file with its name
_DISK = 50  # fuel for asking a mount


def _error(number: int, path: str | None = None) -> OSError:
    return OSError(number, os.strerror(number), *([] if path is None else [path]))


class Files:
    """A context's tree of files, from `Handle.files`. Each method charges and reserves for its work.

    A path has `/` between its names, and starts at the working directory unless it starts with one. What
    goes wrong is an `OSError` with POSIX's `errno`. There are no links.
    """

    __slots__ = ("_charge", "_mounts", "_now", "_reserve", "_tree")

    def __init__(
        self,
        tree: dict[str, Any],
        mounts: Mapping[str, bytes | Mount],
        now: Callable[[], float],
        charge: Callable[[int], None] = lambda fuel: None,
        reserve: Callable[[int], None] = lambda size: None,
    ) -> None:
        self._tree, self._mounts, self._now = tree, mounts, now
        self._charge, self._reserve = charge, reserve

    # By path

    def find(self, path: str) -> File:
        """The file or folder at this path."""
        *_, file = self._walk(path)
        if file is None:
            raise _error(errno.ENOENT, path)
        return file

    def open(self, path: str, create: bool = False, exclusive: bool = False) -> File:
        """Like `find`. With `create` a missing file is made, and with `exclusive` too it must be missing."""
        if not create:
            return self.find(path)
        names, folder, file = self._walk(path)
        if file is not None and exclusive:
            raise _error(errno.EEXIST, path)
        if path.endswith("/") or (file is not None and file.entries is not None):
            raise _error(errno.EISDIR, path)
        return file or self._create(folder, names[-1], False)

    def mkdir(self, path: str) -> File:
        """Make a folder in one that exists."""
        names, folder, file = self._walk(path.rstrip("/") or path)
        if file is not None:
            raise _error(errno.EEXIST, path)
        return self._create(folder, names[-1], True)

    def remove(self, path: str) -> None:
        """Remove a file."""
        names, folder, file = self._movable(path)
        if file.entries is not None:
            raise _error(errno.EISDIR, path)
        self._unlink(folder, names[-1])

    def rmdir(self, path: str) -> None:
        """Remove an empty folder."""
        names, folder, file = self._movable(path)
        if self._names(file, path):
            raise _error(errno.ENOTEMPTY, path)
        self._unlink(folder, names[-1])

    def rename(self, old: str, new: str) -> None:
        """Move a file or a folder. It takes the place of a file, or of an empty folder."""
        names, folder, file = self._movable(old)
        new_names, new_folder, replaced = self._walk(new)
        if replaced is file:
            return
        if new_names[: len(names)] == names:
            raise _error(errno.EINVAL, old)
        if file.entries is None and new.endswith("/"):
            raise _error(errno.ENOTDIR, old)
        if replaced is not None:
            self._movable(new)
            if file.entries is None and replaced.entries is not None:
                raise _error(errno.EISDIR, old)
            if file.entries is not None and self._names(replaced, old):
                raise _error(errno.ENOTEMPTY, old)
        self._reserve(_FILE_BYTES)
        self._unlink(folder, names[-1])
        self._link(new_folder, new_names[-1], file)
        inside = self._tree["cwd"].split("/")[1:]
        if inside[: len(names)] == names:
            self._tree["cwd"] = "/".join(["", *new_names, *inside[len(names) :]])[:LONGEST_PATH]

    def cwd(self) -> str:
        """The working directory."""
        path: str = self._tree["cwd"]
        return path

    def chdir(self, path: str) -> None:
        """Change the working directory."""
        if self.find(path).entries is None:
            raise _error(errno.ENOTDIR, path)
        self._tree["cwd"] = "/" + "/".join(self._walk(path)[0])

    # By file

    def stat(self, file: File) -> Stat:
        """What is known of a file or a folder."""
        self._charge(2)
        size, modified = len(file.data or b""), file.modified
        if file.origin and (modified is None or (file.data is None and file.entries is None)):
            _, size, changed = self._ask(file.origin, "stat")
            modified = float(changed) if modified is None else modified
        return Stat(file.entries is not None, size, modified or 0.0, file.mode, file.inode)

    def update(self, file: File, *, mode: int | None = None, modified: float | None = None) -> None:
        """Set a file's permission bits or its time."""
        self._charge(2)
        file.mode = file.mode if mode is None else mode & 0o7777
        file.modified = file.modified if modified is None else float(modified)

    def read(self, file: File, offset: int, size: int) -> bytes:
        """Up to `size` bytes; fewer only at the end."""
        self._check(file, offset, size)
        data = file.data
        end = min(offset + size, self.stat(file).size if data is None else len(data))
        self._reserve(2 * max(end - offset, 0))
        pieces = []
        for start in range(offset, end, _PIECE):
            self._charge((count := min(_PIECE, end - start)) >> 9)
            pieces.append(
                self._ask(file.origin, "read", start, count) if data is None else data[start : start + count]
            )
        return b"".join(pieces)

    def write(self, file: File, offset: int, data: bytes | bytearray | memoryview) -> None:
        """Write all of `data`. A gap before it is filled with zeros, which take memory like any bytes."""
        with memoryview(data) as whole, whole.cast("B") as view:
            self._check(file, offset, len(view))
            if not view:
                return
            own = self._grown(file, offset + len(view))
            for start in range(0, len(view), _PIECE):
                self._charge((count := min(_PIECE, len(view) - start)) >> 9)
                own[offset + start : offset + start + count] = view[start : start + count]

    def truncate(self, file: File, size: int) -> None:
        """Cut a file to this size, or fill it with zeros."""
        self._check(file, size, 0)
        if type(file.data) is not bytearray:
            file.data = self.read(file, 0, size)
        del self._grown(file, size)[size:]

    def _check(self, file: File, offset: int, size: int) -> None:
        self._charge(2)
        if file.entries is not None:
            raise _error(errno.EISDIR)
        if offset < 0 or size < 0:
            raise _error(errno.EINVAL)

    def _grown(self, file: File, size: int) -> bytearray:
        """The file's own bytes, about to change, and at least this many."""
        if size > _LARGEST:
            raise _error(errno.EFBIG)
        if not isinstance(own := file.data, bytearray):
            own = file.data = bytearray(self.read(file, 0, _LARGEST))
        file.origin, file.modified = None, self._now()
        self._reserve(max(size - len(own), 0))
        while len(own) < size:
            self._charge((count := min(_PIECE, size - len(own))) >> 9)
            own += bytes(count)
        return own

    # The tree

    def _walk(self, path: str) -> tuple[list[str], File, File | None]:
        """The names from the root, the folder around the last of them, and its file if there is one."""
        if not path or "\0" in path[: LONGEST_PATH + 1]:
            raise _error(errno.EINVAL if path else errno.ENOENT, path)
        whole = path if path[0] == "/" else f"{self._tree['cwd']}/{path[: LONGEST_PATH + 1]}"
        if len(whole) > LONGEST_PATH:
            raise _error(errno.ENAMETOOLONG, path)
        steps = [name for name in whole.split("/") if name]
        self._charge(4 + len(steps))
        names: list[str] = []
        files: list[Any] = [self._tree["root"]]
        for name in steps:
            if files[-1] is None or files[-1].entries is None:
                raise _error(errno.ENOENT if files[-1] is None else errno.ENOTDIR, path)
            if len(name) > LONGEST_NAME:
                raise _error(errno.ENAMETOOLONG, path)
            if name == ".." and names:
                del names[-1], files[-1]
            elif name not in (".", ".."):
                names.append(name)
                files.append(self._entry(files[-1], name))
        if path[-1] == "/" and files[-1] is not None and files[-1].entries is None:
            raise _error(errno.ENOTDIR, path)
        return names, files[-2 if names else 0], files[-1]

    def _entry(self, folder: File, name: str) -> File | None:
        entries: Any = folder.entries
        file: File | None = entries.get(name)
        if file is None and folder.origin and name not in folder.removed:
            origin = folder.origin[0], f"{folder.origin[1]}/{name}".lstrip("/")
            try:
                file = entries[name] = self._new(self._ask(origin, "stat")[0], origin)
            except FileNotFoundError:
                return None
        return file

    def _names(self, folder: File, path: str) -> list[str]:
        if folder.entries is None:
            raise _error(errno.ENOTDIR, path)
        names = set(folder.entries)
        if folder.origin and self._has_mount(folder.origin[0]):
            names.update(name for name in self._ask(folder.origin, "list") if is_name(name))
            names.difference_update(folder.removed)
        self._charge(len(names))
        self._reserve(100 * len(names))
        return sorted(names)

    def _movable(self, path: str) -> tuple[list[str], File, File]:
        names, folder, file = self._walk(path)
        if file is None:
            raise _error(errno.ENOENT, path)
        if not names or (file.entries is not None and file.origin and not file.origin[1]):
            raise _error(errno.EBUSY, path)
        if path.rstrip("/").rpartition("/")[2] in (".", ".."):
            raise _error(errno.EINVAL, path)
        return names, folder, file

    def _new(self, folder: bool, origin: tuple[str, str] | None = None) -> File:
        self._reserve(_FILE_BYTES + (len(origin[1]) if origin else 0))
        self._tree["inodes"] += 1
        return File(self._tree["inodes"], folder, origin)

    def _create(self, folder: File, name: str, is_folder: bool) -> File:
        self._link(folder, name, file := self._new(is_folder))
        file.modified = folder.modified
        return file

    def _link(self, folder: File, name: str, file: File) -> None:
        entries: Any = folder.entries
        folder.modified, entries[name] = self._now(), file
        if folder.removed:
            folder.removed.discard(name)

    def _unlink(self, folder: File, name: str) -> None:
        entries: Any = folder.entries
        folder.modified = self._now()
        del entries[name]
        if folder.origin:
            folder.removed = removed = folder.removed or set()
            removed.add(name)

    def _has_mount(self, place: str) -> bool:
        """A context can be restored without one."""
        return not isinstance(self._mounts.get(place, b""), bytes)

    def _ask(self, origin: Any, method: str, *arguments: int) -> Any:
        """Of a mount's error only the number is kept, since its text may have one of the host's paths."""
        self._charge(_DISK)
        if not self._has_mount(origin[0]):
            raise _error(errno.ENOENT)
        try:
            return getattr(self._mounts[origin[0]], method)(origin[1], *arguments)
        except Exception as error:
            if isinstance(error, LimitError) or is_from_signal_handler(error):
                raise
            number = error.errno if isinstance(error, OSError) else None
        raise _error(number or errno.EIO)

    def list(self, path: str) -> list[str]:
        """The names in a folder, sorted."""
        return self._names(self.find(path), path)


def put(files: Files, path: str, content: bytes | Mount) -> None:
    """For the host: put bytes or a mount at an absolute path, with the folders above it."""
    above, _, name = path.rpartition("/")
    for end in range(2, len(names := above.split("/")) + 1):
        if files._walk(folder := "/".join(names[:end]))[2] is None:
            files.mkdir(folder)
    if isinstance(content, bytes):
        file = files.open(path, create=True)
        file.data, file.origin, file.modified = content, None, files._now()
        return
    if name:
        files._link(files._walk(path)[1], name, files._new(files._ask((path, ""), "stat")[0], (path, "")))
    else:
        files._tree["root"].origin = path, ""
    files._tree["mounted"].append(path)


def own_files(root: File) -> Iterator[tuple[str, File]]:
    """The files whose bytes the context holds. Renaming can bury one too deep for any path to reach."""
    pending = [("", root)]
    while pending:
        path, file = pending.pop()
        if file.data is not None and len(path) <= LONGEST_PATH:
            yield path, file
        elif file.entries and len(path) < LONGEST_PATH:
            pending += [(f"{path}/{name}", file.entries[name]) for name in sorted(file.entries, reverse=True)]

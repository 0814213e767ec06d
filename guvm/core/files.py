"""A context's file tree as data, and what it needs from a folder that is mounted in it."""

from __future__ import annotations

import sys
from binascii import a2b_base64, b2a_base64
from typing import Any, NamedTuple, Protocol, final

LONGEST_NAME, LONGEST_PATH = 255, 4096


class Stat(NamedTuple):
    """What is known of a file or a folder."""

    folder: bool
    size: int = 0
    #: Seconds since 1970.
    modified: float = 0.0
    #: The permission bits. They are kept, and bind nobody.
    mode: int = 0
    #: Differs between any two files of a context.
    inode: int = 0


class Mount(Protocol):
    """Files that the host lends, to be read. A path is relative, with `/`; the mount's own top is "".

    A method may raise `OSError`, of which only the `errno` is used.
    """

    def stat(self, path: str, /) -> tuple[bool, int, float]:
        """Whether it is a folder, its size, and when it was changed."""

    def list(self, path: str, /) -> list[str]:
        """The names in a folder."""

    def read(self, path: str, offset: int, size: int, /) -> bytes:
        """Fewer than `size` bytes only at the end."""


@final
class File:
    """A file or a folder, apart from its name. It stays usable after it is renamed or removed."""

    __slots__ = ("data", "entries", "inode", "mode", "modified", "origin", "removed")

    def __init__(self, inode: int, folder: bool, origin: tuple[str, str] | None = None) -> None:
        self.inode = inode
        self.mode = 0o755 if folder else 0o644
        #: None while the mount knows.
        self.modified: float | None = None if origin else 0.0
        #: For one that lies over a mounted one: where that mount was put, and the path inside it.
        self.origin = origin
        #: A file's bytes. None for a folder, and for a mounted file that is unchanged.
        self.data: bytes | bytearray | None = None if folder or origin else b""
        #: None for a file. A mounted folder's entries are added as they are looked up.
        self.entries: dict[str, File] | None = {} if folder else None
        #: The names in the mounted folder that no longer show.
        self.removed: tuple[()] | set[str] = ()


def is_name(name: object) -> bool:
    """Whether a folder may have an entry of this name."""
    if type(name) is not str or name in ("", ".", ".."):
        return False
    return len(name) <= LONGEST_NAME and "/" not in name and "\0" not in name


def contents_of(file: File) -> list[File]:
    return [*file.entries.values()] if file.entries else []


def size_of(file: File) -> int:
    names = (*(file.entries or ()), *file.removed, *(file.origin or ()))
    return 160 + sum(map(sys.getsizeof, (file.data, file.entries, file.removed, *names)))


def encode(file: File) -> list[Any]:
    data = None if file.data is None else b2a_base64(file.data, newline=False).decode()
    names = None if file.entries is None else [*file.entries]
    return [file.inode, file.mode, file.modified, file.origin, data, names, sorted(file.removed)]


def decode(saved: Any) -> File:
    inode, mode, modified, origin, data, names, removed = saved
    if not all(type(number) is int and 0 <= number < 1 << 62 for number in (inode, mode)):
        raise ValueError("a file's inode and mode must be whole numbers")
    if origin is not None and [*map(type, origin)] != [str, str]:
        raise ValueError("a mounted file must have two paths")
    if not (type(modified) is float or (modified is None and origin)):
        raise ValueError("a file must have a time")
    if (names is not None and data is not None) or not (names is not None or data is not None or origin):
        raise ValueError("a file must have either bytes or entries")
    if not all(map(is_name, (*(names or ()), *removed))):
        raise ValueError("a folder has an impossible name in it")
    file = File(inode, names is not None, origin and tuple(origin))
    file.mode, file.modified, file.removed = mode, modified, set(removed) or ()
    file.data = None if data is None else a2b_base64(data)
    file.entries = None if names is None else dict.fromkeys(names, file)  # until it is filled
    return file


def fill(_: object, file: File, entries: list[Any]) -> None:
    if len(entries) != len(file.entries or ()) or any(type(entry) is not File for entry in entries):
        raise ValueError("a folder must have one file for each name")
    if file.entries:
        file.entries = dict(zip(file.entries, entries, strict=True))


def new_tree() -> dict[str, Any]:
    """The state of a context's files. `mounted` has the places at which a mount has been put."""
    return {"root": File(1, True), "cwd": "/", "inodes": 1, "mounted": []}


def load_tree(tree: Any) -> dict[str, Any]:
    """Check a saved tree."""
    if {key: type(value) for key, value in tree.items()} != {k: type(v) for k, v in new_tree().items()}:
        raise ValueError("expected a tree of files")
    if tree["root"].entries is None or tree["cwd"][:1] != "/" or len(tree["cwd"]) > LONGEST_PATH:
        raise ValueError("a tree needs a root and a working directory")
    seen, files = set(), [tree["root"]]
    for file in files:
        if file in seen:
            raise ValueError("a file has two names")
        seen.add(file)
        files += contents_of(file)
    return {**tree, "mounted": [place for place in tree["mounted"] if type(place) is str]}

"""Modules that are files in a folder. A folder is a package, whose source is its script `__init__`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from importlib.machinery import EXTENSION_SUFFIXES
from os import PathLike

from .errors import Failure
from .files import Mount
from .modules import Exports, Module
from .mounts import DiskMount
from .source import MAX_FILE

_MAIN = "__init__"


def find_in_folder(
    folder: str | PathLike[str], name: str, extensions: Sequence[str], shown: str = "/lib"
) -> Module | None:
    """For a `Library`: the module with this dotted name among the scripts under a folder, or `None`.

    extensions  those of the machine's scripts
    shown       what stands for the folder in the module's `file`, so that no path of the host's shows

    Raises a `Failure` for a module that is there only as a C extension.
    """
    return find_in_mount(DiskMount(folder), name, name.split("."), extensions, shown)


def find_in_mount(
    mount: Mount, name: str, steps: Sequence[str], extensions: Sequence[str], shown: str
) -> Module | None:
    """The module `name`, which `steps` lead to from the mount's top."""
    if not all(step and "/" not in step for step in steps):
        return None
    path = "/".join(steps)
    is_folder, main = _kind(mount, path), f"{path}/{_MAIN}".lstrip("/")
    stems = [main] * bool(is_folder) + [path] * bool(path)
    files = [stem + extension for stem in stems for extension in extensions]
    for file in files if path or is_folder else [""]:
        if _kind(mount, file) is False:
            load = partial(_read, mount, file, name)
            return Module(name, load, file=f"{shown}/{file}".rstrip("/"), package=file.startswith(main))
    if any(_kind(mount, stem + suffix) is False for stem in stems for suffix in EXTENSION_SUFFIXES):
        raise c_extension(name)
    if not is_folder or "__pycache__" in steps:
        return None
    return Module(name, Exports, file=f"{shown}/{main}{''.join(extensions[:1])}", package=True)


def c_extension(name: str) -> Failure:
    advice = "the host can offer what is needed of it as functions, in `modules`"
    return Failure(f"{name!r} is a C extension, which scripts cannot import; {advice}", "import")


def _kind(mount: Mount, path: str) -> bool | None:
    """Whether it is a folder; None if there is nothing."""
    try:
        return mount.stat(path)[0]
    except OSError:
        return None


def _read(mount: Mount, path: str, name: str) -> Exports:
    try:
        return Exports(source=mount.read(path, 0, MAX_FILE + 1) or "\n")  # an empty file is a script too
    except OSError as error:
        raise Failure(f"cannot read the source of the module {name!r}: {error.strerror}", "import") from None

"""`posix`: the context's own files, as the system calls that `os` and `_io` are made of."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable
from functools import wraps
from typing import Any

from guvm.plugin import Exports, File, Files, Handle
from guvm_python.extend import (
    FREE,
    METERED,
    MISSING,
    bytes_of,
    call_special,
    error,
    float_of,
    index_of,
    pay_text,
    read_script,
    type_name,
)

from . import descriptors as fd
from .descriptors import TABLE, Description, described, descriptors, number_of, os_error
from .permissions import CHANCE, CLOCK, require
from .structures import structure

TABLE.scripts(__name__, "posix_functions")

_LONGEST_PATH, _PIECE = 4096, 1 << 16
_FOLDER, _FILE, _DEVICE = 0o040000, 0o100000, 0o020666
_USER = 1000

TABLE.members |= {"O_RDONLY": 0, "O_WRONLY": fd.WRITE_ONLY, "O_RDWR": fd.READ_WRITE, "O_ACCMODE": 3}
TABLE.members |= {"O_CREAT": fd.CREATE, "O_EXCL": fd.EXCLUSIVE, "O_TRUNC": fd.TRUNCATE, "O_APPEND": fd.APPEND}
TABLE.members |= {
    "O_DIRECTORY": fd.DIRECTORY,
    "O_NONBLOCK": 0o4000,
    "O_NOFOLLOW": 0o400000,
    "O_CLOEXEC": 1 << 19,
}
TABLE.members |= {"F_OK": 0, "X_OK": 1, "W_OK": 2, "R_OK": 4, "EX_OK": 0}


def _system_call(*names: str, paths: int = 0, hidden: bool = False) -> Callable[[Callable[..., Any]], Any]:
    """Declare a function whose `OSError` is the script's, and names the first `paths` arguments."""

    def declare(function: Callable[..., Any]) -> Any:
        parameters = function.__code__.co_varnames[1 : 1 + paths]

        @wraps(function)
        def call(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
            try:
                return function(handle, *arguments, **keywords)
            except OSError as raised:
                if raised.errno is None:  # A signal handler of the host's raised it.
                    raise
                number = raised.errno
            given = [*arguments[:paths], *(keywords[name] for name in parameters if name in keywords)]
            shown = [each if isinstance(each, int | None) else fspath(handle, each) for each in given]
            named = dict(zip(("filename", "filename2"), shown, strict=False))
            reason = os.strerror(number)
            raise error(type(OSError(number, "")), number, reason, errno=number, strerror=reason, **named)

        for name in names or [function.__name__.strip("_")]:
            (TABLE.hidden if hidden else TABLE.function)(METERED, name)(call)
        return function

    return declare


@_system_call()
def fspath(handle: Handle, path: Any) -> Any:
    if isinstance(path, str | bytes):
        return path
    found = call_special(handle, path, "__fspath__")
    if found is MISSING:
        raise TypeError(f"expected str, bytes or os.PathLike object, not {type_name(path)}")
    if not isinstance(found, str | bytes):
        raise TypeError(
            f"expected {type_name(path)}.__fspath__() to return str or bytes, not {type_name(found)}"
        )
    return found


def _files(handle: Handle) -> Files:
    files: Files = handle.files()
    return files


def _path(handle: Handle, path: Any, *folders: Any) -> str:
    if any(folder is not None for folder in folders):
        raise NotImplementedError("dir_fd unavailable on this platform")
    path = fspath(handle, path)
    if isinstance(path, bytes):
        text = bytes.__getitem__(path, slice(_LONGEST_PATH + 1)).decode(errors="surrogateescape")
    else:
        text = str.__getitem__(path, slice(_LONGEST_PATH + 1))
    if "\0" in text:
        raise ValueError("embedded null byte")
    return text


def _file(handle: Handle, path: Any, folder: Any = None) -> File | int:
    """What a path or a descriptor leads to."""
    if isinstance(path, int | Description):
        return described(handle, path).file
    text = _path(handle, path, folder)
    return fd.NULL if text == "/dev/null" else _files(handle).find(text)


def _offset(handle: Handle, value: Any) -> int:
    number = index_of(handle, value)
    if number.bit_length() > 63:
        raise OverflowError("Python int too large to convert to C long")
    return number


# Open files


@_system_call(paths=1, hidden=True)
def describe(handle: Handle, path: Any, flags: Any, mode: Any = 0o666) -> Description:
    text, flags, mode, files = (
        _path(handle, path),
        abs(number_of(handle, flags)),
        number_of(handle, mode),
        _files(handle),
    )
    if text == "/dev/null":
        return Description(fd.NULL, flags)
    try:
        file = files.open(text, bool(flags & fd.CREATE), exclusive=True)
        if flags & fd.CREATE:
            files.update(file, mode=mode & 0o755)
    except FileExistsError:
        if flags & fd.EXCLUSIVE:
            raise
        file = files.open(text, create=True)
    folder = files.stat(file).folder
    if folder and flags & 3:
        raise os_error(errno.EISDIR)
    if flags & fd.DIRECTORY and not folder:
        raise os_error(errno.ENOTDIR)
    if flags & fd.TRUNCATE and flags & 3:
        files.truncate(file, 0)
    return Description(file, flags)


@_system_call(paths=1)
def open_(handle: Handle, path: Any, flags: Any, mode: Any = 0o777, *, dir_fd: Any = None) -> int:
    return fd.add_descriptor(handle, describe(handle, _path(handle, path, dir_fd), flags, mode))


@_system_call(paths=1, hidden=True)
def is_file(handle: Handle, name: Any, descriptor: Any) -> bool:
    """For `FileIO`: false for a stream, which cannot seek. A folder is an error."""
    file = described(handle, descriptor).file
    if type(file) is File and _files(handle).stat(file).folder:
        raise os_error(errno.EISDIR)
    return type(file) is File


@_system_call()
def close(handle: Handle, fd: Any) -> None:
    if descriptors(handle).pop(number_of(handle, fd), None) is None:
        raise os_error(errno.EBADF)


@_system_call()
def dup(handle: Handle, descriptor: Any, /) -> int:
    return fd.add_descriptor(handle, described(handle, descriptor))


@_system_call()
def read(handle: Handle, descriptor: Any, size: Any, /) -> bytes:
    size, opened = _offset(handle, size), described(handle, descriptor)
    if opened.flags & fd.WRITE_ONLY or size < 0:
        raise os_error(errno.EINVAL if size < 0 else errno.EBADF)
    if not isinstance(opened.file, File):
        return fd.read_stream(handle, opened, size)
    data = _files(handle).read(opened.file, opened.at, size)
    opened.at += len(data)
    return data


@_system_call()
def write(handle: Handle, descriptor: Any, data: Any, /) -> int:
    data, opened = bytes_of(handle, data), described(handle, descriptor)
    if not opened.flags & 3:
        raise os_error(errno.EBADF)
    if not isinstance(opened.file, File):
        fd.write_stream(handle, opened, data)
        return len(data)
    files = _files(handle)
    at = files.stat(opened.file).size if opened.flags & fd.APPEND else opened.at
    files.write(opened.file, at, data)
    opened.at = at + len(data)
    return len(data)


TABLE.hidden(METERED, "bytes_of")(lambda handle, data: bytes_of(handle, data))


@_system_call()
def lseek(handle: Handle, descriptor: Any, position: Any, whence: Any, /) -> int:
    position, whence, opened = (
        _offset(handle, position),
        _offset(handle, whence),
        described(handle, descriptor),
    )
    if not isinstance(opened.file, File):
        raise os_error(errno.ESPIPE)
    position += _files(handle).stat(opened.file).size if whence == 2 else opened.at * (whence == 1)
    if whence not in (0, 1, 2) or not 0 <= position < 1 << 63:
        raise os_error(errno.EINVAL)
    opened.at = position
    return int(position)


@_system_call("truncate", "ftruncate")
def truncate(handle: Handle, path: Any, length: Any) -> None:
    length, file = _offset(handle, length), _file(handle, path)
    if not isinstance(file, File):
        raise os_error(errno.EINVAL)
    _files(handle).truncate(file, length)


@_system_call("fsync", "fdatasync")
def fsync(handle: Handle, fd: Any) -> None:
    described(handle, fd if (number := call_special(handle, fd, "fileno")) is MISSING else number)


# What is known of a file


@_system_call("stat", "lstat", "fstat", paths=1)
def stat(handle: Handle, path: Any, *, dir_fd: Any = None, follow_symlinks: Any = True) -> Any:
    file = _file(handle, path, dir_fd)
    mode, inode, size, time = _DEVICE, 0, 0, 0.0
    if isinstance(file, File):
        found = _files(handle).stat(file)
        mode, inode, size = found.mode | (_FOLDER if found.folder else _FILE), found.inode, found.size
        time = 0.0 if handle.denies(CLOCK) else found.modified
    times = (int(time),) * 3 + (time,) * 3 + (int(time) * 10**9 + round(time % 1 * 1e6) * 1000,) * 3
    return structure(
        handle, "stat_result", (mode, inode, 1, 1, _USER, _USER, size, *times, 4096, -(-size // 512), 0)
    )


@_system_call(hidden=True)
def is_folder(handle: Handle, path: Any) -> bool | None:
    """None if there is no such file."""
    try:
        return _files(handle).stat(_files(handle).find(_path(handle, path))).folder
    except (FileNotFoundError, NotADirectoryError):
        return None


@_system_call()
def access(handle: Handle, path: Any, mode: Any, *, dir_fd: Any = None, **options: Any) -> bool:
    runs = number_of(handle, mode) & 1
    try:
        file = _file(handle, path, dir_fd)
    except (FileNotFoundError, NotADirectoryError):
        return False
    return not runs or (isinstance(file, File) and bool(_files(handle).stat(file).mode & 0o111))


@_system_call("chmod", "fchmod", paths=1)
def chmod(handle: Handle, path: Any, mode: Any, *, dir_fd: Any = None, follow_symlinks: Any = True) -> None:
    mode = number_of(handle, mode)
    if isinstance(file := _file(handle, path, dir_fd), File):
        _files(handle).update(file, mode=mode)


@_system_call(paths=1)
def utime(
    handle: Handle,
    path: Any,
    times: Any = None,
    *,
    ns: Any = None,
    dir_fd: Any = None,
    follow_symlinks: Any = True,
) -> None:
    pair = times if ns is None else ns
    if pair is not None and not (type(pair) is tuple and len(pair) == 2):
        raise TypeError("utime: 'times' must be either a tuple of two ints or None")
    time = (
        handle.now().timestamp() if pair is None else float_of(handle, pair[1]) / (1 if ns is None else 1e9)
    )
    if not abs(time) < 1e18:
        raise OverflowError("timestamp out of range for platform time_t")
    if isinstance(file := _file(handle, path, dir_fd), File):
        _files(handle).update(file, modified=time)


# Folders


@_system_call(paths=1)
def listdir(handle: Handle, path: Any = None) -> list[Any]:
    path = "." if path is None else fspath(handle, path)
    names = _files(handle).list(_path(handle, path))
    return [name.encode(errors="surrogateescape") for name in names] if isinstance(path, bytes) else names


@_system_call(paths=1)
def mkdir(handle: Handle, path: Any, mode: Any = 0o777, *, dir_fd: Any = None) -> None:
    mode, files = number_of(handle, mode), _files(handle)
    files.update(files.mkdir(_path(handle, path, dir_fd)), mode=mode & 0o755)


@_system_call("remove", "unlink", paths=1)
def remove(handle: Handle, path: Any, *, dir_fd: Any = None) -> None:
    _files(handle).remove(_path(handle, path, dir_fd))


@_system_call(paths=1)
def rmdir(handle: Handle, path: Any, *, dir_fd: Any = None) -> None:
    _files(handle).rmdir(_path(handle, path, dir_fd))


@_system_call("rename", "replace", paths=2)
def rename(handle: Handle, src: Any, dst: Any, *, src_dir_fd: Any = None, dst_dir_fd: Any = None) -> None:
    _files(handle).rename(_path(handle, src, src_dir_fd), _path(handle, dst, dst_dir_fd))


@_system_call(paths=1)
def chdir(handle: Handle, path: Any) -> None:
    _files(handle).chdir(_path(handle, path))


@_system_call()
def getcwd(handle: Handle) -> str:
    return _files(handle).cwd()


@_system_call(paths=1)
def readlink(handle: Handle, path: Any, *, dir_fd: Any = None) -> None:
    _file(handle, path, dir_fd)
    raise os_error(errno.EINVAL)  # There are no links.


# The rest of the machine


@TABLE.function(METERED)
def urandom(handle: Handle, size: Any, /) -> bytes:
    if (size := _offset(handle, size)) < 0:
        raise ValueError("negative argument not allowed")
    require(handle, CHANCE)
    pay_text(handle, 2 * size, ascii=True)
    pieces = []
    for start in range(0, size, _PIECE):
        handle.charge((count := min(_PIECE, size - start)) >> 7)
        pieces.append(handle.entropy(count))
    return b"".join(pieces)


@TABLE.function(FREE)
def strerror(handle: Handle, code: Any, /) -> str:
    return os.strerror(number_of(handle, code))


def _offer_constant(name: str, value: Any) -> None:
    TABLE.function(FREE, name, calls=False)(lambda handle: value)


for _name in ("getuid", "geteuid", "getgid", "getegid"):
    _offer_constant(_name, _USER)
for _name, _value in (("getpid", 2), ("getppid", 1), ("cpu_count", 1), ("getlogin", "user")):
    _offer_constant(_name, _value)


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

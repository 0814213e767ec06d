"""The classes and the variables of `posix`."""

from __hidden__ import _own
from _structures import stat_result, terminal_size, uname_result  # noqa: F401

environ = {}
error = OSError
_have_functions = []


class DirEntry:
    __class_getitem__ = classmethod(type(list[int]))

    def __init__(self, name, path):
        self.name, self.path = name, path

    def stat(self, *, follow_symlinks=True):
        return _own.stat(self.path)

    def inode(self):
        return self.stat().st_ino

    def is_dir(self, *, follow_symlinks=True):
        return _own.is_folder(self.path) is True

    def is_file(self, *, follow_symlinks=True):
        return _own.is_folder(self.path) is False

    def is_symlink(self):
        return False

    is_junction = is_symlink

    def __fspath__(self):
        return self.path

    def __repr__(self):
        return f"<DirEntry {self.name!r}>"


class scandir:
    def __init__(self, path=None):
        path = "." if path is None else _own.fspath(path)
        slash = "/" if isinstance(path, str) else b"/"
        self.__names = _own.listdir(path)[::-1]
        self.__folder = path if path.endswith(slash) else path + slash

    def __iter__(self):
        return self

    __enter__ = __iter__

    def __next__(self):
        if not self.__names:
            raise StopIteration
        name = self.__names.pop()
        return DirEntry(name, self.__folder + name)

    def close(self):
        self.__names = []

    def __exit__(self, *error):
        self.close()

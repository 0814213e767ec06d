"""A plugin that gives MITScript the handle's files, clock and chance, as a plugin's author would."""

import errno

import guvm
from guvm.plugin import Failure, builtin, hookimpl


def _operation(name, work):
    def call(handle, *arguments):
        try:
            return work(handle.files(), *arguments)
        except OSError as error:
            raise Failure(errno.errorcode[error.errno]) from None

    return builtin(name, handle=True)(call)


def _save(files, path, text):
    files.truncate(file := files.open(path, create=True), 0)
    files.write(file, 0, text.encode())


_OPERATIONS = {
    "load": lambda files, path: files.read(files.find(path), 0, 1 << 62).decode(),
    "save": _save,
    "open": lambda files, path: files.open(path, create=True),
    "make": lambda files, path: files.open(path, create=True, exclusive=True) and None,
    "read": lambda files, file, offset, size: files.read(file, offset, size).decode(),
    "write": lambda files, file, offset, text: files.write(file, offset, text.encode()),
    "truncate": lambda files, file, size: files.truncate(file, size),
    "size": lambda files, path: files.stat(files.find(path)).size,
    "modified": lambda files, path: int(files.stat(files.find(path)).modified),
    "names": lambda files, path: " ".join(files.list(path)),
    "mkdir": lambda files, path: files.mkdir(path) and None,
    **{name: lambda files, *paths, name=name: getattr(files, name)(*paths) for name in ("remove", "rmdir")},
    **{name: lambda files, *paths, name=name: getattr(files, name)(*paths) for name in ("rename", "chdir")},
    "cwd": lambda files: files.cwd(),
}


class Around:
    name = "around"

    @hookimpl
    def guvm_builtins(self):
        yield from (_operation(name, work) for name, work in _OPERATIONS.items())
        yield builtin("now", handle=True)(lambda handle: handle.now().isoformat())
        yield builtin("zone", handle=True)(lambda handle: str(handle.zone()))
        yield builtin("chance", handle=True)(lambda handle, count: handle.entropy(count).hex())
        yield builtin("arguments", handle=True)(lambda handle: " ".join(handle.arguments()))
        yield builtin("warn", handle=True)(lambda handle, text: handle.write_error(text))


def assemble(**options):
    return guvm.assemble("mitscript", plugins=[Around()], **options)

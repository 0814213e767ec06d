"""The functions of `posix` that are script code."""

from __hidden__ import _own

__all__ = [
    "_exit",
    "device_encoding",
    "get_terminal_size",
    "getcwdb",
    "isatty",
    "link",
    "putenv",
    "symlink",
    "system",
    "umask",
    "uname",
    "unsetenv",
]


def getcwdb():
    return _own.getcwd().encode("utf-8", "surrogateescape")


def isatty(descriptor, /):
    return False


def device_encoding(fd):
    return None


def get_terminal_size(descriptor=1, /):
    raise OSError(25, "Inappropriate ioctl for device")


def putenv(name, value, /):
    # `os.environ` is all the environment that there is.
    if b"=" in (name.encode() if isinstance(name, str) else name) or not name:
        raise ValueError("illegal environment variable name")


def unsetenv(name, /):
    pass


def umask(mask, /):
    return 0o022


def uname():
    from _structures import uname_result

    return uname_result(("Linux", "guvm", "0", "0", "x86_64"))


def symlink(src, dst, target_is_directory=False, *, dir_fd=None):
    raise OSError(1, "guvm leaves out links", dst)


def link(src, dst, **options):
    raise OSError(1, "guvm leaves out links", dst)


def system(command):
    raise OSError(1, "guvm leaves out processes")


def _exit(status):
    raise SystemExit(status)

"""The built-ins that come with the library."""

__all__ = ["open"]


def open(file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, closefd=True, opener=None):
    import _io

    return _io._open(file, mode, buffering, encoding, errors, newline, closefd, opener)

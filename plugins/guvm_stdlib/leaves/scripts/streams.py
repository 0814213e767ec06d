"""The three streams of `sys`."""

import _io
import sys


def _stream(number, name, mode, errors):
    raw = _io.FileIO(number, mode, closefd=False)
    raw.name = name
    buffer = _io.BufferedReader(raw) if mode == "r" else _io.BufferedWriter(raw)
    stream = _io.TextIOWrapper(buffer, "utf-8", errors, "\n")
    stream.mode = mode
    return stream


stdin = sys.__stdin__ = _stream(0, "<stdin>", "r", "strict")
stdout = sys.__stdout__ = _stream(1, "<stdout>", "w", "strict")
stderr = sys.__stderr__ = _stream(2, "<stderr>", "w", "backslashreplace")
__stdin__, __stdout__, __stderr__ = stdin, stdout, stderr

"""The script code of `streams.py`."""

from __hidden__ import _write


def print_to(file, values, separator, end, flush):
    write = _write if file is None else file.write
    for index in range(len(values)):
        if index:
            write(separator)
        write(str(values[index]))
    write(end)
    if flush and file is not None:
        file.flush()

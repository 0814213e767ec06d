"""The script code of `streams.py`."""

from __hidden__ import _read_line, _write


def print_to(file, values, separator, end, flush):
    write = _write if file is None else file.write
    for index in range(len(values)):
        if index:
            write(separator)
        write(str(values[index]))
    write(end)
    if flush and file is not None:
        file.flush()


def input_from(prompt, source, target):
    (_write if target is None else target.write)(str(prompt))
    if source is None:
        return _read_line()
    line = source.readline()
    if not line:
        raise EOFError("EOF when reading a line")
    return line.removesuffix("\n")

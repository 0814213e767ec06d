"""The script code of `byte_arrays.py`."""

from __hidden__ import _add_bytes, _bytearray


def add_result(array, function, arguments, result):
    _add_bytes(array, function(*arguments))
    return result


def assign_result(array, key, function, arguments):
    _bytearray.__setitem__(array, key, function(*arguments))

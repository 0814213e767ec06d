"""The script code of `variables.py`."""

from __hidden__ import _undefined


def read_from_mapping(mapping, name, missing):
    try:
        return mapping[name]
    except KeyError:
        return missing


def delete_from_mapping(mapping, name, must_exist):
    try:
        del mapping[name]
        return
    except KeyError:
        pass
    if must_exist:
        _undefined(name)

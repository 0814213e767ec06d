"""The script code of `namespaces.py`."""

from __hidden__ import _undefined


def load_from_mappings(name, *mappings):
    for mapping in mappings:
        try:
            return mapping[name]
        except KeyError:
            pass
    _undefined(name)


def finish_lazy_import(function, table, name):
    function()
    return table[name]


def annotations_in_mapping(mapping):
    try:
        return mapping["__annotations__"]
    except KeyError:
        pass
    mapping["__annotations__"] = {}
    return mapping["__annotations__"]

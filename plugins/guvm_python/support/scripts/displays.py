"""The script code of `displays.py`."""


def merge_keys(target, mapping):
    for key in mapping.keys():
        target[key] = mapping[key]

"""The script code of `collecting.py`."""


def collect(iterable):
    return [item for item in iterable]

"""The script code of `sequences.py`."""


def collect_tuple(generator):
    return tuple([item for item in generator])

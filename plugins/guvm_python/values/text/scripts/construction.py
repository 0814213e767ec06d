"""The script code of `construction.py`."""


def bytes_from(iterable):
    items = []
    for item in iterable:
        items.append(bytes((item,))[0])
    return bytes(items)

"""The script code of `construction.py`."""


def bytes_from(iterable):
    items = bytearray()
    for item in iterable:
        items.append(item)
    return bytes(items)

"""The script code of `math.py`."""

__all__ = ["prod"]


def prod(iterable, /, *, start=1):
    for item in iterable:
        start = start * item
    return start


def add_products(p, q):
    total = 0
    for left, right in zip(p, q):
        total = total + left * right
    return total

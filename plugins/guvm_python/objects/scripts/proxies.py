"""The script code of `proxies.py`."""

from __hidden__ import _proxied


def mapping_has(mapping, key):
    return key in mapping


def mapping_get(mapping, key, default=None):
    return mapping.get(key, default)


class mappingproxy:
    def __len__(self):
        return len(_proxied(self))

    def __iter__(self):
        return iter(_proxied(self))

    def __reversed__(self):
        return reversed(_proxied(self))

    def __str__(self):
        return str(_proxied(self))

    def __repr__(self):
        return f"mappingproxy({_proxied(self)!r})"

    def keys(self):
        return _proxied(self).keys()

    def values(self):
        return _proxied(self).values()

    def items(self):
        return _proxied(self).items()

    def copy(self):
        return _proxied(self).copy()

    def __eq__(self, other):
        return _proxied(self) == other

    def __ne__(self, other):
        return _proxied(self) != other

    def __or__(self, other):
        return _proxied(self) | other

    def __ror__(self, other):
        return other | _proxied(self)

    def __ior__(self, other):
        raise TypeError("'|=' is not supported by mappingproxy; use '|' instead")

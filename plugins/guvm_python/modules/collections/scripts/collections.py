"""The script code of `_collections`."""

from __hidden__ import _own


def count_one_by_one(counts, iterable):
    get = counts.get
    for key in iterable:
        counts[key] = get(key, 0) + 1


def state_of(value):
    return value.__getstate__() if type(value).__flags__ & 1 << 9 else None


# For an ordered dict of a subclass, whose own `__setitem__` must see each item.
def update_ordered(table, sources, keywords, result):
    for source in (*sources, keywords):
        if hasattr(source, "keys"):
            for key in list(source.keys()):
                table[key] = source[key]
        else:
            for key, value in source.items() if hasattr(source, "items") else source:
                table[key] = value
    return result


def set_ordered_default(table, key, default):
    if key in table:
        return table[key]
    table[key] = default
    return default


def joined(cls, leading, first, second):
    """A new dict of a subclass, with the items of two others."""
    made = cls(*leading, first)
    made.update(second)
    return made


def extend_deque(self, iterable, left, result):
    add = _own.deque.appendleft if left else _own.deque.append
    for item in iterable:
        add(self, item)
    return result


def make_default(table, key, factory):
    table[key] = value = factory()
    return value


def copy_deque(items):
    return type(items)(items) if items.maxlen is None else type(items)(items, items.maxlen)


def apply_to_copy(items, operation, operand):
    operation(made := _own.copy_deque(items), operand)
    return made


class deque:
    def __reduce__(self):
        return type(self), () if self.maxlen is None else ((), self.maxlen), _own.state_of(self), iter(self)


class defaultdict:
    def __reduce__(self):
        factory = self.default_factory
        return type(self), () if factory is None else (factory,), None, None, iter(self.items())


class OrderedDict:
    def __reduce__(self):
        return type(self), (), _own.state_of(self), None, iter(self.items())

    @classmethod
    def fromkeys(cls, iterable, value=None):
        made = cls()
        for key in iterable:
            made[key] = value
        return made

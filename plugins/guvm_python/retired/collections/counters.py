"""`Counter`. Its counts may be any values, so its arithmetic is script source."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, METERED
from ...objects.mappings import Counter
from ...objects.model import type_of
from ...objects.protocols import perform
from ...objects.types import DICT
from ...values.collecting import native_iterator, pieces_of
from ...values.containers import dict_contents, fill_dict, lasting_items, paired
from ...values.dicts import merge
from ...values.keys import check_key, key_pieces
from .table import TABLE

COUNTER = TABLE.type("Counter", Counter, bases=[DICT])

_COUNT = TABLE.script("""
def count_each(self, source, keywords, result):
    if _fits_pattern(source, "mapping"):
        if self:
            for key, count in source.items():
                self[key] = count + self.get(key, 0)
        else:
            _dict.update(self, source)
    elif source is not None:
        for key in source:
            self[key] = self.get(key, 0) + 1
    if keywords:
        self.update(keywords)
    return result
""")


def _count(handle: Handle, self: Counter, source: Any, keywords: dict[str, Any], result: Any) -> Any:
    if source is None and not keywords:
        return result
    mapping = type_of(source).lookup.get("<pattern>") == "mapping"
    iterator = None if mapping or keywords else native_iterator(handle, source)
    if iterator is None:
        return handle.tail_call(_COUNT, self, source, keywords, result)
    for items in pieces_of(handle, iterator):
        for keys in key_pieces(handle, items, self):
            for key in keys:
                count = self.get(key, 0)
                small = type(count) is int and count < 1 << 62
                self[key] = count + 1 if small else perform(handle, "add", count, 1)
    return result


@COUNTER.construct(METERED)
def _counter(handle: Handle, source: Any = None, /, **keywords: Any) -> Any:
    return _count(handle, counter := Counter(), source, keywords, counter)


@COUNTER.method(METERED)
def update(handle: Handle, self: Counter, source: Any = None, /, **keywords: Any) -> Any:
    return _count(handle, self, source, keywords, None)


@COUNTER.method(METERED)
def __delitem__(handle: Handle, self: Counter, key: Any, /) -> None:
    check_key(handle, key)
    self.pop(key, None)


@COUNTER.class_method(FREE, calls=False)
def fromkeys(handle: Handle, cls: Any, iterable: Any, v: Any = None) -> None:
    raise NotImplementedError("Counter.fromkeys() is undefined.  Use Counter(iterable) instead.")


COUNTER.method(FREE, "__missing__", calls=False)(lambda handle, self, key: 0)
for _name in ("copy", "__copy__"):
    COUNTER.method(METERED, _name)(lambda handle, self, /: merge(handle, Counter(), self))

COUNTER.script("""
def subtract(self, source=None, /, **keywords):
    if _fits_pattern(source, "mapping"):
        for key, count in source.items():
            self[key] = self.get(key, 0) - count
    elif source is not None:
        for key in source:
            self[key] = self.get(key, 0) - 1
    if keywords:
        self.subtract(keywords)
""")

COUNTER.script("""
def total(self):
    return sum(self.values())
""")

COUNTER.script("""
def most_common(self, n=None):
    ordered = _ordered_by(list(self.items()), list(self.values()), True)
    return ordered if n is None else ordered[: max(n, 0)]
""")

COUNTER.script("""
def elements(self):
    def iterator(items):
        for key, count in items:
            for _ in range(count):
                yield key
    return iterator(iter(self.items()))
""")

COUNTER.script("""
def __repr__(self):
    if not self:
        return "Counter()"
    try:
        ordered = dict(self.most_common())
    except TypeError:
        ordered = dict(self)
    return f"Counter({ordered!r})"
""")

#: For each operator: the count that it gives, and the count for a key that only the other one has.
_OPERATIONS = {
    "add": ("ours + theirs", "theirs"),
    "sub": ("ours - theirs", "0 - theirs"),
    "or": ("theirs if ours < theirs else ours", "theirs"),
    "and": ("ours if ours < theirs else theirs", "0"),
}
for _name, (_both, _alone) in _OPERATIONS.items():
    COUNTER.script(f"""
def __{_name}__(self, other):
    if not isinstance(other, _collections.Counter):
        return NotImplemented
    result = _collections.Counter()
    for key, ours in self.items():
        theirs = other[key]
        count = {_both}
        if count > 0:
            result[key] = count
    for key, theirs in other.items():
        if key not in self and {_alone} > 0:
            result[key] = {_alone}
    return result
""")
    COUNTER.script(f"""
def __i{_name}__(self, other):
    for key in {"self" if _name == "and" else "[key for key, _ in other.items()]"}:
        ours, theirs = self[key], other[key]
        self[key] = {_both}
    for key in [key for key, count in self.items() if not count > 0]:
        del self[key]
    return self
""")

for _name, _count_of, _test in (("pos", "count", ">"), ("neg", "0 - count", "<")):
    COUNTER.script(f"""
def __{_name}__(self):
    return _collections.Counter({{key: {_count_of} for key, count in self.items() if count {_test} 0}})
""")

# A count that is absent is zero.
for _name, _sign in (("eq", "=="), ("le", "<="), ("ge", ">=")):
    COUNTER.script(f"""
def __{_name}__(self, other):
    if not isinstance(other, _collections.Counter):
        return NotImplemented
    for counter in (self, other):
        for key in counter:
            if not self[key] {_sign} other[key]:
                return False
    return True
""")
for _name, _test in (("ne", ""), ("lt", "self <= other and "), ("gt", "self >= other and ")):
    COUNTER.script(f"""
def __{_name}__(self, other):
    if not isinstance(other, _collections.Counter):
        return NotImplemented
    return {_test}not self == other
""")


def _show(self: Counter) -> Any:
    pieces = paired("Counter({", lasting_items(self), "})")
    return (piece if type(piece) is str else piece[0] for piece in pieces)


COUNTER.describe(
    show=_show,
    to_host=dict,
    contents=dict_contents,
    fill=fill_dict,
    encode=lambda _: None,
    decode=lambda _: Counter(),
)

"""`collections.abc`: for annotations, for `isinstance`, and as base classes with their mixin methods."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports

from ..objects.attributes import LEFT_OUT_NAMES
from ..objects.costs import FREE
from ..objects.model import ClassMethod, NativeType, Type
from ..objects.natives import DeclaredType, Table
from ..objects.records import Record, script_methods
from .abstract import make_abstract, refuse_abstract
from .aliases import make_generic

TABLE = Table("collections.abc")
LEFT_OUT_NAMES["collections.abc"] = frozenset({"Buffer", "ByteString"})


def _abstract(name: str, methods: str, *bases: DeclaredType, members: str = "*") -> DeclaredType:
    """`members` names built-in types that count as its subclasses; `*` is any type that has its methods."""
    kind = TABLE.type(name, bases=bases)
    make_abstract(kind, *methods.split())
    make_generic(kind)
    wanted = {method for base in kind.mro for method in base.attributes.get("<abstract>", ())}
    kind.define("<missing>", tuple(sorted(wanted)))
    kind.construct(FREE)(lambda handle, /, *_, **__: handle.tail_call(refuse_abstract, kind.value))
    names = members.split()

    def test(other: Type) -> bool:
        if any(isinstance(base, NativeType) and base.name in names for base in other.mro):
            return True
        return "*" in names and all(other.lookup.get(method) is not None for method in wanted)

    kind.test = test
    return kind


_abstract("Hashable", "__hash__")
_abstract("Callable", "__call__")
SIZED = _abstract("Sized", "__len__")
CONTAINER = _abstract("Container", "__contains__")
ITERABLE = _abstract("Iterable", "__iter__")
ITERATOR = _abstract("Iterator", "__next__", ITERABLE)
GENERATOR = _abstract("Generator", "send throw", ITERATOR)
_TEXTS = "str bytes bytearray memoryview"
REVERSIBLE = _abstract("Reversible", "__reversed__", ITERABLE, members=f"* tuple {_TEXTS}")
COLLECTION = _abstract("Collection", "", SIZED, ITERABLE, CONTAINER)
AWAITABLE = _abstract("Awaitable", "__await__", members="* coroutine")
_abstract("Coroutine", "send throw", AWAITABLE, members="coroutine")
ASYNC_ITERATOR = _abstract("AsyncIterator", "__anext__", _abstract("AsyncIterable", "__aiter__"))
_abstract("AsyncGenerator", "asend athrow", ASYNC_ITERATOR)

SEQUENCE = _abstract(
    "Sequence",
    "__getitem__",
    REVERSIBLE,
    COLLECTION,
    members=f"list tuple {_TEXTS} range deque",
)
MUTABLE_SEQUENCE = _abstract(
    "MutableSequence", "__setitem__ __delitem__ insert", SEQUENCE, members="list deque bytearray"
)
SET = _abstract("Set", "", COLLECTION, members="set frozenset dict_keys dict_items odict_keys odict_items")
MUTABLE_SET = _abstract("MutableSet", "add discard", SET, members="set")
MAPPING = _abstract("Mapping", "__getitem__", COLLECTION, members="dict")
MUTABLE_MAPPING = _abstract("MutableMapping", "__setitem__ __delitem__", MAPPING, members="dict")
MAPPING_VIEW = _abstract("MappingView", "", SIZED, members="dict_keys dict_items dict_values")
MAPPING_VIEW.subclassable = False

SEQUENCE.define("<pattern>", "sequence")
MAPPING.define("<pattern>", "mapping")
for _kind in (SET, MAPPING):
    _kind.define("__hash__", None)
MAPPING.define("__reversed__", None)


def _view(name: str, base: DeclaredType) -> DeclaredType:
    class View(Record):
        __slots__ = parts = ("mapping",)

        def __init__(self, mapping: Any) -> None:
            self.mapping = mapping

    kind = TABLE.type(f"{name}View", View, bases=[MAPPING_VIEW, base])
    kind.test = lambda other: isinstance(other, NativeType) and other.name.endswith(f"dict_{name.lower()}")
    kind.construct(FREE, calls=False)(lambda handle, mapping: View(mapping))
    kind.getter(FREE, "_mapping", calls=False)(lambda handle, self: self.mapping)
    kind.describe(
        needs=lambda self: [self.mapping], encode=lambda _: None, decode=lambda _, mapping: View(mapping)
    )
    return kind


_MIXINS = {
    ITERATOR: """
def __iter__(self):
    return self
""",
    ASYNC_ITERATOR: """
def __aiter__(self):
    return self
""",
    GENERATOR: """
def __next__(self):
    return self.send(None)
def close(self):
    try:
        self.throw(GeneratorExit)
    except (GeneratorExit, StopIteration):
        return
    raise RuntimeError("generator ignored GeneratorExit")
""",
    SEQUENCE: """
def __iter__(self):
    return _iterate_by_index(self)
def __contains__(self, value):
    return _search(self, value)
def __reversed__(self):
    return (self[index] for index in range(len(self) - 1, -1, -1))
def index(self, value, start=0, stop=None):
    if start < 0 or (stop is not None and stop < 0):
        start, stop, _ = slice(start, stop).indices(len(self))
    while stop is None or start < stop:
        try:
            item = self[start]
        except IndexError:
            break
        if item is value or item == value:
            return start
        start += 1
    raise ValueError
def count(self, value):
    return len([None for item in self if item is value or item == value])
""",
    MUTABLE_SEQUENCE: """
def append(self, value):
    self.insert(len(self), value)
def clear(self):
    while len(self):
        self.pop()
def reverse(self):
    last = len(self) - 1
    for index in range(len(self) // 2):
        self[index], self[last - index] = self[last - index], self[index]
def extend(self, values):
    for value in list(values) if values is self else values:
        self.append(value)
def pop(self, index=-1):
    item = self[index]
    del self[index]
    return item
def remove(self, value):
    del self[self.index(value)]
def __iadd__(self, values):
    self.extend(values)
    return self
""",
    SET: """
def __le__(self, other):
    if not isinstance(other, _collections.abc.Set):
        return NotImplemented
    return len(self) <= len(other) and all(item in other for item in self)
def __ge__(self, other):
    if not isinstance(other, _collections.abc.Set):
        return NotImplemented
    return len(self) >= len(other) and all(item in self for item in other)
def __lt__(self, other):
    if not isinstance(other, _collections.abc.Set):
        return NotImplemented
    return len(self) < len(other) and self <= other
def __gt__(self, other):
    if not isinstance(other, _collections.abc.Set):
        return NotImplemented
    return len(self) > len(other) and self >= other
def __eq__(self, other):
    if not isinstance(other, _collections.abc.Set):
        return NotImplemented
    return len(self) == len(other) and self <= other
def isdisjoint(self, other):
    return not any(item in self for item in other)
def __and__(self, other):
    if not isinstance(other, _collections.abc.Iterable):
        return NotImplemented
    return self._from_iterable(item for item in other if item in self)
def __or__(self, other):
    if not isinstance(other, _collections.abc.Iterable):
        return NotImplemented
    return self._from_iterable(item for part in (self, other) for item in part)
def __sub__(self, other):
    if not isinstance(other, _collections.abc.Iterable):
        return NotImplemented
    other = other if isinstance(other, _collections.abc.Set) else self._from_iterable(other)
    return self._from_iterable(item for item in self if item not in other)
def __rsub__(self, other):
    if not isinstance(other, _collections.abc.Iterable):
        return NotImplemented
    return self._from_iterable(item for item in other if item not in self)
def __xor__(self, other):
    if not isinstance(other, _collections.abc.Iterable):
        return NotImplemented
    other = other if isinstance(other, _collections.abc.Set) else self._from_iterable(other)
    return (self - other) | (other - self)
""",
    MUTABLE_SET: """
def remove(self, value):
    if value not in self:
        raise KeyError(value)
    self.discard(value)
def pop(self):
    for item in self:
        self.discard(item)
        return item
    raise KeyError
def clear(self):
    while len(self):
        self.pop()
def __ior__(self, other):
    for item in other:
        self.add(item)
    return self
def __iand__(self, other):
    for item in self - other:
        self.discard(item)
    return self
def __isub__(self, other):
    for item in list(other) if other is self else other:
        self.discard(item)
    return self
def __ixor__(self, other):
    for item in list(other if isinstance(other, _collections.abc.Set) else self._from_iterable(other)):
        self.discard(item) if item in self else self.add(item)
    return self
""",
    MAPPING: """
def get(self, key, default=None):
    try:
        return self[key]
    except KeyError:
        return default
def __contains__(self, key):
    try:
        self[key]
    except KeyError:
        return False
    return True
def keys(self):
    return _collections.abc.KeysView(self)
def items(self):
    return _collections.abc.ItemsView(self)
def values(self):
    return _collections.abc.ValuesView(self)
def __eq__(self, other):
    if not isinstance(other, _collections.abc.Mapping):
        return NotImplemented
    return dict(self.items()) == dict(other.items())
""",
    MUTABLE_MAPPING: """
def pop(self, key, default=NotImplemented):
    try:
        value = self[key]
    except KeyError:
        if default is NotImplemented:
            raise
        return default
    del self[key]
    return value
def popitem(self):
    for key in self:
        value = self[key]
        del self[key]
        return key, value
    raise KeyError
def clear(self):
    while len(self):
        self.popitem()
def update(self, other=None, /, **keywords):
    if hasattr(other, "keys"):
        for key in other.keys():
            self[key] = other[key]
    elif other is not None:
        for key, value in other:
            self[key] = value
    for key in keywords:
        self[key] = keywords[key]
def setdefault(self, key, default=None):
    try:
        return self[key]
    except KeyError:
        self[key] = default
    return default
""",
    MAPPING_VIEW: """
def __len__(self):
    return len(self._mapping)
def __repr__(self):
    return f"{type(self).__name__}({self._mapping!r})"
""",
    _view("Keys", SET): """
def __contains__(self, key):
    return key in self._mapping
def __iter__(self):
    return (key for key in self._mapping)
def _from_iterable(self, items):
    return set(items)
""",
    _view("Items", SET): """
def __contains__(self, item):
    key, value = item
    return key in self._mapping and (self._mapping[key] is value or self._mapping[key] == value)
def __iter__(self):
    return ((key, self._mapping[key]) for key in self._mapping)
def _from_iterable(self, items):
    return set(items)
""",
    _view("Values", COLLECTION): """
def __contains__(self, value):
    return _search(self, value)
def __iter__(self):
    return (self._mapping[key] for key in self._mapping)
""",
}
for _kind, _source in _MIXINS.items():
    script_methods(_kind, _source)
for _name in ("and", "or", "xor"):
    SET.define(f"__r{_name}__", SET.attributes[f"__{_name}__"])
SET.define("_from_iterable", ClassMethod(TABLE.script("def from_iterable(cls, it):\n    return cls(it)")))


def exports() -> Exports:
    return TABLE.exports()

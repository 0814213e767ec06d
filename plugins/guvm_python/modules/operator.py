"""`operator`. Its functions are the machine's own operators, with their fast paths."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import Exports, FastPath, Handle

from .. import fast
from ..objects import operators
from ..objects.attributes import checked_name, get_attribute
from ..objects.costs import FREE, METERED, pay_items
from ..objects.model import type_name
from ..objects.natives import DeclaredType, Native, Table
from ..objects.printing import container
from ..objects.protocols import index_of
from ..objects.records import Record, record_type, require

TABLE = Table("operator")


def _offer(name: str, original: Native) -> None:
    function = original.function

    def unary(handle: Handle, a: Any, /) -> Any:
        return function(handle, a)

    def binary(handle: Handle, a: Any, b: Any, /) -> Any:
        return function(handle, a, b)

    TABLE.function(METERED, name, fast=original.fast)(unary if original.arity == 1 else binary)


for _name, _original in operators.OPERATORS.items():
    if _name != "divmod":
        _offer(f"{_name}_" if _name in ("and", "or") else _name, _original)
_offer("inv", operators.OPERATORS["invert"])
_offer("truth", operators.truth_of)
_offer("not_", operators.not_)
_offer("is_not", operators.is_not)
_offer("getitem", operators.get_item)
TABLE.function(FREE, "is_", calls=False, fast=fast.IS)(lambda handle, a, b, /: a is b)
TABLE.function(METERED, "index")(lambda handle, a, /: index_of(handle, a))

_SCRIPTS = """
def abs(a, /):
    return _library.abs(a)

def contains(a, b, /):
    return b in a

def setitem(a, b, c, /):
    a[b] = c

def delitem(a, b, /):
    del a[b]

def concat(a, b, /):
    if not hasattr(a, "__getitem__"):
        raise TypeError(f"{_type_name(a)!r} object can't be concatenated")
    return a + b

def iconcat(a, b, /):
    if not hasattr(a, "__getitem__"):
        raise TypeError(f"{_type_name(a)!r} object can't be concatenated")
    a += b
    return a

def countOf(a, b, /):
    return sum(1 for item in a if item is b or item == b)

def indexOf(a, b, /):
    for index, item in enumerate(a):
        if item is b or item == b:
            return index
    raise ValueError("sequence.index(x): x not in sequence")

def length_hint(obj, default=0, /):
    default = _operator.index(default)
    if hasattr(type(obj), "__len__"):
        return len(obj)
    method = _special(obj, "__length_hint__")
    hint = NotImplemented if method is None else method()
    return default if hint is NotImplemented else _check_length(hint)

def call(obj, /, *args, **kwargs):
    return obj(*args, **kwargs)
"""
for _source in _SCRIPTS.split("\n\n"):
    TABLE.script(_source, visible=True)
TABLE.members |= {
    f"__{name.strip('_')}__": function
    for name, function in TABLE.members.items()
    if name not in ("countOf", "indexOf", "length_hint", "truth", "is_", "is_not")
}


def _getter(name: str, one: Native, several: Native) -> tuple[DeclaredType, Any]:
    """A callable that puts one key, or a tuple of several, before its argument."""

    class Getter(Record):
        __slots__ = ("call", "keys")
        parts = ("keys",)

        def __init__(self, keys: tuple[Any, ...]) -> None:
            self.keys = require(keys, tuple)
            if not keys:
                raise TypeError(f"{name} expected 1 argument, got 0")
            simple = len(keys) == 1 and not (name == "attrgetter" and "." in require(keys[0], str))
            self.call = (one, keys[0]) if simple else (several, keys)

    def pieces(self: Getter) -> Iterator[Any]:
        for index, key in enumerate(self.keys):
            yield from (", " if index else f"operator.{name}(", (key,))
        yield ")"

    paths = {"call": [FastPath((Getter,), "(a.call[0], a.call[1])", tuple)]}
    kind = record_type(TABLE, name, Getter, call=lambda self: self.call, fast=paths)
    container(kind, pieces, f"operator.{name}(...)")
    return kind, Getter


_GET_ONE = [
    *(FastPath((int, kind), "b[a]", partial=True) for kind in (tuple, list)),
    FastPath((str, dict), "b[a]", guard="len(a) < 200", partial=True),
]


@TABLE.hidden(METERED, fast=_GET_ONE)
def get_item(handle: Handle, key: Any, container: Any, /) -> Any:
    return operators.get_item.function(handle, container, key)


@TABLE.hidden(METERED, "get_attribute")
def _get_attribute(handle: Handle, name: Any, value: Any, /) -> Any:
    return get_attribute.function(handle, value, checked_name(handle, name))


_GET_ITEMS = TABLE.script("""
def get_items(keys, container, /):
    return tuple([container[key] for key in keys])
""")

_GET_ATTRIBUTES = TABLE.script("""
def get_attributes(paths, start, /):
    found = []
    for path in paths:
        value = start
        for name in path.split("."):
            value = getattr(value, name)
        found.append(value)
    return found[0] if len(found) == 1 else tuple(found)
""")

ITEM_GETTER, _ItemGetter = _getter("itemgetter", get_item, _GET_ITEMS)
ITEM_GETTER.construct(FREE, calls=False)(lambda handle, /, *keys: _ItemGetter(keys))
ATTRIBUTE_GETTER, _AttributeGetter = _getter("attrgetter", _get_attribute, _GET_ATTRIBUTES)


@ATTRIBUTE_GETTER.construct(METERED, calls=False)
def _attrgetter(handle: Handle, /, *names: Any) -> Any:
    pay_items(handle, 16 * len(names))
    if not all(isinstance(name, str) for name in names):
        raise TypeError("attribute name must be a string")
    return _AttributeGetter(tuple(checked_name(handle, name) for name in names))


class MethodCaller(Record):
    __slots__ = parts = ("name", "arguments", "keywords")

    def __init__(self, name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> None:
        self.name, self.arguments, self.keywords = name, require(arguments, tuple), require(keywords, dict)


_CALL_METHOD = TABLE.script("""
def call_method(name, arguments, keywords, value, /):
    return getattr(value, name)(*arguments, **keywords)
""")

METHOD_CALLER = record_type(
    TABLE,
    "methodcaller",
    MethodCaller,
    call=lambda self: (_CALL_METHOD, self.name, self.arguments, self.keywords),
)


@METHOD_CALLER.construct(FREE, calls=False)
def _methodcaller(handle: Handle, name: Any, /, *arguments: Any, **keywords: Any) -> MethodCaller:
    if not isinstance(name, str):
        raise TypeError(f"method name must be a string, not {type_name(name)!r}")
    return MethodCaller(name, arguments, keywords)


def _caller_pieces(self: MethodCaller) -> Iterator[Any]:
    yield from ("operator.methodcaller(", (self.name,))
    for argument in self.arguments:
        yield from (", ", (argument,))
    for name, argument in self.keywords.items():
        yield from (", ", name if type(name) is str else (name,), "=", (argument,))
    yield ")"


container(METHOD_CALLER, _caller_pieces, "operator.methodcaller(...)")


def exports() -> Exports:
    return TABLE.exports()

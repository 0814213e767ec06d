"""`operator`. Its functions are the machine's own operators, with their fast paths."""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterator
from typing import Any

from guvm.plugin import Exports, FastPath, Handle

from ..objects import operator_paths, operators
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
TABLE.function(FREE, "is_", calls=False, fast=operator_paths.IS)(lambda handle, a, b, /: a is b)
TABLE.function(METERED, "index")(lambda handle, a, /: index_of(handle, a))

_SCRIPTS = TABLE.scripts(__name__)
TABLE.members |= {
    f"__{name.strip('_')}__": function
    for name, function in TABLE.members.items()
    if name not in ("countOf", "indexOf", "length_hint", "truth", "is_", "is_not")
}
if sys.version_info >= (3, 14):
    TABLE.function(FREE, "is_none", calls=False)(lambda handle, a, /: a is None)
    TABLE.function(FREE, "is_not_none", calls=False)(lambda handle, a, /: a is not None)
TABLE.members["__all__"] = tuple(operator.__all__)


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
    kind.method(FREE, "__reduce__", calls=False)(lambda handle, self, /: (kind.value, self.keys))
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


ITEM_GETTER, _ItemGetter = _getter("itemgetter", get_item, _SCRIPTS["get_items"])
ITEM_GETTER.construct(FREE, calls=False)(lambda handle, /, *keys: _ItemGetter(keys))
ATTRIBUTE_GETTER, _AttributeGetter = _getter("attrgetter", _get_attribute, _SCRIPTS["get_attributes"])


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


METHOD_CALLER = record_type(
    TABLE,
    "methodcaller",
    MethodCaller,
    call=lambda self: (_SCRIPTS["call_method"], self.name, self.arguments, self.keywords),
)


@METHOD_CALLER.construct(FREE, calls=False)
def _methodcaller(handle: Handle, name: Any, /, *arguments: Any, **keywords: Any) -> MethodCaller:
    if not isinstance(name, str):
        raise TypeError(f"method name must be a string, not {type_name(name)!r}")
    return MethodCaller(name, arguments, keywords)


@METHOD_CALLER.method(FREE)
def __reduce__(handle: Handle, self: MethodCaller, /) -> Any:
    return handle.tail_call(_SCRIPTS["reduce_caller"], self.name, self.arguments, self.keywords)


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

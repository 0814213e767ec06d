"""The base classes of `typing`: `Generic`, `Protocol`, `NamedTuple` and `TypedDict`."""

from __future__ import annotations

import re
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, METERED, pay_items
from ...objects.model import Class, Classed, Type, as_type, type_of
from ...objects.records import require, require_names
from ...objects.tables import assign_in_class
from ...objects.types import OBJECT, TYPE
from ...values.named_tuples import NAMED_TUPLE
from ..abstract import finish_abstract
from ..aliases import make_generic
from ..named_tuples import annotated_attributes, annotation_text, own_annotations
from .forms import TABLE


def _annotations(handle: Handle, cls: Type) -> dict[str, Any]:
    found: dict[str, Any] = own_annotations(handle, cls)
    pay_items(handle, 16 * len(found))
    require_names(tuple(found))
    return found


def _assign(handle: Handle, cls: Class, attributes: dict[str, Any]) -> Class:
    for name, value in attributes.items():
        handle.charge(1 + len(cls.lookup) // 16)
        assign_in_class(handle, cls, name, value)
    return cls


GENERIC = TABLE.type("Generic")
GENERIC.subclassable = True
make_generic(GENERIC)

# Protocols

PROTOCOL = TABLE.type("Protocol", bases=[GENERIC])
PROTOCOL.subclassable = True
_PROTOCOL_TYPE = TABLE.type("_ProtocolMeta", bases=[TYPE], visible=False)
_NO_MEMBERS = {
    "__doc__",
    "__module__",
    "__slots__",
    "__init__",
    "__class_getitem__",
    "__dict__",
    "__weakref__",
}
_NO_MEMBERS |= {"__orig_bases__", "__annotations__"}


@TABLE.hidden(METERED)
def finish_protocol(handle: Handle, cls: Any) -> Any:
    is_protocol = PROTOCOL in require(cls, Class).bases
    finish_abstract.function(handle, cls)
    _assign(handle, cls, {"<meta>": _PROTOCOL_TYPE.value if is_protocol else None})
    return _assign(handle, cls, {"<construct>": refuse_protocol}) if is_protocol else cls


@TABLE.hidden(FREE, calls=False)
def refuse_protocol(handle: Handle, /, *arguments: Any, **keywords: Any) -> None:
    raise TypeError("Protocols cannot be instantiated")


PROTOCOL.define("<finish>", finish_protocol)


@TABLE.function(METERED, calls=False)
def runtime_checkable(handle: Handle, cls: Any) -> Any:
    if type(cls) is not Class or PROTOCOL not in cls.bases:
        raise TypeError("@runtime_checkable can be only applied to protocol classes")
    members: set[str] = set()
    for base in cls.mro:
        if type(base) is Class:
            pay_items(handle, 16 * len(base.attributes))
            members.update(_annotations(handle, base), (name for name in base.attributes if name[:1] != "<"))
    return _assign(handle, cls, {"<members>": tuple(sorted(members - _NO_MEMBERS))})


@_PROTOCOL_TYPE.method(METERED, calls=False)
def __instancecheck__(handle: Handle, self: Any, value: Any, /) -> bool:
    return _has_members(handle, self, type_of(value).value, value)


@_PROTOCOL_TYPE.method(METERED, "__subclasscheck__", calls=False)
def _has_members_(handle: Handle, self: Any, cls: Any, /) -> bool:
    return _has_members(handle, self, cls, None)


def _has_members(handle: Handle, self: Any, cls: Any, value: Any) -> bool:
    if "<members>" not in require(self, Class).lookup:
        raise TypeError("Instance and class checks can only be used with @runtime_checkable protocols")
    pay_items(handle, 16 * len(require(self.lookup["<members>"], tuple)))
    lookup = (as_type(cls) or type_of(cls)).lookup
    fields = value.fields if isinstance(value, Classed) else ()
    return self in (as_type(cls) or OBJECT).mro or all(
        name in fields or (name in lookup and (lookup[name] is not None or name not in self.methods))
        for name in require_names(self.lookup["<members>"])
    )


def _supports(name: str) -> None:
    kind, method = TABLE.type(f"Supports{name}"), f"__{name.lower()}__"
    kind.subclassable = True
    kind.test = lambda other: method in other.lookup
    make_generic(kind)


for _name in ("Abs", "Bytes", "Float", "Index", "Int", "Round"):
    _supports(_name)

# Named tuples

NAMED = TABLE.type("NamedTuple", bases=[NAMED_TUPLE])
NAMED.subclassable = True
NAMED.construct_script("""
def NamedTuple(typename, fields=None, /, **kwargs):
    names = {name: "" for name, annotation in (kwargs.items() if fields is None else fields)}
    return _make_class(typename, typename, "__main__", (_typing.NamedTuple,), {"<annotations>": names}, None)
""")


@TABLE.hidden(METERED)
def finish_named_tuple(handle: Handle, cls: Any) -> Any:
    if NAMED not in require(cls, Class).bases:
        return cls
    if not set(cls.bases) <= {NAMED, GENERIC}:
        raise TypeError("can only inherit from a NamedTuple type and Generic")
    return _assign(handle, cls, annotated_attributes(handle, cls, list(_annotations(handle, cls))))


NAMED.define("<finish>", finish_named_tuple)

# Typed dicts

TYPED_DICT = TABLE.type("TypedDict")
TYPED_DICT.subclassable = True
TYPED_DICT.construct_script("""
def TypedDict(typename, fields=None, /, *, total=True, **kwargs):
    texts = {name: repr(value) for name, value in dict(kwargs if fields is None else fields).items()}
    body = {"<annotations>": texts, "__total__": total}
    return _make_class(typename, typename, "__main__", (_typing.TypedDict,), body, None)
""")
TYPED_DICT.define(
    "<construct>",
    TABLE.script("""
def construct_typed_dict(cls, /, *arguments, **keywords):
    return dict(*arguments, **keywords)
"""),
)
_TYPED_DICT_TYPE = TABLE.type("_TypedDictMeta", bases=[TYPE], visible=False)
TYPED_DICT.define("<meta>", _TYPED_DICT_TYPE.value)
_REQUIREMENT = r"""['"]?(?:\w+\.)?(Not)?Required\["""


def _refuse_check(handle: Handle, self: Any, value: Any, /) -> bool:
    raise TypeError("TypedDict does not support instance and class checks")


for _name in ("__instancecheck__", "__subclasscheck__"):
    _TYPED_DICT_TYPE.method(FREE, _name, calls=False)(_refuse_check)


@TYPED_DICT.class_method(METERED, calls=False)
def __init_subclass__(handle: Handle, cls: Any, /, total: Any = None) -> None:
    if total is not None:
        _assign(handle, require(cls, Class), {"__total__": total})


@TABLE.hidden(METERED)
def finish_typed_dict(handle: Handle, cls: Any) -> Any:
    if not all(TYPED_DICT in base.mro or base in (GENERIC, OBJECT) for base in require(cls, Class).bases):
        raise TypeError("cannot inherit from both a TypedDict type and a non-TypedDict base class")
    required: dict[str, bool] = {}
    for base in reversed(cls.mro):
        for name, value in _annotations(handle, base).items():
            text = annotation_text(handle, value)
            said = re.match(_REQUIREMENT, text[:100]) if "Required" in require(text, str)[:100] else None
            required[name] = not said[1] if said else base.attributes.get("__total__", True) is True
    keys = {
        "__total__": cls.attributes.get("__total__", True),
        "__required_keys__": frozenset(name for name in required if required[name]),
        "__optional_keys__": frozenset(name for name in required if not required[name]),
    }
    return _assign(handle, cls, keys)


TYPED_DICT.define("<finish>", finish_typed_dict)
TABLE.function(FREE, "is_typeddict", calls=False)(
    lambda handle, tp: type(tp) is Class and TYPED_DICT in tp.mro
)

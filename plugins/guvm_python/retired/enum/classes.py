"""Making the class of an enum, and what the class itself can do."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Handle

from ...objects import fast
from ...objects.costs import METERED
from ...objects.light import are_plain_keys
from ...objects.model import MISSING, Class, Property
from ...objects.records import require, script_methods
from ...objects.tables import assign_in_class
from ...objects.types import TYPE
from .members import ENUM, TABLE

_FINISH = TABLE.script("""
def finish(cls):
    for base in cls.__bases__:
        if getattr(base, "_member_map_", None):
            raise TypeError(f"<enum {cls.__name__!r}> cannot extend {base!r}")
    declared, mixin = _enum.declared(cls), _enum.data_type(cls)
    for name in ("__repr__", "__str__", "__format__"):
        if mixin and not _enum.overrides(cls, name):
            if name == "__repr__" or not issubclass(cls, _enum.ReprEnum):
                _store_field(cls, name, getattr(cls.__bases__[-1], name))
    names, by_name, by_value, values, resolved = [], {}, {}, [], {}
    _store_field(cls, "_member_names_", names)
    _store_field(cls, "_member_map_", by_name)
    _store_field(cls, "_value2member_map_", by_value)
    ignored = getattr(cls, "_ignore_", ())
    ignored = ignored.replace(",", " ").split() if isinstance(ignored, str) else ignored
    is_flag = issubclass(cls, _enum.Flag)
    for name, value in declared:
        if name in ignored:
            delattr(cls, name)
            continue
        if type(value) is _enum.nonmember:
            _store_field(cls, name, value.value)
            continue
        value = value.value if type(value) is _enum.member else value
        values.append(value := _enum.resolve(cls, name, value, values, resolved))
        arguments = value if type(value) is tuple else (value,)
        if issubclass(cls, _enum.StrEnum) and len(arguments) == 1 and not isinstance(arguments[0], str):
            raise TypeError(f"{arguments[0]!r} is not a string")
        member = _enum.new_member(cls, name, mixin(*arguments) if mixin else value)
        if _enum.overrides(cls, "__init__"):
            member.__init__(*arguments)
        _enum.publish(member)
        value = member._value_
        try:
            first = by_value.setdefault(value, member)
        except TypeError:
            first = next((other for other in by_name.values() if other._value_ == value), member)
        if first is member and not (is_flag and (not value or value & (value - 1))):
            names.append(name)
        by_name[name] = first
        _store_field(cls, name, first)
    return cls
""")

TABLE.script("""
def resolve(cls, name, value, values, resolved):
    if type(value) is tuple and any(type(item) is _enum.auto for item in value):
        return tuple([_enum.resolve(cls, name, item, values, resolved) for item in value])
    if type(value) is not _enum.auto:
        return value
    if value not in resolved:
        if value._function is None:
            resolved[value] = cls._generate_next_value_(name, 1, len(values), values[:])
        else:
            resolved[value] = value._function(*_enum.resolve(cls, name, value._operands, values, resolved))
    return resolved[value]
""")

_LOOK_UP = TABLE.script("""
def look_up(cls, value, names=None, *more, module=None, qualname=None, type=None, start=1):
    if not getattr(cls, "_member_map_", None):
        if names is not None:
            return _enum.create(cls, value, names, module or "__main__", qualname or value, type, start)
    elif names is not None:
        value = (value, names, *more)
    if isinstance(value, cls):
        return value
    try:
        found = cls._value2member_map_.get(value)
    except (TypeError, AttributeError):
        members = getattr(cls, "_member_map_", {}).values()
        found = next((member for member in members if member._value_ == value), None)
    if found is None:
        found = cls._missing_(value)
    if found is None:
        raise ValueError(f"{value!r} is not a valid {cls.__qualname__}")
    if not isinstance(found, cls):
        problem = f"returned {found!r} instead of None or a valid member"
        raise TypeError(f"error in {cls.__name__}._missing_: {problem}")
    return found
""")

_MEMBERS = 'a.attributes["_value2member_map_"]'


@TABLE.hidden(
    METERED, fast=fast.keyed((Class, ...), f"{_MEMBERS}[b]", guard=f"type({_MEMBERS}) is dict", partial=True)
)
def construct(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    if type(cls) is Class and len(arguments) == 1 and not keywords and are_plain_keys(arguments):
        members = cls.attributes.get("_value2member_map_")
        if type(members) is dict and arguments[0] in members:
            return members[arguments[0]]
    return handle.tail_call(_LOOK_UP, cls, *arguments, **keywords)


TABLE.script("""
def create(base, title, names, module, qualified, mixin, start):
    if isinstance(names, str):
        names = names.replace(",", " ").split()
    body = {}
    for item in names:
        if not isinstance(item, str):
            name, value = item
        elif isinstance(names, (list, tuple)):
            name, value = item, base._generate_next_value_(item, start, len(body), list(body.values()))
        else:
            name, value = item, names[item]
        if name in body:
            raise TypeError(f"{name!r} already defined as {body[name]!r}")
        if not isinstance(name, str) or name.startswith("<"):
            raise TypeError(f"no member can be named {name!r}")
        body[name] = value
    return _make_class(title, qualified, module, (base,) if mixin is None else (mixin, base), body, None)
""")

ENUM_TYPE = TABLE.type("EnumType", bases=[TYPE])
TABLE.members["EnumMeta"] = ENUM_TYPE.value
for _hook, _value in (("<finish>", _FINISH), ("<construct>", construct), ("<meta>", ENUM_TYPE.value)):
    ENUM.define(_hook, _value)

script_methods(
    ENUM_TYPE,
    """
def __iter__(cls):
    members = cls._member_map_
    return iter([members[name] for name in cls._member_names_])
def __reversed__(cls):
    return reversed(list(cls))
def __len__(cls):
    return len(cls._member_names_)
def __bool__(cls):
    return True
def __getitem__(cls, name):
    return cls._member_map_[name]
def __repr__(cls):
    return f"<{'flag' if issubclass(cls, _enum.Flag) else 'enum'} {cls.__name__!r}>"
""",
)
ENUM_TYPE.script(
    """
def __contains__(cls, value):
    return isinstance(value, cls) or any(member._value_ == value for member in cls._member_map_.values())
"""
    if sys.version_info >= (3, 12)
    else """
def __contains__(cls, value):
    if not isinstance(value, _enum.Enum):
        raise TypeError(f"unsupported operand type(s) for 'in': {_type_name(value)!r} and 'EnumType'")
    return isinstance(value, cls) and value._name_ in cls._member_map_
"""
)
ENUM_TYPE.define(
    "__members__", Property(TABLE.script("def members(cls):\n    return dict(cls._member_map_)"))
)


def _change(handle: Handle, cls: Any, name: Any, value: Any = MISSING) -> None:
    members = require(require(cls, Class).attributes.get("_member_map_", {}), dict)
    if require(name, str) in members:
        raise AttributeError(f"cannot {'delete' if value is MISSING else 'reassign'} member {name!r}")
    if value is MISSING and name not in cls.attributes:
        raise AttributeError(name)
    if name in ("__name__", "__qualname__", "__module__"):
        handle.call(TYPE.lookup[name].fset, cls, value)
    else:
        assign_in_class(handle, cls, name, value)


for _hook in ("__setattr__", "__delattr__"):
    ENUM_TYPE.method(METERED, _hook)(_change)

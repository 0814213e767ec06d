"""Members of the host's enums. Each is its value, as text or a number, with `name` and `value` besides."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Domain, EnumMember, Handle, HostClass

from ..objects.costs import FREE, METERED, pay_items
from ..objects.model import METHOD, MISSING, Classed, as_type
from ..objects.records import require
from ..objects.types import BUILTINS, FLOAT, INT, OBJECT, STR, TYPE
from .classes import MAKERS, HostType, known_bases, refuse, type_for

_KEPT = 1024  # members of one class; flags can be combined in many ways
_TYPES = {str: STR, int: INT, float: FLOAT}
_CLASSES: dict[type, Any] = {base: type("member", (Classed, base), {}) for base in _TYPES}
_BASES = {kind: base for base, kind in _CLASSES.items()}

BUILTINS.hidden(FREE, "is_member", calls=False)(lambda handle, value: type(value) in _BASES)


def _method(name: str, function: Any) -> Any:
    return BUILTINS.declare(f"member.{name}", function, FREE, tag=METHOD, calls=False)


def _reduce(handle: Handle, self: Any, protocol: Any = None, /) -> Any:
    return _TYPES[_BASES[type(require(self, *_BASES))]].value, (self.fields["value"],)


_METHODS = dict.fromkeys(
    ("__copy__", "__deepcopy__"), _method("copy", lambda handle, self, memo=None, /: self)
)
_METHODS["__reduce_ex__"] = _method("reduce", _reduce)


def member_of(kind: HostType, name: str, value: Any) -> Any:
    """An enum may have values of several types, so each type has a subclass that no script sees."""
    base = type(value)
    if (member := kind.made.get((name, base, value))) is None:
        if base not in kind.made:
            own = HostType(kind.description, [kind, _TYPES[base]], _TYPES[base].lookup | _METHODS)
            own.value, own.solid = kind.value, _TYPES[base]
            kind.made.setdefault(base, own)
        member = _CLASSES[base](value)
        member.cls, member.fields = kind.made[base], {"name": name, "value": value}
        if len(kind.made) < _KEPT + len(kind.description.members):
            member = kind.made.setdefault((name, base, value), member)
    return member


# The class

ENUM_TYPE = BUILTINS.type("EnumType", bases=[TYPE], visible=False)


def _other_member(handle: Handle, kind: HostType, name: str) -> Any:
    """One whose value is neither text nor a number is just a copy of that, which the host gives."""
    return handle.call(kind.value, name, by_name=True)


def _own(handle: Handle, cls: Any, name: str) -> Any:
    kind, read = as_type(cls), TYPE.own
    if type(kind) is HostType and name in kind.description.absent:
        return _other_member(handle, kind, name)
    return read(handle, cls, name) if read else MISSING


ENUM_TYPE.own = _own


def _members(handle: Handle, cls: Any) -> dict[str, Any]:
    kind = require(as_type(cls), HostType)
    pay_items(handle, len(kind.description.members), 50)
    simple = {name: kind.attributes[name] for name, _ in kind.description.members}
    return simple | {name: _other_member(handle, kind, name) for name in kind.description.absent}


def _distinct(handle: Handle, cls: Any) -> list[Any]:
    members = _members(handle, cls).items()
    return [each for name, each in members if type(each) not in _BASES or each.fields["name"] == name]


ENUM_TYPE.getter(METERED, "__members__")(_members)
ENUM_TYPE.method(METERED, "__len__")(lambda handle, self, /: len(_distinct(handle, self)))
ENUM_TYPE.method(FREE, "__bool__")(lambda handle, self, /: True)
ENUM_TYPE.method(METERED, "__iter__")(lambda handle, self, /: iter(_distinct(handle, self)))


@ENUM_TYPE.method(METERED)
def __getitem__(handle: Handle, self: Any, name: Any, /) -> Any:
    return handle.tail_call(handle.builtin("python.get_item"), _members(handle, self), name)


def _enum_type(description: HostClass) -> HostType:
    kind = HostType(description, [*known_bases(description), OBJECT], {}).constructed_by(refuse)
    kind.meta = ENUM_TYPE if description.known else None
    by_value: dict[Any, Any] = {}  # A second name for a value is an alias.
    for name, value in description.members:
        kind.define(name, by_value.setdefault(value, member_of(kind, name, value)))
    return kind


MAKERS["enum"] = _enum_type


def _to_host(self: Any) -> Any:
    description, fields = self.cls.description, self.fields
    return EnumMember(description, fields["name"], fields["value"]) if description.known else fields["value"]


def _encode(self: Any) -> list[str]:
    value = self.fields["value"]
    text = value if type(value) is str else hex(value) if type(value) is int else value.hex()
    return [self.fields["name"], type(value).__name__, text]


def _decode(data: Any, cls: Any) -> Any:
    name, base, text = (require(each, str) for each in data)
    kind = require(as_type(cls), HostType)
    if kind.description.kind != "enum" or (base == "int" and len(text) > 300):
        raise ValueError("expected a member of an enum")
    value = int(text, 16) if base == "int" else float.fromhex(text) if base == "float" else text
    member = _CLASSES[type(value)](value)
    return member_of(kind, name, value) if len(name) + len(text) < 1000 else _unshared(kind, name, member)


def _unshared(kind: HostType, name: str, member: Any) -> Any:
    """The class outlives the context, and so must not keep what a snapshot has made large."""
    member.cls, member.fields = member_of(kind, "", _BASES[type(member)]()).cls, {"name": name}
    member.fields["value"] = _BASES[type(member)](member)
    return member


BUILTINS.domains.append(
    Domain(
        "member",
        tuple(_BASES),
        show=lambda self: str(self.fields["value"]),
        host_types=(EnumMember,),
        from_host=lambda data: member_of(type_for(data.cls), data.name, data.value),
        to_host=_to_host,
        size=lambda self: 2 * sys.getsizeof(self),
        needs=lambda self: (self.cls.value,),
        encode=_encode,
        decode=_decode,
    )
)

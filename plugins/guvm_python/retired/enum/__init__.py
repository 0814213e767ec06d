"""`enum`: its base classes and their methods."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Handle

from ...objects.attributes import LEFT_OUT_NAMES
from ...objects.costs import FREE
from ...objects.model import Classed, ClassMethod, StaticMethod
from ...objects.natives import DeclaredType
from ...objects.records import script_methods
from ...objects.types import INT, STR
from . import classes  # noqa: F401 (it fills the table)
from .members import ENUM, TABLE

LEFT_OUT_NAMES["enum"] = frozenset(
    """CONFORM CONTINUOUS DynamicClassAttribute EJECT EnumCheck EnumDict FlagBoundary KEEP NAMED_FLAGS STRICT
    UNIQUE global_enum global_enum_repr global_flag_repr global_str pickle_by_enum_name pickle_by_global_name
    property verify""".split()  # noqa: SIM905
)


def _next_value(kind: DeclaredType, body: str) -> None:
    source = f"def next_value(name, start, count, last_values):\n    {body}"
    kind.define("_generate_next_value_", StaticMethod(TABLE.script(source, name=f"{kind.name}.next_value")))


def _offer(name: str) -> None:
    def read(handle: Handle, self: Any) -> Any:
        if not isinstance(self, Classed) or f"_{name}_" not in self.fields:
            raise AttributeError(f"the member has no {name} yet")
        return self.fields[f"_{name}_"]

    def refuse(handle: Handle, self: Any, value: Any) -> None:
        raise AttributeError(f"<enum 'Enum'> cannot set attribute {name!r}")

    ENUM.getter(FREE, name, calls=False)(read)
    ENUM.setter(FREE, name)(refuse)


_offer("name")
_offer("value")
ENUM.class_method(FREE, "_missing_", calls=False)(lambda handle, cls, value: None)
ENUM.method(FREE, "__copy__", calls=False)(lambda handle, self, /: self)
ENUM.method(FREE, "__deepcopy__", calls=False)(lambda handle, self, memo, /: self)
_next_value(ENUM, "return max(last_values) + 1 if last_values else start")
script_methods(
    ENUM,
    """
def __repr__(self):
    return f"<{type(self).__name__}.{self._name_}: {self._value_!r}>"
def __str__(self):
    return f"{type(self).__name__}.{self._name_}"
def __format__(self, spec):
    return format(str(self), spec)
""",
)

REPR_ENUM = TABLE.type("ReprEnum", bases=[ENUM])
FLAG = TABLE.type("Flag", bases=[ENUM])
_next_value(FLAG, "return 1 << max(last_values).bit_length() if last_values else start")
script_methods(
    FLAG,
    """
def __repr__(self):
    name = "" if self._name_ is None else "." + self._name_
    return f"<{type(self).__name__}{name}: {self._value_!r}>"
def __str__(self):
    return type(self).__name__ + (f"({self._value_!r})" if self._name_ is None else "." + self._name_)
def __bool__(self):
    return self._value_ != 0
def __len__(self):
    return self._value_.bit_count()
def __iter__(self):
    return iter([member for member in type(self) if member._value_ & self._value_])
def __contains__(self, other):
    if not isinstance(other, type(self)):
        names = f"{type(other).__qualname__!r} and {type(self).__qualname__!r}"
        raise TypeError(f"unsupported operand type(s) for 'in': {names}")
    return other._value_ & self._value_ == other._value_
def __invert__(self):
    if isinstance(self, _enum.IntFlag):
        return type(self)(~self._value_)
    return type(self)(sum([member._value_ for member in type(self)]) & ~self._value_)
""",
)
for _name, _sign in (("or", "|"), ("and", "&"), ("xor", "^")):
    _method = FLAG.script(f"""
def __{_name}__(self, other):
    cls = type(self)
    if isinstance(other, cls):
        return cls(self._value_ {_sign} other._value_)
    if isinstance(other, int) and isinstance(self, int):
        return cls(self._value_ {_sign} int(other))
    return NotImplemented
""")
    FLAG.define(f"__r{_name}__", _method)

#: Only an `IntFlag` may have bits that no member names.
_COMBINE = TABLE.script("""
def combine(cls, value):
    if not isinstance(value, int) or not getattr(cls, "_member_map_", None):
        return None
    known, given, keeps = 0, int(value), issubclass(cls, _enum.IntFlag)
    for member in cls._member_map_.values():
        known |= member._value_
    width = known.bit_length()
    value = given if given >= 0 else given + (1 << (width if given >> width == -1 else given.bit_length()))
    if value & ~known and not keeps:
        raise ValueError(f"{cls!r} invalid value {given!r}")
    if value in cls._value2member_map_:
        return cls._value2member_map_[value]
    parts = [member for member in cls if member._value_ & value]
    covered = sum([member._value_ for member in parts])
    if value != covered:
        for member in cls._member_map_.values():
            if member not in parts and member._value_ and member._value_ & value == member._value_:
                parts.append(member)
                covered |= member._value_
    names = [member._name_ for member in parts] + ([repr(value ^ covered)] if value != covered else [])
    member = _enum.new_member(cls, "|".join(names) if parts else None, value)
    _enum.publish(member)
    cls._value2member_map_[value] = member
    return member
""")
FLAG.define("_missing_", ClassMethod(_COMBINE))


def _mixed(name: str, mixin: DeclaredType, *bases: DeclaredType) -> DeclaredType:
    """An enum whose members print as their values do, and whose other methods are the enum's."""
    kind = TABLE.type(name, bases=[mixin, REPR_ENUM, *bases])
    base = bases[0] if bases else ENUM
    for method in ("__repr__", *(base.attributes if bases else ())):
        kind.define(method, base.attributes[method])
    kind.define("__str__", mixin.lookup["__repr__" if mixin is INT else "__str__"])
    return kind


_next_value(STR_ENUM := _mixed("StrEnum", STR), "return name.lower()")
for _kind in (ENUM, REPR_ENUM, FLAG, STR_ENUM, _mixed("IntEnum", INT), _mixed("IntFlag", INT, FLAG)):
    _kind.subclassable = True

TABLE.script(
    """
def unique(enumeration):
    members = enumeration.__members__
    aliases = [f"{name} -> {members[name]._name_}" for name in members if members[name]._name_ != name]
    if aliases:
        raise ValueError(f"duplicate values found in {enumeration!r}: {', '.join(aliases)}")
    return enumeration
""",
    visible=True,
)


def exports() -> Exports:
    return TABLE.exports()

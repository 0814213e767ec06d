"""The fast paths of attributes and of making instances. They read only what `tables` has worked out."""

from __future__ import annotations

from types import NoneType
from typing import Any

from attrs import evolve

from guvm.plugin import Bound, Builtin, FastPath, Namespace, TailCall

from .model import (
    METHOD,
    MISSING,
    Accessor,
    Class,
    Classed,
    ClassMethod,
    Instance,
    Member,
    Property,
    StaticMethod,
    Type,
)
from .types import OBJECT, TYPE

_NAMES = {
    **{
        kind.__name__: kind
        for kind in (Bound, Builtin, ClassMethod, Instance, Member, StaticMethod, TailCall)
    },
    **{"METHOD": METHOD, "MISSING": MISSING, "Class": Class, "Classed": Classed, "usual": OBJECT.lookup},
    **{"Accessor": Accessor, "Type": Type, "of_type": TYPE.lookup, "new": object.__new__},
}
_FIELD = "b not in a.cls.guarded"
#: That no attribute of the metaclass comes before the class's own.
_OF_TYPE = '(b[:2] != "__" or not isinstance(of_type.get(b), Accessor))'
_OF_CLASS = f"{_OF_TYPE} and (a.meta is None or b not in a.meta.guarded)"
_BUILT_IN = f'isinstance(a.tag, Type) and b[:1] != "<" and {_OF_TYPE}'
_OTHER = "isinstance(a, Classed) and type(a) is not Instance and type(a.cls) is Class"
#: For values that have no shape: the type of operand, the test for them, and their fields.
_DICTS = ((Instance, "a.shape.loose", "a.table"), (object, _OTHER, "a.fields"))


def _path(kind: type, expression: str, *guards: str, **more: Any) -> FastPath:
    operands = (kind, str, object) if "effect" in more else (kind, str)
    return FastPath(operands, expression, guard=" and ".join(guards), names=_NAMES, **more)


def _is_native(cls: str) -> str:
    found = f"{cls}.lookup[b]"
    return f"type({cls}.lookup.get(b)) is Builtin and {found}.tag is METHOD and not {found}.contested"


def _wrapped(kind: type, cls: str, *guards: str) -> list[FastPath]:
    """Static methods and class methods."""
    wrapper, function = f"type({cls}.lookup.get(b)) is", f"{cls}.lookup[b].function"
    bound = f"Bound({function}, {cls})"
    return [
        _path(kind, function, *guards, f"{wrapper} StaticMethod"),
        _path(
            kind, bound, *guards, f"{wrapper} ClassMethod", f'hasattr({function}, "routine")', result=Bound
        ),
    ]


def _reads(kind: type, test: str, fields: str) -> list[FastPath]:
    inherited = f'{test} and b not in {fields}.get("__dict__", {fields}) and {_FIELD} and a.cls.own is None'
    ordinary = (
        f'"__dict__" in {fields} and b in {fields}["__dict__"] and type(a.cls.lookup.get(b)) is not Member'
    )
    return [
        _path(kind, f"{fields}[b]", test, f"b in {fields}", _FIELD),
        _path(kind, "Bound(a.cls.methods[b], a)", inherited, "b in a.cls.methods", result=Bound),
        _path(kind, f'{fields}["__dict__"][b]', test, ordinary, _FIELD),
        _path(kind, "a.cls.constants[b]", inherited, "b in a.cls.constants"),
        _path(kind, "TailCall(a.cls.properties[b], (a,))", test, "b in a.cls.properties"),
        _path(kind, "Bound(a.cls.lookup[b], a)", inherited, _is_native("a.cls"), result=Bound),
        *_wrapped(kind, "a.cls", inherited),
    ]


def _writes(kind: type, test: str, fields: str) -> list[FastPath]:
    plain = (
        f'{test} and {_FIELD} and a.cls.lookup["__setattr__"] is usual["__setattr__"] and a.cls.put is None'
    )
    is_slot, exposed = "type(a.cls.lookup.get(b)) is Member", f'type({fields}.get("__dict__")) is dict'
    return [
        _path(kind, "None", plain, guard, result=NoneType, effect=f"{place}[b] = c")
        for guard, place in (
            (f'a.cls.has_dict and "__dict__" not in {fields}', fields),
            (is_slot, fields),
            (f"{exposed} and not {is_slot}", f'{fields}["__dict__"]'),
        )
    ]


READ = [
    *Instance.read_paths(),
    *_wrapped(Instance, "a.cls", "not a.shape.loose and b not in a.shape.fields", _FIELD),
    *(path for way in _DICTS for path in _reads(*way)),
    _path(Class, "a.constants[b]", "b in a.constants", _OF_CLASS),
    _path(Class, "a.methods[b]", "b in a.methods", "(a.meta is None or b not in a.meta.guarded)"),
    *_wrapped(Class, "a", _OF_CLASS),
    _path(
        Class,
        "TailCall(of_type[b].fget, (a,))",
        'b == "__name__"',
        "(a.meta is None or a.meta.lookup[b] is of_type[b] and type(a.meta.guarded) is set)",
        '(a.meta is None or "__getattr__" not in a.meta.lookup)',
    ),
    _path(Class, "a.lookup[b]", _is_native("a"), _OF_CLASS),
    _path(Builtin, "a.tag.lookup[b]", _BUILT_IN, _is_native("a.tag")),
    _path(Builtin, "a.tag.lookup[b].function", _BUILT_IN, "type(a.tag.lookup.get(b)) is StaticMethod"),
    _path(
        Builtin,
        "Bound(a.tag.lookup[b].function, a.tag.value)",
        _BUILT_IN,
        "type(a.tag.lookup.get(b)) is ClassMethod and a.tag.lookup[b].function.tag is not METHOD",
        result=Bound,
    ),
    _path(Namespace, "a.members[b]", 'b[:1] != "_"', "b in a.members"),
    _path(
        Namespace,
        "a.get(b, MISSING)",
        '(b[:1] != "_" or not a.library)',
        "result is not MISSING and (type(result) is not Builtin or not result.hidden)",
    ),
]
_SETTER = 'type(a.cls.lookup.get(b)) is Property and a.cls.lookup["__setattr__"] is usual["__setattr__"]'
WRITE = [
    *Instance.write_paths(),
    *(path for way in _DICTS for path in _writes(*way)),
    FastPath(
        (Instance, str, object),
        "TailCall(a.cls.lookup[b].fset, (a, c))",
        guard=f"{_SETTER} and a.cls.lookup[b].fset is not None",
        names={**_NAMES, "Property": Property},
    ),
]

_BLANK = "result.cls = a; result.shape = a.shapes.empty"
NEW_INSTANCE = [FastPath((Class,), "new(Instance)", Instance, effect=_BLANK, names=_NAMES)]
CONSTRUCT = [evolve(NEW_INSTANCE[0], guard='a.lookup["__init__"] is usual["__init__"]')]

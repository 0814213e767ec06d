"""The fast paths of attributes and of making instances. They read only what `tables` has worked out."""

from __future__ import annotations

from types import NoneType

from attrs import evolve

from guvm.plugin import Bound, FastPath, Namespace

from ..fast import forward
from .model import MISSING, Class, ClassMethod, Instance, Member, StaticMethod
from .types import OBJECT

_NAMES = {
    **{kind.__name__: kind for kind in (Bound, ClassMethod, Instance, Member, StaticMethod)},
    **{"MISSING": MISSING, "usual": OBJECT.lookup, "new": object.__new__},
}
_FIELD = "b not in a.cls.guarded"
#: That the instance has nothing of its own by this name.
INHERITED = f'b not in a.fields and "__dict__" not in a.fields and {_FIELD}'
#: That no attribute of the metaclass comes before the class's own.
_OF_CLASS = 'b[:2] != "__" and (a.meta is None or b not in a.meta.guarded)'


def _path(operands: tuple[type, ...], expression: str, guard: str, **more: object) -> FastPath:
    return FastPath(operands, expression, guard=guard, names=_NAMES, **more)  # type: ignore[arg-type]


_ON_INSTANCE, _ON_CLASS = (Instance, str), (Class, str)
READ = [
    _path(_ON_INSTANCE, "a.fields[b]", _FIELD, partial=True),
    _path(_ON_INSTANCE, "Bound(a.cls.methods[b], a)", INHERITED, result=Bound, partial=True),
    _path(_ON_INSTANCE, "a.cls.constants[b]", INHERITED, partial=True),
    forward(_ON_INSTANCE, "a.cls.properties[b]", "a", "b in a.cls.properties"),
    _path(_ON_INSTANCE, "a.fields[b]", f"b in a.fields and {_FIELD}"),
    _path(_ON_INSTANCE, "Bound(a.cls.methods[b], a)", f"b in a.cls.methods and {INHERITED}", result=Bound),
    _path(_ON_INSTANCE, "a.cls.constants[b]", f"b in a.cls.constants and {INHERITED}"),
    *(
        _path(operands, value.format(cls), f"type({cls}.lookup.get(b)) is {wrapper} and {guard}{more}")
        for operands, cls, guard in ((_ON_INSTANCE, "a.cls", INHERITED), (_ON_CLASS, "a", _OF_CLASS))
        for wrapper, value, more in (
            ("StaticMethod", "{0}.lookup[b].function", ""),
            (
                "ClassMethod",
                "Bound({0}.lookup[b].function, {0})",
                f' and hasattr({cls}.lookup[b].function, "routine")',
            ),
        )
    ),
    _path(_ON_CLASS, "a.constants[b]", _OF_CLASS, partial=True),
    _path(_ON_CLASS, "a.methods[b]", "a.meta is None", partial=True),
    _path((Namespace, str), "a.members[b]", 'b[:1] != "_"', partial=True),
    _path((Namespace, str), "a.get(b, MISSING)", 'b[:1] != "_" and result is not MISSING'),
]

_UNHOOKED = f'{_FIELD} and a.cls.lookup["__setattr__"] is usual["__setattr__"]'
WRITE = [
    _path(
        (Instance, str, object), "None", f"{guard} and {_UNHOOKED}", result=NoneType, effect="a.fields[b] = c"
    )
    for guard in ('a.cls.has_dict and "__dict__" not in a.fields', "type(a.cls.lookup.get(b)) is Member")
]

NEW_INSTANCE = [
    _path((Class,), "new(Instance)", "", result=Instance, effect="result.cls = a; result.fields = {}")
]
CONSTRUCT = [evolve(NEW_INSTANCE[0], guard='a.lookup["__init__"] is usual["__init__"]')]
SUPER_ATTRIBUTE = [
    _path((Class, Instance, str), "Bound(b.cls.inherited[a][c], b)", "", result=Bound, partial=True)
]

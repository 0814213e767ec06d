"""`isinstance` and `issubclass`."""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Builtin, FastPath, Handle

from ..objects.costs import METERED
from ..objects.model import TYPES, Class, Instance, Type, as_type, is_subtype, type_of
from ..objects.protocols import special
from ..objects.tables import overridden
from ..objects.types import BUILTINS, OBJECT, TYPE

_SCRIPTS = BUILTINS.scripts(__name__)
_FEW = 16


def _plainly(kind: Type, wanted: Any, check: str) -> bool | None:
    """The answer, if it is one type or a few with no rule of their own; otherwise `None`."""
    for each in wanted if type(wanted) is tuple and len(wanted) < _FEW else (wanted,):
        of = as_type(each)
        if of is kind and check == "__instancecheck__":
            return True
        if of is None or (of.meta and overridden(of.meta, check)):
            return None
        if is_subtype(kind, of):
            return True
    return False


def may_pretend(kind: Type) -> bool:
    """Whether the `__class__` of an instance may be another than its type."""
    return type(kind) is Class and (overridden(kind, "__class__") or overridden(kind, "__getattribute__"))


def _quick_answer(value: Any, wanted: Any) -> bool | None:
    """What `isinstance` gives for a built-in value, and for types that have no rule of their own."""
    kind = TYPES.get(type(value))
    if kind is None:
        return None
    for each in wanted if type(wanted) is tuple and len(wanted) < _FEW else (wanted,):
        of = each.tag if type(each) is Builtin else each if type(each) is Class else None
        if not isinstance(of, Type) or of.meta is not None or getattr(of, "test", None) is not None:
            return None
        if of in kind.mro:
            return True
    return False


_PLAIN = (int, str, float, list, dict, tuple, bool, bytes, set, frozenset)


def _answers(kind: type) -> dict[str, bool]:
    """By the id of each plain type, as scripts and as this plugin's own scripts name it."""
    prefixes = ("python", "python.library")
    return {f"{prefix}.{other.__name__}": issubclass(kind, other) for prefix in prefixes for other in _PLAIN}


_HONEST = " and ".join(
    f'a.cls.lookup["{name}"] is usual["{name}"]' for name in ("__class__", "__getattribute__")
)
_IS_INSTANCE = [
    FastPath((Instance, Class), "True", bool, guard="a.cls is b or (b.meta is None and b in a.cls.mro)"),
    FastPath(
        (Instance, Class),
        "b in a.cls.mro",
        bool,
        guard=f"b.meta is None and {_HONEST}",
        names={"usual": OBJECT.lookup},
    ),
    *(
        FastPath(
            (kind, Builtin), "answers[b.id]", bool, guard="b.id in answers", names={"answers": _answers(kind)}
        )
        for kind in (*_PLAIN, NoneType)
    ),
    *(
        FastPath(
            (kind, tuple),
            " or ".join(f"answers[b[{at}].id]" for at in range(count)),
            bool,
            guard=" and ".join(
                [
                    f"len(b) == {count}",
                    *(f"type(b[{at}]) is Builtin and b[{at}].id in answers" for at in range(count)),
                ]
            ),
            names={"answers": _answers(kind), "Builtin": Builtin},
        )
        for kind in (*_PLAIN, NoneType)
        for count in (2, 3)
    ),
    FastPath(
        (Instance, Builtin),
        "False",
        bool,
        guard=f"b.id in plain and {_HONEST}",
        names={"plain": frozenset(_answers(int)), "usual": OBJECT.lookup},
    ),
    FastPath((object, object), "quick(a, b)", guard="result is not None", names={"quick": _quick_answer}),
]


@BUILTINS.function(METERED, fast=_IS_INSTANCE)
def isinstance_(handle: Handle, value: Any, wanted: Any, /) -> Any:
    kind = type_of(value)
    answer = _plainly(kind, wanted, "__instancecheck__")
    if answer or (answer is False and not may_pretend(kind)):
        return answer
    return _ask(handle, "__instancecheck__", value, wanted)


@BUILTINS.function(METERED)
def issubclass_(handle: Handle, cls: Any, wanted: Any, /) -> Any:
    kind = as_type(cls)
    answer = None if kind is None else _plainly(kind, wanted, "__subclasscheck__")
    return _ask(handle, "__subclasscheck__", cls, wanted) if answer is None else answer


def _ask(handle: Handle, check: str, subject: Any, wanted: Any) -> Any:
    if isinstance(wanted, tuple):
        function = isinstance_ if check == "__instancecheck__" else issubclass_
        return handle.tail_call(_SCRIPTS["matches_any"], function, subject, wanted)
    method = special(type_of(wanted), check) or TYPE.lookup[check]
    return handle.tail_call(_SCRIPTS["call_check"], method, wanted, subject)


@TYPE.method(METERED)
def __instancecheck__(handle: Handle, self: Any, value: Any, /) -> Any:
    kind, of = type_of(value), as_type(self)
    if of is not None and ((answer := is_subtype(kind, of)) or not may_pretend(kind)):
        return answer
    return handle.tail_call(_SCRIPTS["claims_to_be"], value, self)


@TYPE.method(METERED)
def __subclasscheck__(handle: Handle, self: Any, cls: Any, /) -> Any:
    kind, of = as_type(cls), as_type(self)
    if kind is not None and of is not None:
        return is_subtype(kind, of)
    return handle.tail_call(_SCRIPTS["has_among_bases"], cls, self)

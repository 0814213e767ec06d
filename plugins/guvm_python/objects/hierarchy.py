"""What follows from a class's bases: the order in which they are searched, its layout and its metaclass."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from guvm import LimitError

from .errors import left_out
from .model import Class, NativeType, Type, as_type, type_name, type_of
from .types import OBJECT

#: The most classes that one may inherit from, directly or not. Each search of them is free.
MAX_ANCESTORS = 200


def new_class(name: str, qualified: str, module: str, bases: Sequence[Any]) -> Class:
    """A class with no attributes or tables yet. `bases` are as a script holds them."""
    if max(len(name), len(qualified), len(module)) > 1000:  # messages hold them, at no charge
        raise ValueError(left_out("classes with names of more than 1,000 characters"))
    kinds = checked_bases(bases)
    cls = Class(name, qualified, module, ancestors(kinds), kinds)
    cls.solid = best_base(kinds).solid
    return cls


def checked_bases(bases: Sequence[Any]) -> tuple[Type, ...]:
    check_count(bases)
    kinds = tuple(map(_base, bases)) or (OBJECT,)
    if len(set(kinds)) < len(kinds):
        raise TypeError(f"duplicate base class {next(kind for kind in kinds if kinds.count(kind) > 1).name}")
    return kinds


def check_count(classes: Sequence[Any]) -> None:
    if len(classes) > MAX_ANCESTORS:
        raise LimitError(f"the class has too many ancestors: the depth limit is {MAX_ANCESTORS}", "depth")


def _base(base: Any) -> Type:
    kind = as_type(base)
    if kind is None:
        raise TypeError(f"bases must be types, not {type_name(base)!r}")
    if isinstance(kind, NativeType) and not kind.subclassable:
        raise TypeError(f"type {kind.name!r} is not an acceptable base type")
    return kind


def ancestors(bases: tuple[Type, ...]) -> tuple[Type, ...]:
    order = bases[0].mro if len(bases) == 1 else _linearize(bases)
    check_count(order)
    return order


def _linearize(bases: tuple[Type, ...]) -> tuple[Type, ...]:
    """The C3 order: each class comes before its bases, and bases keep the order that they were given in."""
    lines = [list(reversed(line)) for line in (*(base.mro for base in bases), bases)]
    waiting = Counter(kind for line in lines for kind in line[:-1])
    order: list[Type] = []
    while lines and len(order) <= MAX_ANCESTORS:
        head = next((line[-1] for line in lines if not waiting[line[-1]]), None)
        if head is None:
            names = ", ".join(dict.fromkeys(line[-1].name for line in lines))
            raise TypeError(f"Cannot create a consistent method resolution\norder (MRO) for bases {names}")
        order.append(head)
        for line in lines:
            if line[-1] is head:
                line.pop()
                waiting.subtract(line[-1:])
        lines = [line for line in lines if line]
    return tuple(order)


def own_slots(kind: Type) -> list[str]:
    slots = kind.attributes.get("<slots>")
    names = slots if type(slots) is tuple else ()
    return [name for name in names if type(name) is str and name not in ("__dict__", "__weakref__")]


def layout(kind: Type) -> Type:
    """The nearest class that adds to what an instance holds, as CPython would have it."""
    return next((base for base in kind.mro if type(base) is Class and own_slots(base)), kind.solid)


def best_base(bases: tuple[Type, ...]) -> Type:
    """The first of those with the fullest layout, which must include the layouts of the others."""
    best = bases[0]
    for base in bases[1:]:
        ours, theirs = layout(best), layout(base)
        if theirs not in ours.mro:
            if ours not in theirs.mro:
                raise TypeError("multiple bases have instance lay-out conflict")
            best = base
    return best


def winning_metaclass(meta: Type, bases: Sequence[Any]) -> Type:
    """The one that inherits from `meta` and from the types of all the bases."""
    check_count(bases)
    for other in map(type_of, bases):
        if other not in meta.mro:
            if meta not in other.mro:
                rule = "must be a (non-strict) subclass of the metaclasses of all its bases"
                raise TypeError(f"metaclass conflict: the metaclass of a derived class {rule}")
            meta = other
    return meta

"""`dataclass`: reading the fields of a class, and giving it its methods."""

from __future__ import annotations

import re
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import METERED
from ...objects.errors import left_out
from ...objects.model import MISSING, Class, Member, type_name, type_of
from ...objects.records import require_names
from ...objects.tables import assign_in_class
from ...values.parameters import MAX_FIELDS, Parameters
from ..named_tuples import annotation_text, own_annotations
from . import methods
from .fields import ABSENT, TABLE, Field, all_fields

#: Annotations are text, so these are known by their names, as CPython knows them in a quoted annotation.
_ROLE = re.compile(r"""['"]?<?(?:\w+\.)?_?(ClassVar|InitVar|KW_ONLY)(?:_TYPE)?\b""")

TABLE.script(
    """
def dataclass(cls=None, /, *, init=True, repr=True, eq=True, order=False, unsafe_hash=False, frozen=False,
              match_args=True, kw_only=False, slots=False, weakref_slot=False):
    options = {"init": init, "repr": repr, "eq": eq, "order": order, "unsafe_hash": unsafe_hash,
               "frozen": frozen, "match_args": match_args, "kw_only": kw_only, "slots": slots}
    if weakref_slot and not slots:
        raise TypeError("weakref_slot is True but slots is False")
    def wrap(cls):
        return _dataclasses.process(cls, **{name: True if options[name] else False for name in options})
    return wrap if cls is None else wrap(cls)
""",
    visible=True,
)


def _own_fields(handle: Handle, cls: Class, kw_only: bool) -> list[Field]:
    annotations = own_annotations(handle, cls)
    if len(annotations) > MAX_FIELDS:
        raise TypeError(left_out(f"dataclasses with more than {MAX_FIELDS:,} fields"))
    handle.charge(8 * len(annotations) + len(cls.attributes) // 8)
    fields, marked = [], False
    for name in require_names(tuple(annotations)):
        said = _ROLE.match(annotation_text(handle, annotations[name])[:200])
        role = said[1] if said else "field"
        if role == "KW_ONLY":
            if marked:
                raise TypeError(f"{name!r} is KW_ONLY, but KW_ONLY has already been specified")
            marked = kw_only = True
            continue
        field = cls.lookup.get(name, ABSENT)
        if type(field) is not Field:
            field = Field(None, None, field, ABSENT, True, True, None, True, {}, ABSENT, role)
        if role != "field" and field.default_factory is not ABSENT:
            raise TypeError(f"field {name} cannot have a default factory")
        if role == "field" and type_of(field.default).lookup.get("__hash__") is None:
            problem = f"mutable default {type_of(field.default)!r} for field {name} is not allowed"
            raise ValueError(f"{problem}: use default_factory")
        own = kw_only if field.kw_only is ABSENT else field.kw_only
        fields.append(field.changed(name=name, type=annotations[name], role=role, kw_only=own))
    for name, value in cls.attributes.items():
        if type(value) is Field and name not in annotations:
            raise TypeError(f"{name!r} is a field but has no type annotation")
    return fields


def _inherited_fields(handle: Handle, cls: Class, frozen: bool) -> dict[str, Field]:
    bases = [base for base in reversed(cls.mro[1:]) if "<fields>" in base.lookup]
    if bases and frozen != any("<frozen>" in base.lookup for base in bases):
        ours, theirs = ("frozen", "non-frozen") if frozen else ("non-frozen", "frozen")
        raise TypeError(f"cannot inherit {ours} dataclass from a {theirs} one")
    return {field.name: field for base in bases for field in all_fields(handle, base)}


def _parameters(cls: Class, fields: list[Field]) -> Parameters:
    taken = [field for field in fields if field.init]
    positional = [field for field in taken if not field.kw_only]
    for before, field in zip(positional, positional[1:], strict=False):  # noqa: RUF007
        if before.optional and not field.optional:
            raise TypeError(f"non-default argument {field.name!r} follows default argument")
    return Parameters(
        f"{cls.qualified}.__init__",
        tuple(field.name for field in positional),
        tuple(field.name for field in taken if field.kw_only),
        tuple(field.name for field in taken if field.optional),
    )


def _initializer(handle: Handle, cls: Class, fields: list[Field], frozen: bool) -> dict[str, Any]:
    direct = not any(
        field.name in cls.guarded or not (cls.has_dict or type(cls.lookup.get(field.name)) is Member)
        for field in fields
        if field.role == "field"
    )
    plan = methods.Plan(
        tuple(fields), "__post_init__" in cls.lookup, frozen, direct, _parameters(cls, fields)
    )
    init = handle.call(methods.MAKE_INIT, plan)
    return {"__init__": init, "<initializer>": init, "<plan>": plan, "<constructor>": methods.construct}


def _comparisons(cls: Class, fields: list[Field], options: dict[str, Any]) -> dict[str, Any]:
    own, added = cls.attributes, dict[str, Any]()
    compared = tuple(field.name for field in fields if field.compare)
    if options["order"] and not options["eq"]:
        raise ValueError("eq must be true if order is true")
    if options["eq"] and "__eq__" not in own:
        added |= {"__eq__": methods.__eq__, "<equated>": compared}
    if options["order"]:
        for name in methods.ORDERINGS.keys() & own.keys():
            advice = "Consider using functools.total_ordering"
            raise TypeError(f"Cannot overwrite attribute {name} in class {cls.name}. {advice}")
        added |= {**methods.ORDERINGS, "<ordered>": compared}
    # A class that defines `__eq__` is given a `__hash__` of None, which its author did not ask for.
    explicit = "__hash__" in own and not (own["__hash__"] is None and "__eq__" in own)
    if options["unsafe_hash"] and explicit:
        raise TypeError(f"Cannot overwrite attribute __hash__ in class {cls.name}")
    if options["unsafe_hash"] or (options["eq"] and options["frozen"] and not explicit):
        hashed = tuple(
            field.name for field in fields if (field.compare if field.hash is None else field.hash)
        )
        added |= {"__hash__": methods.__hash__, "<hashed>": hashed}
    elif options["eq"] and not explicit:
        added["__hash__"] = None
    return added


def _assign(handle: Handle, cls: Class, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        handle.charge(1 + len(cls.lookup) // 16)
        assign_in_class(handle, cls, name, value)


@TABLE.hidden(METERED)
def process(handle: Handle, cls: Any, **options: Any) -> Class:
    if type(cls) is not Class:
        raise TypeError(f"dataclass() should be applied to a class, not to {type_name(cls)!r}")
    frozen, own = options["frozen"], _own_fields(handle, cls, options["kw_only"])
    known = _inherited_fields(handle, cls, frozen) | {field.name: field for field in own}
    handle.reserve(600 * len(known))
    fields = [field for field in known.values() if field.role == "field"]
    taken = [field for field in known.values() if field.role != "ClassVar"]
    names = tuple(field.name for field in fields)
    added: dict[str, Any] = {
        field.name: MISSING if field.default is ABSENT else field.default
        for field in own
        if type(cls.attributes.get(field.name)) is Field
    }
    if options["slots"]:
        if "__slots__" in cls.attributes:
            raise TypeError(f"{cls.name} already specifies __slots__")
        added |= {name: Member(cls, name) for name in names}
        added |= {"__dict__": MISSING, "__weakref__": MISSING, "__slots__": names, "<slots>": names}
    _assign(handle, cls, added)

    added = {"<fields>": tuple(known.values()), "__dataclass_fields__": known}
    if options["init"] and "__init__" not in cls.attributes:
        added |= _initializer(handle, cls, taken, frozen)
    if options["repr"] and "__repr__" not in cls.attributes:
        added["__repr__"] = handle.call(
            methods.MAKE_REPR, tuple(field.name for field in fields if field.repr)
        )
    if options["match_args"] and "__match_args__" not in cls.attributes:
        added["__match_args__"] = tuple(field.name for field in taken if field.init and not field.kw_only)
    if frozen:
        added |= {"<frozen>": names, "__setattr__": methods.SET_FROZEN, "__delattr__": methods.DELETE_FROZEN}
    _assign(handle, cls, added | _comparisons(cls, fields, options))
    return cls

"""Making classes: the `class` statement, and `type.__new__`."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Cell, Function, Handle

from .attributes import checked_name
from .costs import FREE, METERED, pay_items
from .errors import left_out
from .hierarchy import MAX_ANCESTORS, best_base, check_count, new_class, own_slots, winning_metaclass
from .live_dicts import with_entries
from .model import (
    MISSING,
    Accessor,
    Class,
    ClassMethod,
    Member,
    Property,
    StaticMethod,
    Type,
    as_type,
    type_name,
    type_of,
)
from .protocols import call_special, items_of
from .runtime import next_serial
from .tables import add_class, assign_in_class, overridden
from .types import BUILTINS, BYTES, INT, OBJECT, TUPLE, TYPE

_SCRIPTS = BUILTINS.scripts(__name__)
_IMPLIED = {"__new__": StaticMethod, "__init_subclass__": ClassMethod, "__class_getitem__": ClassMethod}


def complete_class(handle: Handle, cls: Class, attributes: dict[Any, Any]) -> Class:
    """Give a new class the attributes of its body."""
    pay_items(handle, len(attributes), 100)
    if {*map(type, attributes)} - {str}:
        if not all(isinstance(name, str) for name in attributes):
            raise TypeError(left_out("attributes of a class whose names are not text"))
        attributes = {str.__str__(name): value for name, value in attributes.items()}
    if "__del__" in attributes:
        refuse_finalizer(cls)
    cls.attributes = own = {"__module__": cls.module, **attributes}
    for name, wrap in _IMPLIED.items():
        if type(own.get(name)) is Function:
            own[name] = wrap(own[name], {})
    if "__slots__" in own:
        own["<slots>"] = _slots(handle, cls, own["__slots__"])
    add_storage(cls)
    own.setdefault("__doc__", None)
    if "__eq__" in own:
        own.setdefault("__hash__", None)
    cls.serial = next_serial(handle)
    add_class(handle, cls)
    return cls


def refuse_finalizer(cls: Class) -> None:
    """A library's is let through and never called: it only tidies what the end of the context does anyway."""
    if cls.module == "__main__":
        raise TypeError(left_out("finalizers such as __del__"))


def _slots(handle: Handle, cls: Class, declared: Any) -> tuple[str, ...]:
    names = [declared] if isinstance(declared, str) else items_of(handle, declared)
    if len(names) > 1000:
        raise TypeError(f"too many __slots__: {left_out('classes with more than 1,000')}")
    if names and cls.solid in (INT, TUPLE, BYTES, TYPE):
        raise TypeError(f"nonempty __slots__ not supported for subtype of {cls.solid.name!r}")
    prefix, slots = "_" + cls.name.lstrip("_"), []
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"__slots__ items must be strings, not {type_name(name)!r}")
        if len(name) > 1000 or not name.isidentifier():
            raise TypeError("__slots__ must be identifiers")
        name = prefix + name if name[:2] == "__" != name[-2:] and prefix != "_" else str.__str__(name)
        if name in ("__dict__", "__weakref__"):
            if name in slots or _has(best_base(cls.bases), name):
                raise TypeError(f"{name} slot disallowed: we already got one")
        elif name in cls.attributes and name != "__module__":
            raise ValueError(f"{name!r} in __slots__ conflicts with class variable")
        slots.append(name)
    return tuple(slots)


def _has(kind: Type, storage: str) -> bool:
    return any(type(base.attributes.get(storage)) is Accessor for base in kind.mro)


def add_storage(cls: Class) -> None:
    """Add the descriptors of its slots, and of `__dict__` and `__weakref__` unless a base has them."""
    own = cls.attributes
    for name in own_slots(cls):
        own.setdefault(name, Member(cls, name))
    listed = own.get("<slots>")
    for name in ("__dict__", "__weakref__"):
        wanted = type(listed) is not tuple or any(type(slot) is str and slot == name for slot in listed)
        no_room = name == "__weakref__" and cls.solid in (INT, TUPLE, BYTES, TYPE)
        if wanted and not no_room and not any(_has(base, name) for base in cls.bases):
            own.setdefault(name, Accessor(cls, name))


@TYPE.static_method(METERED, "__new__")
def new_type(handle: Handle, meta: Any, /, *arguments: Any, **keywords: Any) -> Any:
    if (given := as_type(meta)) is None or TYPE not in given.mro:
        raise TypeError("type.__new__(X): X is not a subtype of type")
    if len(arguments) != 3:
        raise TypeError(f"type.__new__() takes exactly 3 arguments ({len(arguments)} given)")
    for place, (value, kind) in enumerate(zip(arguments, (str, tuple, dict), strict=True), 1):
        if not isinstance(value, kind):
            raise TypeError(
                f"type.__new__() argument {place} must be {kind.__name__}, not {type_name(value)}"
            )
    name, bases, namespace = arguments
    check_count(bases)
    if any(not as_type(base) and "__mro_entries__" in type_of(base).lookup for base in bases):
        raise TypeError("type() doesn't support MRO entry resolution; use types.new_class()")
    winner = winning_metaclass(given, bases)
    if winner is not given and overridden(winner, "__new__"):
        return handle.tail_call(_SCRIPTS["new_by_metaclass"], winner.value, arguments, keywords)
    handle.charge(len(bases) ** 2)
    pay_items(handle, len(namespace), 100)
    attributes = dict.copy(with_entries(namespace))
    qualified, cell = attributes.pop("__qualname__", name), attributes.pop("__classcell__", MISSING)
    if not isinstance(qualified, str):
        raise TypeError(f"type __qualname__ must be a str, not {type_name(qualified)}")
    if cell is not MISSING and type(cell) is not Cell:
        raise TypeError(f"__classcell__ must be a nonlocal cell, not {type_of(cell)!r}")
    module = attributes.get("__module__")
    module = module if type(module) is str else "__main__"
    cls = new_class(class_name(handle, name), checked_name(handle, qualified), module, bases)
    cls.meta = None if winner is TYPE else winner
    complete_class(handle, cls, attributes)
    if cell is not MISSING:
        cell.value = cls
    return _announce(handle, cls, keywords)


def class_name(handle: Handle, name: Any) -> str:
    if "\0" in (checked := checked_name(handle, name)):
        raise ValueError("type name must not contain null characters")
    checked[:1001].encode()
    return checked


def _announce(handle: Handle, cls: Class, keywords: dict[str, Any]) -> Any:
    """Tell its attributes and its bases of a new class. Gives the class, or a tail call that does."""
    named = []
    for name, value in cls.attributes.items():
        if type(value) is Property:
            value.name = name
        elif "__set_name__" in type_of(value).lookup:
            named.append((name, value))
    has_hook = any("__init_subclass__" in base.attributes for base in cls.mro[1:] if base is not OBJECT)
    orders = cls.meta is not None and overridden(cls.meta, "mro")
    finish = cls.lookup.get("<finish>")
    if named or has_hook or orders or keywords or finish:
        wraps = sys.version_info < (3, 12)
        return handle.tail_call(_SCRIPTS["announce_class"], cls, orders, named, wraps, keywords, finish)
    return cls


# The `class` statement. Its plan is a list: the metaclass, the bases, the namespace and the keywords.


@BUILTINS.hidden(METERED)
def prepare_class(handle: Handle, name: str, bases: Any, keywords: Any) -> Any:
    if type(bases) is not tuple or type(keywords) is not dict:
        raise TypeError("expected the bases and the keywords of a class")
    check_count(bases)
    if not keywords and all(map(as_type, bases)):
        meta = winning_metaclass(TYPE, bases)
        if not overridden(meta, "__prepare__"):
            return [meta.value, bases, {}, keywords]
    return handle.tail_call(_SCRIPTS["plan_class"], name, bases, keywords)


@BUILTINS.hidden(METERED, calls=False)
def choose_metaclass(handle: Handle, given: Any, bases: Any) -> Any:
    """`given` is a list that holds the statement's `metaclass`, or nothing."""
    if type(given) is not list or type(bases) is not tuple:
        raise TypeError("expected the bases of a class")
    meta = as_type(given[0]) if given else type_of(bases[0]) if bases else TYPE
    return given[0] if meta is None else winning_metaclass(meta, bases).value


@BUILTINS.hidden(METERED)
def build_class(handle: Handle, name: str, written: Any, plan: Any, cell: Any) -> Any:
    """`written` are the bases as the statement gave them. `cell` is its methods' `__class__`, or `None`."""
    if type(plan) is not list or len(plan) != 4 or type(plan[3]) is not dict:
        raise TypeError("expected the plan of a class")
    meta, bases, namespace, keywords = plan
    kind = as_type(meta)
    if kind is None or type(kind) is Class or TYPE not in kind.mro or type(namespace) is not dict:
        return handle.tail_call(_SCRIPTS["build_by_metaclass"], name, written, *plan, cell)
    namespace |= {"__classcell__": cell} if cell is not None else {}
    namespace |= {"__orig_bases__": written} if written is not bases else {}
    return new_type.function(handle, meta, name, bases, namespace, **keywords)


@BUILTINS.hidden(FREE, calls=False)
def check_class_cell(handle: Handle, cell: Any, name: str, cls: Any) -> None:
    if type(cell) is Cell and (kind := as_type(cls)):
        if not hasattr(cell, "value"):
            question = "Was __classcell__ propagated to type.__new__?"
            raise RuntimeError(f"__class__ not set defining {name[:1000]!r} as {kind!r}. {question}")
        if cell.value is not cls:
            raise TypeError(f"__class__ set to {as_type(cell.value)!r} defining {name[:1000]!r} as {kind!r}")


@BUILTINS.hidden(METERED, calls=False)
def offer_constructor(handle: Handle, cls: Any, constructor: Any) -> None:
    if type(cls) is Class and type(constructor) is Function:
        assign_in_class(handle, cls, "<constructor>", constructor)


@BUILTINS.hidden(METERED)
def make_class(
    handle: Handle, name: str, qualified: str, module: str, bases: Any, attributes: Any, cell: Any
) -> Any:
    """The whole statement but for its body, as the code in older snapshots has it."""
    if type(bases) is not tuple or type(attributes) is not dict:
        raise TypeError("expected the parts of a class")
    resolved: list[Any] = []
    for base in bases[: MAX_ANCESTORS + 1]:
        entries = MISSING if as_type(base) else call_special(handle, base, "__mro_entries__", bases)
        resolved += entries[: MAX_ANCESTORS + 1] if type(entries) is tuple else [base]
    pay_items(handle, len(attributes), 100)
    namespace = {"__module__": module, "__qualname__": qualified, **attributes}
    plan = [winning_metaclass(TYPE, resolved).value, bases := tuple(resolved), namespace, {}]
    return build_class.function(handle, name, bases, plan, cell)

"""Making classes and their instances, and the methods of `object` and `type`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from guvm import LimitError
from guvm.plugin import Builtin, Function, Handle

from .. import fast
from .attributes import bind, checked_name, store_attribute
from .costs import FREE, METERED, pay_items
from .errors import left_out
from .model import (
    MISSING,
    Class,
    Classed,
    ClassMethod,
    Instance,
    NativeType,
    Property,
    Type,
    as_type,
    type_name,
    type_of,
)
from .printing import repr_of, str_of
from .protocols import call_special, items_of, special
from .runtime import serial_of
from .tables import REFUSED, build_tables
from .types import BUILTINS, OBJECT, TYPE

BUILTINS.scripts(__name__)

#: The most classes that one may inherit from, directly or not. Each search of them is free.
MAX_ANCESTORS = 200


def new_class(name: str, qualified: str, module: str, bases: Sequence[Any]) -> Class:
    """A class with no attributes or tables yet. `bases` are as a script holds them."""
    if max(len(name), len(qualified), len(module)) > 1000:  # messages hold them, at no charge
        raise ValueError(left_out("classes with names of more than 1,000 characters"))
    if len(bases) > MAX_ANCESTORS:
        raise _too_many()
    kinds = tuple(_base(base, bases) for base in bases) or (OBJECT,)
    if len(set(kinds)) < len(kinds):
        raise TypeError(f"duplicate base class {next(kind for kind in kinds if kinds.count(kind) > 1).name}")
    mro = kinds[0].mro if len(kinds) == 1 else _linearize(kinds)
    if len(mro) > MAX_ANCESTORS:
        raise _too_many()
    return Class(name, qualified, module, mro, kinds)


def _too_many() -> LimitError:
    return LimitError(f"the class has too many ancestors: the depth limit is {MAX_ANCESTORS}", "depth")


def _base(base: Any, bases: Sequence[Any]) -> Type:
    kind = as_type(base)
    if kind is None:
        raise TypeError(f"a base class must be a class, not {type_name(base)!r}")
    if isinstance(kind, NativeType) and not kind.subclassable and not _mixes(bases[-1], kind):
        feature = "metaclasses" if kind is TYPE else "subclasses of built-in types"
        raise TypeError(f"type {kind.name!r} is not an acceptable base type: {left_out(feature)}")
    return kind


def _mixes(base: Any, mixin: NativeType) -> bool:
    """Whether a base class can make instances that are values of a built-in type too, as an enum can."""
    kind = as_type(base)
    natives = (each for each in kind.mro if isinstance(each, NativeType)) if kind else ()
    return any(mixin in native.attributes.get("<mixins>", ()) for native in natives)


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


def complete_class(handle: Handle, cls: Class, attributes: dict[str, Any]) -> Class:
    """Give a new class the attributes of its body."""
    pay_items(handle, len(attributes), 100)
    if {*map(type, attributes)} - {str}:
        raise TypeError("the attributes of a class must have names")
    for name in sorted(filter(attributes.__contains__, REFUSED)):
        raise TypeError(left_out(name))
    cls.attributes = own = {"__module__": cls.module, "__doc__": None, **attributes}
    if "__eq__" in own:
        own.setdefault("__hash__", None)
    if type(own.get("__class_getitem__")) is Function:
        own["__class_getitem__"] = ClassMethod(own["__class_getitem__"])
    if "__slots__" in own:
        own["<slots>"] = _slots(handle, cls, own["__slots__"])
    build_tables(handle, cls)
    return cls


def _slots(handle: Handle, cls: Class, declared: Any) -> tuple[str, ...]:
    names = [declared] if type(declared) is str else items_of(handle, declared)
    if len(names) > 1000:
        raise TypeError(f"too many __slots__: {left_out('classes with more than 1,000')}")
    for name in names:
        if type(name) is not str:
            raise TypeError(f"__slots__ items must be strings, not {type_name(name)!r}")
        if name in cls.attributes:
            raise ValueError(f"{name!r} in __slots__ conflicts with class variable")
    prefix = "_" + cls.name.lstrip("_")
    return tuple(prefix + name if name[:2] == "__" != name[-2:] else name for name in names)


@BUILTINS.hidden(METERED)
def make_class(
    handle: Handle, name: str, qualified: str, module: str, bases: Any, attributes: Any, cell: Any
) -> Any:
    """`cell` is the one that its methods know as `__class__`, or `None`."""
    if [*map(type, (name, qualified, module, bases, attributes))] != [str, str, str, tuple, dict]:
        raise TypeError("expected the parts of a class")
    resolved: list[Any] = []
    for base in bases[: MAX_ANCESTORS + 1]:
        entries = MISSING if as_type(base) else call_special(handle, base, "__mro_entries__", bases)
        resolved += entries[: MAX_ANCESTORS + 1] if type(entries) is tuple else [base]
    handle.charge(len(resolved) ** 2)
    cls = complete_class(handle, new_class(name, qualified, module, resolved), attributes)
    if cell is not None:
        handle.call(handle.builtin("guvm.store"), cell, cls)
    return handle.tail_call(cls.lookup["<finish>"], cls) if "<finish>" in cls.lookup else cls


# Instances


@BUILTINS.hidden(FREE, calls=False, fast=fast.NEW_INSTANCE)
def new_instance(handle: Handle, cls: Any) -> Instance:
    kind = as_type(cls)
    if type(kind) is not Class and kind is not OBJECT:
        raise TypeError(f"cannot create {kind.name if kind else type_name(cls)!r} instances")
    return Instance(kind, {})


@BUILTINS.hidden(FREE, calls=False)
def check_initialized(handle: Handle, result: Any) -> None:
    if result is not None:
        raise TypeError(f"__init__() should return None, not {type_name(result)!r}")


@BUILTINS.hidden(FREE, "special")
def _special(handle: Handle, value: Any, name: str) -> Any:
    """A special method, bound; `None` if the value's type has none."""
    kind = type_of(value)
    return bind(handle, kind.lookup.get(name), value, kind)


@BUILTINS.hidden(FREE, fast=fast.CONSTRUCT)
def construct(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    instance: Instance = new_instance.function(handle, cls)
    if instance.cls.lookup.get("__init__") is not __init__:
        return handle.tail_call(handle.builtin("python.initialize"), instance, arguments, keywords)
    if arguments or keywords:
        raise TypeError(f"{instance.cls.name}() takes no arguments")
    return instance


OBJECT.define("<construct>", construct)


@OBJECT.method(FREE, calls=False)
def __init__(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> None:
    if arguments or keywords:
        raise TypeError("object.__init__() takes exactly one argument (the instance to initialize)")


@OBJECT.method(FREE, calls=False)
def __repr__(handle: Handle, self: Any, /) -> str:
    if isinstance(self, Instance):
        return f"<{self.cls.title} object at 0x{16 * serial_of(handle, self):012x}>"
    return f"<{type_name(self)} object>"


@OBJECT.method(METERED)
def __str__(handle: Handle, self: Any, /) -> Any:
    method = special(type_of(self), "__repr__")
    return handle.tail_call(method, self) if method else repr_of(handle, self)


@OBJECT.method(METERED)
def __format__(handle: Handle, self: Any, spec: Any, /) -> str:
    if not isinstance(spec, str):
        raise TypeError(f"__format__() argument must be str, not {type_name(spec)}")
    if spec:
        raise TypeError(f"unsupported format string passed to {type_name(self)}.__format__")
    return str_of(handle, self)


@OBJECT.method(FREE, calls=False)
def __hash__(handle: Handle, self: Any, /) -> int:
    """The same in every process, since a snapshot keeps the hashes that scripts work out."""
    if isinstance(self, Instance):
        return serial_of(handle, self)
    if type(self) is Function:
        return self.ordinal
    kind = as_type(self)
    name = kind.name if kind else self.name if type(self) is Builtin else type_name(self)
    return int.from_bytes(name[:40].encode(errors="replace"), "little") % (2**61 - 1)


OBJECT.method(FREE, "__eq__", calls=False)(lambda handle, self, other, /: self is other or NotImplemented)
for _name in ("__lt__", "__le__", "__gt__", "__ge__"):
    OBJECT.method(FREE, _name, calls=False)(lambda handle, self, other, /: NotImplemented)

OBJECT.getter(FREE, "__class__", calls=False)(lambda handle, self: type_of(self).value)


@BUILTINS.hidden(METERED)
def store_field(handle: Handle, target: Any, name: Any, value: Any) -> None:
    """Set an attribute past any hook or property."""
    store_attribute(handle, target, checked_name(handle, name), value)


@OBJECT.method(METERED)
def __setattr__(handle: Handle, self: Any, name: Any, value: Any, /) -> Any:
    """A class cannot override this, but the methods of a frozen dataclass call it to set a field."""
    if not isinstance(self, Classed):
        raise TypeError(f"can't apply this __setattr__ to {type_name(self)} object")
    found = self.cls.lookup.get(name := checked_name(handle, name))
    if type(found) is not Property:
        return store_attribute(handle, self, name, value)
    if found.fset is None:
        raise AttributeError(f"property {name!r} of {self.cls.name!r} object has no setter")
    return handle.tail_call(handle.builtin("python.discard_result"), found.fset, self, value)


# Classes as values


def _itself(value: Any) -> Type:
    kind = as_type(value)
    if kind is None:
        raise TypeError(f"expected a type, not {type_name(value)!r}")
    return kind


@TYPE.construct(FREE, calls=False, fast=fast.TYPE_OF)
def _type(handle: Handle, /, *arguments: Any) -> Any:
    if len(arguments) == 3:
        raise TypeError(left_out("three-argument type()"))
    if len(arguments) != 1:
        raise TypeError("type() takes 1 or 3 arguments")
    return type_of(arguments[0]).value


TYPE.method(FREE, "__repr__")(lambda handle, self, /: repr(_itself(self)))
TYPE.getter(FREE, "__name__")(lambda handle, self: _itself(self).name)
TYPE.getter(FREE, "__qualname__")(lambda handle, self: _itself(self).qualified)
TYPE.getter(FREE, "__module__")(lambda handle, self: _itself(self).module)
TYPE.getter(FREE, "__bases__")(lambda handle, self: tuple(base.value for base in _itself(self).bases))
TYPE.getter(FREE, "__base__")(lambda handle, self: next((base.value for base in _itself(self).bases), None))


@TYPE.method(FREE)
def __call__(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return handle.tail_call(_itself(self).value, *arguments, **keywords)


def _renamer(field: str) -> Any:
    def rename(handle: Handle, self: Any, name: Any) -> None:
        if type(self) is not Class or type(name) is not str or len(name) > 1000:
            raise TypeError(f"cannot rename {_itself(self).name!r} to that")
        setattr(self, field, name)

    return rename


for _name, _field in (("__name__", "name"), ("__qualname__", "qualified"), ("__module__", "module")):
    TYPE.setter(FREE, _name)(_renamer(_field))

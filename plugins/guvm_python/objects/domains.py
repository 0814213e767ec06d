"""The value domains of classes, instances and exceptions: how they are called, measured and saved."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import chain
from typing import Any

from guvm.plugin import Domain, FastPath, Handle, Trace

from ..crossing.leaving import exception_data, instance_data
from .classes import add_storage
from .errors import failure, new_exception
from .fields import flat, paired, restored_fields, set_fields
from .hierarchy import new_class
from .metatype import checked_order
from .model import MISSING, Class, Classed, ExceptionValue, Instance, Marker, Type, as_type, type_of
from .protocols import special
from .tables import add_class, rebuild
from .types import BASE_EXCEPTION, BUILTINS, OBJECT, TYPE


def _encode_class(cls: Class) -> list[Any]:
    return [cls.name, cls.qualified, cls.module, cls.serial]


def _decode_class(data: Any, *bases: Any) -> Class:
    if [*map(type, data)] not in ([str, str, str], [str, str, str, int]) or not bases:
        raise ValueError("expected a class's names and bases")
    cls = new_class(data[0], data[1], data[2], bases)
    cls.serial = data[3] % (1 << 59) if len(data) > 3 else 0
    return cls


def _class_contents(cls: Class) -> Iterator[Any]:
    return chain(flat(cls.attributes), (_META, cls.meta.value) if cls.meta else ())


def _fill_class(handle: Handle, cls: Class, values: list[Any]) -> None:
    """A base may be filled later, so each class builds its tables once it and all its bases are ready."""
    own = cls.attributes = paired(values)
    cls.handle, cls.meta = handle, as_type(own.pop(_META, None))
    if cls.meta and cls.meta.solid is not TYPE:
        raise ValueError("expected a metaclass")
    if "<mro>" in own:
        cls.mro = checked_order(cls, own["<mro>"])
    waiting = handle.state(_UNFINISHED)
    if not cls.serial:
        _migrate(cls, waiting)
    for kind in [cls, *waiting.pop(cls, ())]:
        unfilled = next((base for base in kind.mro if type(base) is Class and base.handle is None), None)
        if unfilled is not None:
            waiting.setdefault(unfilled, []).append(kind)
            continue
        add_class(handle, kind)
        # A class may hold an instance of one that has no tables yet, and that proves to be a descriptor.
        for held in {type_of(value) for value in kind.lookup.values()}:
            if type(held) is Class and not held.lookup:
                waiting.setdefault((held,), []).append(kind)
        holders = waiting.pop((kind,), ())
        if not kind.lookup.keys().isdisjoint(("__get__", "__set__", "__delete__")):
            rebuild(handle, holders)


def _migrate(cls: Class, waiting: dict[Any, Any]) -> None:
    """A class from before classes had numbers has no descriptors for its storage, and two private hooks."""
    cls.serial = waiting["serial"] = waiting.get("serial", 1 << 58) + 1
    for name in ("setattr", "delattr"):
        if f"<{name}>" in cls.attributes:
            cls.attributes[f"__{name}__"] = cls.attributes.pop(f"<{name}>")
    add_storage(cls)


_META = "<metaclass>"
#: While a snapshot is restored: by class, those that wait for it.
_UNFINISHED = BUILTINS.state("unfinished_classes", dict, save=lambda _: None, load=lambda _: {})


def call_instance(instance: Classed) -> tuple[Any, Any]:
    method = special(instance.cls, "__call__")
    if method is None:
        raise failure(new_exception(TypeError, f"{instance.cls.name!r} object is not callable"))
    return method, instance


def _encode_instance(instance: Instance) -> Any:
    numbers = [getattr(instance, "serial", None), getattr(instance, "hashed", None)]
    return None if numbers == [None, None] else numbers


def _numbered(instance: Instance, numbers: Any) -> Any:
    for name, number in zip(("serial", "hashed"), numbers or (None, None), strict=True):
        if number is not None:
            if type(number) is not int or number.bit_length() > 64:
                raise ValueError("expected a serial number or a hash")
            setattr(instance, name, number)
    return instance


def _class_of(value: Any, exception: bool) -> Type:
    kind = as_type(value)
    if kind is None or not (
        BASE_EXCEPTION in kind.mro if exception else type(kind) is Class or kind is OBJECT
    ):
        raise ValueError("that is no class for such an instance")
    return kind


def _fill_instance(handle: Handle, instance: Instance, values: list[Any]) -> None:
    set_fields(instance, instance.cls, restored_fields(values))


def _exception_contents(value: ExceptionValue) -> Iterator[Any]:
    own = (
        value.args,
        value.cause,
        value.context,
        value.suppress_context,
        value.trace,
        value.text,
        value.hint,
    )
    seen = (value.covered, value.traceback) if value.traceback or value.covered else ()
    return chain(own, seen, flat(value.fields))


def _fill_exception(handle: Handle, value: ExceptionValue, values: list[Any]) -> None:
    kinds = (tuple, ExceptionValue | None, ExceptionValue | None, bool, Trace | None, str | None, tuple)
    if len(values) < len(kinds) or not all(map(isinstance, values, kinds)):
        raise ValueError("expected the parts of an exception")
    value.args, value.cause, value.context, value.suppress_context, value.trace, value.text, value.hint = (
        values[:7]
    )
    rest = values[7:]
    if rest and type(rest[0]) is int:  # a name would be text
        value.covered, value.traceback, *rest = abs(rest[0]), *rest[1:]
    value.fields = restored_fields(rest)


def _class_size(cls: Class) -> int:
    tables: Any = (
        cls.attributes,
        cls.lookup,
        cls.methods,
        cls.constants,
        cls.guarded,
        cls.shapes,
        cls.mro,
        cls.subclasses,
    )
    return 600 + sum(map(sys.getsizeof, tables))


BUILTINS.domains += [
    Domain(
        "class",
        (Class,),
        show=repr,
        host_types=(),
        call=lambda cls: (cls.constructor, cls),
        fast={"call": [FastPath((Class,), "(a.constructor, a)", tuple)]},
        size=_class_size,
        needs=lambda cls: [base.value for base in cls.bases],
        contents=_class_contents,
        fill=_fill_class,
        encode=_encode_class,
        decode=_decode_class,
    ),
    Domain(
        "instance",
        (Instance,),
        show=repr,
        host_types=(),
        call=call_instance,
        to_host=instance_data,
        size=sys.getsizeof,
        needs=lambda instance: (instance.cls.value,),
        contents=lambda instance: chain.from_iterable(instance.field_items()),
        fill=_fill_instance,
        encode=_encode_instance,
        decode=lambda data, cls: _numbered(Instance(_class_of(cls, False), {}), data),
    ),
    Domain(
        "exception",
        (ExceptionValue,),
        show=repr,
        host_types=(),
        call=call_instance,
        to_host=exception_data,
        size=sys.getsizeof,
        needs=lambda exception: (exception.cls.value,),
        contents=_exception_contents,
        fill=_fill_exception,
        encode=_encode_instance,
        decode=lambda data, cls: _numbered(ExceptionValue(_class_of(cls, True)), data),
    ),
    Domain(
        "unbound",
        (Marker,),
        show=lambda _: "<unbound>",
        host_types=(),
        encode=lambda _: None,
        decode=lambda _: MISSING,
    ),
]

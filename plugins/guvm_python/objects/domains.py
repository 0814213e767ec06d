"""The value domains of classes, instances and exceptions: how they are called, measured and saved."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import chain
from typing import Any

from guvm.plugin import Domain, FastPath, Handle, Trace

from .classes import new_class
from .errors import failure, new_exception
from .model import MISSING, Class, Classed, ExceptionValue, Instance, Marker, Type, as_type
from .protocols import special
from .tables import build_tables
from .types import BASE_EXCEPTION, BUILTINS, OBJECT


def flat(attributes: dict[str, Any]) -> Iterator[Any]:
    """Names and values by turns, for `Domain.contents`."""
    return chain.from_iterable(attributes.items())


def paired(values: list[Any]) -> dict[str, Any]:
    """The reverse of `flat`, for untrusted values."""
    if not all(type(name) is str for name in values[::2]):
        raise ValueError("an attribute's name must be text")
    return dict(zip(values[::2], values[1::2], strict=True))


def _decode_class(data: Any, *bases: Any) -> Class:
    if [*map(type, data)] != [str, str, str] or not bases:
        raise ValueError("expected a class's names and bases")
    return new_class(*data, bases)  # type: ignore[call-arg]


def _fill_class(handle: Handle, cls: Class, values: list[Any]) -> None:
    """A base may be filled later, so each class builds its tables once it and all its bases are ready."""
    cls.attributes, cls.handle = paired(values), handle
    waiting = handle.state(_UNFINISHED)
    ready = [cls, *waiting.pop(cls, ())]
    for kind in ready:
        unfilled = next((base for base in kind.mro if type(base) is Class and base.handle is None), None)
        if unfilled is None:
            build_tables(handle, kind)
        else:
            waiting.setdefault(unfilled, []).append(kind)


#: While a snapshot is restored: by class, the subclasses that wait for it to be filled.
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


def _plain_form(instance: Instance) -> Any:
    """What the host gets: the fields, or the value of a member of an enum."""
    fields = instance.fields
    return fields["_value_"] if "_value_" in fields and "_member_map_" in instance.cls.lookup else fields


def _fill_instance(handle: Handle, instance: Instance, values: list[Any]) -> None:
    instance.fields = paired(values)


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
    return chain(own, flat(value.fields))


def _fill_exception(handle: Handle, value: ExceptionValue, values: list[Any]) -> None:
    kinds = (tuple, ExceptionValue | None, ExceptionValue | None, bool, Trace | None, str | None, tuple)
    if len(values) < len(kinds) or not all(map(isinstance, values, kinds)):
        raise ValueError("expected the parts of an exception")
    value.args, value.cause, value.context, value.suppress_context, value.trace, value.text, value.hint = (
        values[:7]
    )
    value.fields = paired(values[7:])


def _class_size(cls: Class) -> int:
    tables = (cls.attributes, cls.lookup, cls.methods, cls.constants, cls.writable, cls.mro, cls.subclasses)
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
        contents=lambda cls: flat(cls.attributes),
        fill=_fill_class,
        encode=lambda cls: [cls.name, cls.qualified, cls.module],
        decode=_decode_class,
    ),
    Domain(
        "instance",
        (Instance,),
        show=repr,
        host_types=(),
        call=call_instance,
        to_host=_plain_form,
        size=lambda instance: 64 + sys.getsizeof(instance.fields),
        needs=lambda instance: (instance.cls.value,),
        contents=lambda instance: flat(instance.fields),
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
        to_host=lambda exception: {"args": exception.args, **exception.fields},
        size=lambda exception: 120 + sys.getsizeof(exception.fields),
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

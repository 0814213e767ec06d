"""The host's objects by reference. Each exposed class becomes a value domain of the machine."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from functools import partial, partialmethod, singledispatchmethod
from itertools import islice
from operator import attrgetter
from types import FunctionType, MethodDescriptorType, MethodType, WrapperDescriptorType
from typing import Any
from weakref import ref

from attrs import evolve, frozen

from ..core.builtins import Builtin
from ..core.domains import Domain
from ..core.errors import ConfigError, ConversionError, Failure, suggest
from ..core.signature import Signature
from .classes.recognize import full_name
from .functions import adapt, host_builtin, is_async, parameters_of, wraps_async

_BINDERS = (FunctionType, MethodDescriptorType, WrapperDescriptorType, partialmethod, singledispatchmethod)
#: The special methods that can be exposed, each with the operator that it serves in any language.
_SPECIAL = {"__init__": "", "__enter__": "", "__exit__": "", "__iter__": "iter", "__len__": "len"}
_SPECIAL |= {"__getitem__": "index", "__contains__": ""}
_PIECE = 256  # items that are taken from an iterator between two looks at the limits


@frozen
class Exposure:
    """Made by `expose`."""

    kind: type
    members: tuple[str, ...]


def expose(kind: type, /, *members: str) -> Exposure:
    """For `types`: let instances of a class, and of its subclasses, enter scripts by reference.

    members  the names of the methods that scripts can call and the attributes that they can read. Among
             them may be `__enter__`, `__iter__`, `__len__` and `__getitem__`; and `__init__`, which lets
             scripts make instances

    Raises `ConfigError` for any other name that starts with an underscore, or that no instance can have.
    """
    if not isinstance(kind, type):
        raise ConfigError(f"expose takes a class first, not a value of the type {type(kind).__name__}")
    if kind.__module__ == "builtins" and not kind.__flags__ & _HEAP_TYPE:
        raise ConfigError(f"{kind.__name__} is one of Python's own types, and cannot be exposed")
    for member in members:
        if isinstance(member, str) and member in _SPECIAL:
            if not hasattr(kind, member) or (member == "__enter__" and not hasattr(kind, "__exit__")):
                raise ConfigError(f"{kind.__name__} has no member {member!r}")
        elif not isinstance(member, str) or not member.isidentifier() or member.startswith("_"):
            raise ConfigError(f"{member!r} is not the name of a public member of {kind.__name__}")
        closed = not kind.__dictoffset__ and not hasattr(kind, "__getattr__")
        if closed and not hasattr(kind, member):
            hint = suggest(member, (name for name in dir(kind) if not name.startswith("_")))
            raise ConfigError(f"{kind.__name__} has no member {member!r}{hint}")
    return Exposure(kind, members)


_HEAP_TYPE = 1 << 9  # the flag of a class that a `class` statement made


class Reference:
    """What a script holds, so that no operator and no printing runs the code of the host's object."""

    __slots__ = ("__weakref__", "target")

    def __init__(self, target: object) -> None:
        self.target = target


def as_domains(types: Iterable[Any], typed: Callable[[str, Any], Any]) -> list[Domain[Any]]:
    """`typed` puts a method behind the check of its arguments."""
    domains: dict[str, Domain[Any]] = {}
    for exposure in (each for each in types if isinstance(each, Exposure)):
        name = exposure.kind.__name__
        if name in domains:
            raise ConfigError(f"two exposed classes are named {name}; list all of a class's members at once")
        domains[name] = _domain(name, exposure, typed)
    return list(domains.values())


def _domain(name: str, exposure: Exposure, typed: Callable[[str, Any], Any]) -> Domain[Any]:
    kind = exposure.kind
    wrapper = type(name, (Reference,), {"__slots__": ()})
    # An object has one reference for as long as any script holds it, so it is equal only to itself.
    references: dict[int, ref[Reference]] = {}

    def refer(target: object) -> Reference:
        known = references.get(id(target))
        if known is None or (reference := known()) is None:
            reference = wrapper(target)
            # A `WeakValueDictionary` runs Python code here, where a signal handler would lose its exception.
            references[id(target)] = ref(reference, partial(references.pop, id(target)))
        return reference

    def refuse(_: object) -> None:
        raise ValueError(f"the host's {full_name(kind)} is exposed by reference")

    members = {*exposure.members, *["__exit__"] * ("__enter__" in exposure.members)} - {"__init__"}
    methods = {each: _method(kind, each, wrapper, typed) for each in sorted(members) if is_method(kind, each)}
    attributes = sorted(members - methods.keys())
    return Domain(
        name,
        (wrapper,),
        id=f"host.{name}",
        show=lambda _: f"<{name} object>",
        methods={each: method for each, method in methods.items() if each != "__iter__"},
        operators={
            sign: partial(_operate, sign, wrapper, methods[each])
            for each in methods
            if (sign := _SPECIAL.get(each))
        },
        properties={
            member: host_builtin(
                f"{name}.{member}", adapt(f"{name}.{member}", attrgetter(member), False), None, 1
            )
            for member in attributes
        },
        host_types=(kind,),
        from_host=refer,
        to_host=attrgetter("target"),
        encode=refuse,
        decode=refuse,
    )


def is_method(kind: type, member: str) -> bool:
    found = inspect.getattr_static(kind, member, None)
    if isinstance(found, (*_BINDERS, classmethod, staticmethod)):
        return True
    return callable(found) and hasattr(type(found), "__get__") and not inspect.isdatadescriptor(found)


def _operate(sign: str, wrapper: type, method: Builtin, handle: Any, receiver: Any, *operands: Any) -> Any:
    if type(receiver) is not wrapper:
        return NotImplemented
    if handle.denies(method.id):
        raise Failure(f"the built-in {method.name} is denied on this machine")
    result = method.function(handle, receiver, *operands)
    if sign != "iter":
        return result
    own = handle.operate("iter", result)
    return iter(result) if own is NotImplemented and handle.domain(iter(result)) else own


def method_of(
    kind: type, member: str, typed: Callable[[str, Any], Any]
) -> tuple[Callable[..., Any], Signature]:
    """What calls a method, given the object first; and the method's other parameters."""
    name, function = f"{kind.__name__}.{member}", getattr(kind, member)
    unbound = not isinstance(inspect.getattr_static(kind, member), classmethod | staticmethod)
    checked = None if member in _SPECIAL else typed(name, _bound(function) if unbound else function)
    call = partial(_call_member, member, getattr(checked, "check", None))
    return _leave_block if member == "__exit__" else call, parameters_of(function, skip=unbound)


def _method(
    kind: type, member: str, wrapper: type, typed: Callable[[str, Any], Any]
) -> Builtin[Any, Any, Any]:
    name, function = f"{kind.__name__}.{member}", getattr(kind, member)
    perform, own = method_of(kind, member, typed)
    signature = evolve(own, positional=("<self>", *own.positional), positional_only=own.positional_only + 1)
    call = adapt(name, perform, is_async(function), wraps_async(function))
    if member == "__iter__":
        call = partial(_all_items, name)
    elif member == "__exit__":
        call = partial(_exit, adapt(name, perform, False))

    def checked(handle: Any, receiver: Any, /, *values: Any, **named: Any) -> Any:
        if type(receiver) is not wrapper:  # a snapshot can bind a method to anything
            raise Failure(f"{name} cannot be called on a {handle.kind(receiver)}", "type")
        return call(handle, receiver, *values, **named)

    return host_builtin(name, checked, signature, len(signature.positional))


def _bound(function: Any) -> Any:
    return MethodType(function, _bound) if isinstance(function, FunctionType) else None


def _call_member(member: str, check: Any, target: object, /, *arguments: Any, **keywords: Any) -> Any:
    if check:
        arguments, keywords = check(*arguments, **keywords)
    return getattr(target, member)(*arguments, **keywords)  # a subclass may have its own


def _all_items(name: str, handle: Any, receiver: Reference) -> Any:
    """The host's iterator cannot be held by a script, so a loop gets copies of all its items at once."""

    def take(target: Any) -> list[Any]:
        items: list[Any] = []
        rest = iter(target)
        while piece := [*islice(rest, _PIECE)]:
            items += piece
            handle.charge(len(piece))
            handle.reserve(100 * len(items) if len(items) & (len(items) - 1) == 0 else 0)
        return items

    return adapt(name, take, False)(handle, receiver)


def _exit(leave: Callable[..., Any], handle: Any, receiver: Reference, *details: Any) -> Any:
    """Of the class, the exception and the traceback, only the exception can cross."""
    try:
        return leave(handle, receiver, details[1] if len(details) > 1 else None)
    except ConversionError:  # The host must still learn that the block failed.
        return leave(handle, receiver, handle.show(details[1]))


def _leave_block(target: Any, error: Any) -> bool:
    error = error if error is None or isinstance(error, BaseException) else Exception(error)
    return bool(target.__exit__(None if error is None else type(error), error, None))

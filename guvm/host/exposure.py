"""The host's objects by reference. Each exposed class becomes a value domain of the machine."""

from __future__ import annotations

import inspect
from collections.abc import Iterable
from functools import partial, partialmethod, singledispatchmethod
from operator import attrgetter
from types import FunctionType, MethodDescriptorType, WrapperDescriptorType
from typing import Any
from weakref import ref

from attrs import evolve, frozen

from ..core.builtins import Builtin
from ..core.domains import Domain
from ..core.errors import ConfigError, Failure, suggest
from .conversion.recognize import full_name
from .functions import adapt, host_builtin, is_async, parameters_of, wraps_async

_BINDERS = (FunctionType, MethodDescriptorType, WrapperDescriptorType, partialmethod, singledispatchmethod)


@frozen
class Exposure:
    """Made by `expose`."""

    kind: type
    members: tuple[str, ...]


def expose(kind: type, /, *members: str) -> Exposure:
    """For `types`: let instances of a class, and of its subclasses, enter scripts by reference.

    members  the names of the methods that scripts can call and the attributes that they can read

    Raises `ConfigError` for a name that starts with an underscore, or that no instance can have.
    """
    if not isinstance(kind, type):
        raise ConfigError(f"expose takes a class first, not a value of the type {type(kind).__name__}")
    if kind.__module__ == "builtins" and not kind.__flags__ & _HEAP_TYPE:
        raise ConfigError(f"{kind.__name__} is one of Python's own types, and cannot be exposed")
    for member in members:
        if not isinstance(member, str) or not member.isidentifier() or member.startswith("_"):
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


def as_domains(exposures: Iterable[Exposure]) -> list[Domain[Any]]:
    domains: dict[str, Domain[Any]] = {}
    for exposure in exposures:
        if not isinstance(exposure, Exposure):
            raise ConfigError(f"each of types must come from guvm.expose, which {exposure!r:.80} does not")
        name = exposure.kind.__name__
        if name in domains:
            raise ConfigError(f"two exposed classes are named {name}; list all of a class's members at once")
        domains[name] = _domain(name, exposure)
    return list(domains.values())


def _domain(name: str, exposure: Exposure) -> Domain[Any]:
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

    methods = [member for member in exposure.members if _is_method(kind, member)]
    attributes = [member for member in exposure.members if member not in methods]
    return Domain(
        name,
        (wrapper,),
        id=f"host.{name}",
        show=lambda _: f"<{name} object>",
        methods={member: _method(kind, member, wrapper) for member in methods},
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


def _is_method(kind: type, member: str) -> bool:
    found = inspect.getattr_static(kind, member, None)
    if isinstance(found, (*_BINDERS, classmethod, staticmethod)):
        return True
    return callable(found) and hasattr(type(found), "__get__") and not inspect.isdatadescriptor(found)


def _method(kind: type, member: str, wrapper: type) -> Builtin[Any, Any, Any]:
    name, function = f"{kind.__name__}.{member}", getattr(kind, member)
    unbound = not isinstance(inspect.getattr_static(kind, member), classmethod | staticmethod)
    own = parameters_of(function, skip=unbound)
    signature = evolve(own, positional=("<self>", *own.positional), positional_only=own.positional_only + 1)
    call = adapt(name, partial(_call_member, member), is_async(function), wraps_async(function))

    def checked(handle: Any, receiver: Any, /, *values: Any, **named: Any) -> Any:
        if type(receiver) is not wrapper:  # a snapshot can bind a method to anything
            raise Failure(f"{name} cannot be called on a {handle.kind(receiver)}", "type")
        return call(handle, receiver, *values, **named)

    return host_builtin(name, checked, signature, len(signature.positional))


def _call_member(member: str, target: object, /, *arguments: Any, **keywords: Any) -> Any:
    return getattr(target, member)(*arguments, **keywords)  # a subclass may have its own

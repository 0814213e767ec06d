"""Calling a class: `__new__`, then `__init__`, and the shorter ways to the same result."""

from __future__ import annotations

import sys
from types import NoneType
from typing import Any

from attrs import evolve

from guvm.plugin import Bound, FastPath, Handle

from . import attribute_paths
from .attributes import bind, required
from .costs import FREE, METERED
from .fast import forward
from .model import (
    Class,
    Classed,
    ExceptionValue,
    Instance,
    StaticMethod,
    Type,
    as_type,
    type_name,
    type_of,
)
from .protocols import special
from .tables import abstract_methods, overridden
from .types import BASE_EXCEPTION, BUILTINS, OBJECT, TYPE

_SCRIPTS = BUILTINS.scripts(__name__)
#: By the number of arguments. Passing on `*arguments` takes several times as long.
_INSTANTIATE = [_SCRIPTS[f"instantiate_{count}"] for count in range(4)]
_CONSTRUCT = [_SCRIPTS[f"construct_{count}"] for count in range(5)]


def checked_type(value: Any) -> Type:
    kind = as_type(value)
    if kind is None:
        raise TypeError(f"expected a type, not {type_name(value)!r}")
    return kind


@BUILTINS.hidden(FREE, calls=False, fast=attribute_paths.NEW_INSTANCE)
def new_instance(handle: Handle, cls: Any) -> Instance:
    kind = as_type(cls)
    if type(kind) is not Class and kind is not OBJECT:
        raise TypeError(f"cannot create {kind.name if kind else type_name(cls)!r} instances")
    return Instance(kind, {})


_CONCRETE = "a.solid is OBJECT and not abstract_methods(a)"


@OBJECT.static_method(
    METERED,
    calls=False,
    fast=[
        evolve(
            path,
            guard=_CONCRETE,
            names={**path.names, "OBJECT": OBJECT, "abstract_methods": abstract_methods},
        )
        for path in attribute_paths.NEW_INSTANCE
    ],
)
def __new__(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Instance:
    kind = as_type(cls)
    if kind is None:
        raise TypeError(f"object.__new__(X): X is not a type object ({type_name(cls)})")
    if kind.solid is not OBJECT:
        raise TypeError(f"object.__new__({kind.name}) is not safe, use {kind.solid.name}.__new__()")
    if arguments or keywords:
        if overridden(kind, "__new__"):
            raise TypeError("object.__new__() takes exactly one argument (the type to instantiate)")
        if not overridden(kind, "__init__"):
            raise TypeError(f"{kind.name}() takes no arguments")
    if names := abstract_methods(kind):
        handle.charge(len(names))
        raise abstract_error(kind, sorted(name[:200] for name in names if type(name) is str)[:50])
    made: Instance = new_instance.function(handle, cls)
    return made


def abstract_error(kind: Type, names: Any) -> TypeError:
    methods = f"abstract method{'s' * (len(names) != 1)}"
    problem = f"with {methods} {', '.join(names)}"
    if sys.version_info >= (3, 12):
        problem = f"without an implementation for {methods} {', '.join(map(repr, names))}"
    return TypeError(f"Can't instantiate abstract class {kind.name} {problem}")


@OBJECT.method(FREE, calls=False)
def __init__(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> None:
    if arguments or keywords:
        kind = type_of(self)
        if overridden(kind, "__init__"):
            raise TypeError("object.__init__() takes exactly one argument (the instance to initialize)")
        if not overridden(kind, "__new__"):
            raise TypeError(f"{kind.name}.__init__() takes exactly one argument (the instance to initialize)")


@BASE_EXCEPTION.static_method(FREE, "__new__", calls=False)
def _new_exception(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> ExceptionValue:
    kind = as_type(cls)
    if kind is None or kind.solid is not BASE_EXCEPTION:
        raise TypeError("BaseException.__new__(X): X is not a subtype of BaseException")
    return ExceptionValue(kind, arguments)


@BUILTINS.hidden(FREE, calls=False, fast=[FastPath((NoneType,), "None", NoneType)])
def check_initialized(handle: Handle, result: Any) -> None:
    if result is not None:
        raise TypeError(f"__init__() should return None, not {type_name(result)!r}")


_CONSTRUCT_PATHS = [
    forward(
        (Class, *[object] * count),
        "script",
        ", ".join(['a.methods["__init__"]', *"abcde"[: count + 1]]),
        '"__init__" in a.methods',
        script=script,
    )
    for count, script in enumerate(_CONSTRUCT)
]


@BUILTINS.hidden(FREE, fast=[*attribute_paths.CONSTRUCT, *_CONSTRUCT_PATHS])
def construct(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    """For a class that has the `__new__` of `object`."""
    if type(cls) is Class and "__init__" in cls.methods and not keywords and len(arguments) < len(_CONSTRUCT):
        return handle.tail_call(_CONSTRUCT[len(arguments)], cls.methods["__init__"], cls, *arguments)
    instance: Instance = new_instance.function(handle, cls)
    if instance.cls.lookup.get("__init__") is not __init__:
        return handle.tail_call(handle.builtin("python.initialize"), instance, arguments, keywords)
    if arguments or keywords:
        raise TypeError(f"{instance.cls.name}() takes no arguments")
    return instance


_INSTANTIATE_PATHS = [
    forward(
        (Class, *[object] * count),
        "script",
        ", ".join(['a.lookup["__new__"].function', *"abcd"[: count + 1]]),
        'type(a.lookup["__new__"]) is StaticMethod',
        script=script,
        StaticMethod=StaticMethod,
    )
    for count, script in enumerate(_INSTANTIATE)
]


@BUILTINS.hidden(FREE, fast=_INSTANTIATE_PATHS)
def instantiate(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    """For any class."""
    new = checked_type(cls).lookup["__new__"]
    if type(new) is StaticMethod and not keywords and len(arguments) < len(_INSTANTIATE):
        return handle.tail_call(_INSTANTIATE[len(arguments)], new.function, cls, *arguments)
    return handle.tail_call(_SCRIPTS["instantiate_any"], cls, arguments, keywords)


_MADE = "isinstance(a, Classed) and a.cls is b"
_NAMES = {"Bound": Bound, "Classed": Classed, "usual": __init__}
_INITIALIZER_PATHS = [
    FastPath(
        (object, Class), "None", NoneType, guard=f'{_MADE} and b.lookup["__init__"] is usual', names=_NAMES
    ),
    FastPath(
        (object, Class),
        'Bound(b.methods["__init__"], a)',
        Bound,
        guard=f'{_MADE} and "__init__" in b.methods',
        names=_NAMES,
    ),
]


@BUILTINS.hidden(FREE, fast=_INITIALIZER_PATHS)
def initializer(handle: Handle, made: Any, cls: Any) -> Any:
    """The `__init__` to call on what the `__new__` of a class gave; or `None`, if there is nothing to do."""
    kind = type_of(made)
    found = kind.lookup["__init__"]
    if found is __init__ or as_type(cls) not in kind.mro:
        return None
    return required(bind(handle, found, made, kind), made, "__init__")


@BUILTINS.hidden(METERED, calls=False)
def adopt(handle: Handle, cls: Any, value: Any) -> Any:
    """An instance of a subclass of a built-in type, from a value of that type."""
    if type(cls) is not Class or cls.solid.subtypes is None:
        raise TypeError("expected a subclass of a built-in type")
    return cls.solid.subtypes.paid_copy(handle, cls, value)


@TYPE.method(FREE)
def __call__(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
    if type(self) is Class:
        return handle.tail_call(self.maker, self, *arguments, **keywords)
    return handle.tail_call(checked_type(self).value, *arguments, **keywords)


_THROUGH_PATHS = [
    forward(
        (Class, *[object] * count),
        callee,
        ", ".join("abcdefg"[: count + 1]),
        f"a.meta is not None and {guard}",
        usual=__call__,
    )
    for count in range(7)
    for callee, guard in (
        ("a.maker", 'a.meta.lookup["__call__"] is usual'),
        ('a.meta.methods["__call__"]', '"__call__" in a.meta.methods'),
    )
]


@BUILTINS.hidden(FREE, fast=_THROUGH_PATHS)
def call_instance(handle: Handle, value: Any, /, *arguments: Any, **keywords: Any) -> Any:
    """Call a value by its type's `__call__`. That is how a class with a metaclass is called."""
    method = special(type_of(value), "__call__")
    if method is None or not isinstance(value, Classed | Class):
        raise TypeError(f"{type_name(value)!r} object is not callable")
    if type(value) is Class and method is __call__:
        method = value.maker
    return handle.tail_call(method, value, *arguments, **keywords)


OBJECT.define("<construct>", construct)
TYPE.define("<instantiate>", instantiate)
TYPE.define("<call>", call_instance)

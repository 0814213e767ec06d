"""`functools`. Whatever calls a script's function is script source, so that a run can pause there."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Function, Handle

from ...builtins.objects import is_callable
from ...modules import functools
from ...objects.attributes import LEFT_OUT_NAMES
from ...objects.costs import FREE, METERED, pay_items
from ...objects.fields import all_fields
from ...objects.model import as_type
from ...objects.types import OBJECT
from ..extending import extending
from .objects import TABLE

LEFT_OUT_NAMES["functools"] = frozenset({"partialmethod", "singledispatchmethod"})

TABLE.members |= {
    "WRAPPER_ASSIGNMENTS": ("__module__", "__name__", "__qualname__", "__doc__"),
    "WRAPPER_UPDATES": ("__dict__",),
}


@TABLE.hidden(METERED, calls=False)
def own_attributes(handle: Handle, value: Any) -> list[tuple[str, Any]]:
    """What its `__dict__` would hold."""
    found = all_fields(value)
    pay_items(handle, len(found), 64)
    skipped = TABLE.members["WRAPPER_ASSIGNMENTS"] if type(value) is Function else ()
    return [(name, attribute) for name, attribute in found.items() if name not in skipped]


@TABLE.hidden(FREE, calls=False)
def ancestors(handle: Handle, cls: Any) -> list[Any]:
    """Its method resolution order, without `object`."""
    kind = as_type(cls)
    if kind is None:
        raise TypeError("expected a class")
    return [base.value for base in kind.mro if base is not OBJECT]


@TABLE.hidden(FREE, calls=False)
def inherits_from_object(handle: Handle, cls: Any, name: Any) -> bool:
    return type(name) is str and (as_type(cls) or OBJECT).lookup.get(name) is OBJECT.lookup.get(name)


_PUBLIC = """
def reduce(function, iterable, /, *initial):
    if len(initial) > 1:
        raise TypeError(f"reduce expected at most 3 arguments, got {2 + len(initial)}")
    items = _iterate(iterable)
    for result in initial or items:
        for item in items:
            result = function(result, item)
        return result
    raise TypeError("reduce() of empty iterable with no initial value")

def update_wrapper(wrapper, wrapped, assigned=None, updated=None):
    for name in ("__module__", "__name__", "__qualname__", "__doc__") if assigned is None else assigned:
        if hasattr(wrapped, name):
            setattr(wrapper, name, getattr(wrapped, name))
    for name in ("__dict__",) if updated is None else updated:
        if name == "__dict__":
            for key, value in _functools.own_attributes(wrapped):
                _store_field(wrapper, key, value)
        else:
            getattr(wrapper, name).update(getattr(wrapped, name, {}))
    wrapper.__wrapped__ = wrapped
    return wrapper

def wraps(wrapped, assigned=None, updated=None):
    return lambda wrapper: _functools.update_wrapper(wrapper, wrapped, assigned, updated)

def total_ordering(cls):
    names = ("__lt__", "__le__", "__gt__", "__ge__")
    defined = [name for name in names if not _functools.inherits_from_object(cls, name)]
    if not defined:
        raise ValueError("must define at least one ordering operation: < > <= >=")
    root = defined[0]
    def derived(name):
        opposite, strict = name[2] != root[2], name[3] == "t"
        decided = opposite and strict != (root[3] == "t")
        def compare(self, other):
            result = _special(self, root)(other)
            if result is NotImplemented:
                return result
            result = not result if opposite else result
            if decided:
                return result
            return (result and self != other) if strict else (result or self == other)
        compare.__name__ = name
        return compare
    for name in names:
        if name not in defined:
            setattr(cls, name, derived(name))
    return cls

def singledispatch(func):
    registry = {object: func}
    def dispatch(cls):
        for base in _functools.ancestors(cls):
            if base in registry:
                return registry[base]
        best = object
        for base in registry:
            if issubclass(cls, base) and issubclass(base, best):
                best = base
        return registry[best]
    def register(cls, func=None):
        classes = (cls,) if isinstance(cls, type) else getattr(cls, "__args__", None)
        if classes is None or not issubclass(classes[0], cls):
            raise TypeError("register() needs a class: guvm leaves out registering by annotation")
        if func is None:
            return lambda func: register(cls, func)
        for each in classes:
            registry[each] = func
        return func
    def wrapper(*arguments, **keywords):
        if not arguments:
            name = getattr(func, "__name__", "singledispatch function")
            raise TypeError(f"{name} requires at least 1 positional argument")
        return dispatch(type(arguments[0]))(*arguments, **keywords)
    wrapper.register, wrapper.dispatch, wrapper.registry = register, dispatch, registry
    return _functools.update_wrapper(wrapper, func)
"""
for _source in _PUBLIC.split("\n\n"):
    TABLE.script(_source, visible=True)


@TABLE.hidden(FREE, calls=False)
def new_cache(handle: Handle, function: Any, maxsize: Any, typed: Any) -> Any:
    if not is_callable(handle, function):
        raise TypeError("the first argument must be callable")
    return functools.caches.Cache(function, maxsize, typed, {})


TABLE.script(
    """
def lru_cache(maxsize=128, typed=False):
    if callable(maxsize):
        return _functools.lru_cache(128, typed)(maxsize)
    if maxsize is not None and not isinstance(maxsize, int):
        raise TypeError("Expected first argument to be an integer, a callable, or None")
    def decorating_function(user_function):
        cache = _functools.new_cache(user_function, maxsize, True if typed else False)
        return _functools.update_wrapper(cache, user_function)
    return decorating_function
""",
    visible=True,
)

TABLE.script(
    """
def cache(user_function, /):
    return _functools.update_wrapper(_functools.new_cache(user_function, None, False), user_function)
""",
    visible=True,
)


def exports() -> Exports:
    return extending(functools.exports(), TABLE)

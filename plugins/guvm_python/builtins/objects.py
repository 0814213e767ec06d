"""The built-in functions that ask about any object."""

from __future__ import annotations

from typing import Any

from attrs import evolve

from guvm.plugin import Bound, Builtin, Coroutine, Failure, FastPath, Function, Handle, TailCall

from ..objects import fast
from ..objects.attribute_paths import READ
from ..objects.attributes import (
    checked_name,
    delete_attribute,
    get_attribute,
    read_attribute,
    set_attribute,
    without_result,
)
from ..objects.costs import FREE, METERED, SCANNED
from ..objects.errors import failure, is_raised, new_exception
from ..objects.iteration import ITERATE, STEP, can_advance, get_iterator
from ..objects.model import (
    MISSING,
    Classed,
    Instance,
    checked_hash,
    type_name,
    type_of,
)
from ..objects.operators import checked_length
from ..objects.printing import SHORT_TEXT, checked_text, repr_of
from ..objects.protocols import THEN, BareMethods, call_special, is_native, special
from ..objects.types import BUILTINS, ITERATOR

_SCRIPTS = BUILTINS.scripts(__name__)


_NAME = f'len(b) < {SCANNED} and b[:1] != "<"'
#: That the instance's fields decide whether it has the attribute.
_OWN = f'{_NAME} and not a.shape.loose and b not in a.cls.lookup and "__getattr__" not in a.cls.lookup'
_OWN += " and b not in a.cls.guarded"
#: Where reading runs no script code, `getattr` finds what a dot does.
_FOUND = [
    FastPath(path.operands, path.expression, path.result, guard=f"{_NAME} and {path.guard}", names=path.names)
    for path in READ
    if "TailCall" not in path.expression
]
_GET = [
    *_FOUND,
    *(evolve(path, operands=(*path.operands, object)) for path in _FOUND),
    FastPath((Instance, str, object), "c", guard=f"{_OWN} and b not in a.shape.fields"),
]
_HAS_PATHS = [
    FastPath((Instance, str), "b in a.shape.fields", bool, guard=_OWN),
    *(evolve(path, expression="True", result=bool) for path in _FOUND if "result" not in path.guard),
]


@BUILTINS.function(METERED, fast=_GET)
def getattr_(handle: Handle, value: Any, name: Any, default: Any = MISSING, /) -> Any:
    if default is MISSING:
        return get_attribute.function(handle, value, checked_name(handle, name))
    found = _attempted(handle, value, name)
    if type(found) is TailCall:
        return handle.tail_call(_SCRIPTS["attempt_or"], default, found.callee, *found.arguments)
    return default if found is MISSING else found


@BUILTINS.function(METERED, fast=_HAS_PATHS)
def hasattr_(handle: Handle, value: Any, name: Any, /) -> Any:
    found = _attempted(handle, value, name)
    if type(found) is TailCall:
        return handle.tail_call(_SCRIPTS["succeeds"], found.callee, *found.arguments)
    return found is not MISSING


def _attempted(handle: Handle, value: Any, name: Any) -> Any:
    try:
        return read_attribute(handle, value, checked_name(handle, name))
    except (AttributeError, Failure) as error:
        if not is_raised(error, AttributeError):
            raise
        return MISSING


@BUILTINS.function(METERED)
def setattr_(handle: Handle, target: Any, name: Any, value: Any, /) -> Any:
    return without_result(handle, set_attribute.function(handle, target, checked_name(handle, name), value))


@BUILTINS.function(METERED)
def delattr_(handle: Handle, target: Any, name: Any, /) -> Any:
    return without_result(handle, delete_attribute.function(handle, target, checked_name(handle, name)))


@BUILTINS.function(FREE, calls=False)
def callable_(handle: Handle, value: Any, /) -> bool:
    return is_callable(handle, value)


def is_callable(handle: Handle, value: Any) -> bool:
    if isinstance(value, Classed):
        return "__call__" in value.cls.lookup
    domain = handle.domain(value)
    return domain.call is not None if domain else type(value) in (Function, Builtin, Bound)


_CHECK_LENGTH = BUILTINS.hidden(
    FREE, "check_length", fast=[FastPath((int,), "a", int, guard="0 <= a < 2**63")]
)(checked_length)
_CHECK_REPR = BUILTINS.hidden(FREE, "check_repr")(lambda handle, result: checked_text(result, "__repr__"))


_LEN_PATHS = [FastPath((kind,), "len(a)", int) for kind in fast.SIZED]
_LEN_PATHS += [FastPath((range,), "len(a)", int, guard=fast.SHORT_RANGE)]
_INHERITS_LENGTH = "isinstance(a, Classed) and isinstance(a, SIZED)"
_INHERITS_LENGTH += ' and a.cls.lookup["__len__"] is a.cls.solid.lookup["__len__"]'
_LEN_PATHS += [
    FastPath(
        (object,),
        "len(a)",
        int,
        guard=_INHERITS_LENGTH,
        names={"Classed": Classed, "SIZED": (tuple, list, dict, str)},
    )
]


@BUILTINS.function(
    FREE, fast=[*_LEN_PATHS, fast.special("__len__", 1, "then, check", then=THEN, check=_CHECK_LENGTH)]
)
def len_(handle: Handle, value: Any, /) -> Any:
    kind = type_of(value)
    method = special(kind, "__len__")
    if method is None:
        raise TypeError(f"object of type {type_name(value)!r} has no len()")
    if is_native(method) and (kind.handle is None or method is kind.solid.lookup.get("__len__")):
        return method.function(handle, value)
    return handle.tail_call(THEN, _CHECK_LENGTH, method, value)


_REPR = [
    FastPath((str,), "repr(a)", str, guard=f"len(a) < {SHORT_TEXT}"),
    FastPath((int,), "repr(a)", str, guard="-2**59 < a < 2**59"),
    FastPath((float,), "repr(a)", str),
]


@BUILTINS.function(METERED, fast=_REPR)
def repr_(handle: Handle, value: Any, /) -> Any:
    method = type_of(value).lookup.get("__repr__")
    return (
        handle.tail_call(THEN, _CHECK_REPR, method, value)
        if type(method) is Function
        else repr_of(handle, value)
    )


_HASH_METHODS = BareMethods("__hash__")
_HASHES = [
    FastPath((int,), "hash(a)", int, guard="-2**60 < a < 2**60"),
    *(FastPath((tuple,), "hash(a)", int, guard=fast.integers(count).format("a")) for count in (2, 3)),
]


@BUILTINS.function(METERED, fast=_HASHES)
def hash_(handle: Handle, value: Any, /) -> int:
    method = _HASH_METHODS[type(value)]
    result = method(handle, value) if method else call_special(handle, value, "__hash__")
    if result is MISSING:
        raise TypeError(f"unhashable type: {type_name(value)!r}")
    return checked_hash(result)


BUILTINS.iterator_type("callable_iterator")


@BUILTINS.function(METERED, fast=ITERATE, operator="iter")
def iter_(handle: Handle, value: Any, sentinel: Any = MISSING, /) -> Any:
    if sentinel is MISSING:
        return get_iterator.function(handle, value)
    if not is_callable(handle, value):
        raise TypeError("iter(v, w): v must be callable")
    return handle.tail_call(_SCRIPTS["call_until"], value, sentinel)


_NEXT = [
    fast.forward((Coroutine,), "method", "a", 'a.kind == "generator"', method=ITERATOR.lookup["__next__"]),
    fast.forward((Coroutine, object), "step", "a, b", 'a.kind == "generator"', step=STEP),
    fast.special("__next__", 1),
]


@BUILTINS.function(FREE, fast=_NEXT)
def next_(handle: Handle, iterator: Any, default: Any = MISSING, /) -> Any:
    method = special(type_of(iterator), "__next__")
    if method is None:
        raise TypeError(f"{type_name(iterator)!r} object is not an iterator")
    if default is MISSING:
        return handle.tail_call(method, iterator)
    if can_advance(handle, iterator):
        return handle.tail_call(STEP, iterator, default)
    return handle.tail_call(_SCRIPTS["next_or"], method, iterator, default)


def _exit(handle: Handle, code: Any = None) -> Any:
    exception = new_exception(SystemExit, code)
    exception.fields["code"] = code
    raise failure(exception)


for _name in ("exit", "quit"):
    BUILTINS.function(FREE, _name, calls=False)(_exit)

"""The built-in functions that ask about any object."""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Bound, Builtin, Coroutine, FastPath, Function, Handle

from .. import fast
from ..objects.attributes import checked_name, delete_attribute, find_attribute, get_attribute, set_attribute
from ..objects.costs import FREE, METERED, SCANNED
from ..objects.errors import failure, new_exception
from ..objects.iteration import STEP, can_advance, get_iterator
from ..objects.model import (
    MISSING,
    Class,
    Classed,
    Instance,
    Type,
    as_type,
    checked_hash,
    is_subtype,
    type_name,
    type_of,
)
from ..objects.natives import DeclaredType
from ..objects.operators import checked_length
from ..objects.printing import SHORT_TEXT, checked_text, repr_of
from ..objects.protocols import THEN, BareMethods, call_special, is_native, special
from ..objects.types import BUILTINS, ITERATOR

_SCRIPTS = BUILTINS.scripts(__name__)


def _found_at_once(handle: Handle, value: Any, name: str) -> Any:
    """The attribute or `MISSING`, in a 1-tuple; `None` if reading it could run code and fail."""
    kind = type_of(value)
    if not isinstance(value, Classed) or "__getattr__" in kind.lookup:
        return None
    if name in kind.lookup and name not in kind.methods and name not in kind.constants:
        return None
    return (find_attribute(handle, value, name),)


def _is_hook(name: Any) -> bool:
    return isinstance(name, str) and name.startswith("<")


_NAME = f'len(b) < {SCANNED} and b[:1] != "<"'
#: That the instance's fields decide whether it has the attribute, and what that is.
_OWN = f'{_NAME} and b not in a.cls.lookup and "__getattr__" not in a.cls.lookup'
_GET = [
    FastPath((Instance, str), "a.fields[b]", guard=f"{_OWN} and b in a.fields"),
    FastPath((Instance, str, object), "a.fields.get(b, c)", guard=_OWN),
    FastPath(
        (Instance, str),
        "Bound(a.cls.methods[b], a)",
        Bound,
        guard=f"{_NAME} and b in a.cls.methods and b not in a.fields",
        names={"Bound": Bound},
    ),
]
_HAS_PATHS = [
    FastPath((Instance, str), "b in a.fields", bool, guard=_OWN),
    FastPath((Instance, str), "True", bool, guard=f"{_NAME} and b in a.cls.methods"),
]


@BUILTINS.function(METERED, fast=_GET)
def getattr_(handle: Handle, value: Any, name: Any, default: Any = MISSING, /) -> Any:
    if default is MISSING:
        return get_attribute.function(handle, value, checked_name(handle, name))
    found = (
        (MISSING,) if _is_hook(name) else _found_at_once(handle, value, name := checked_name(handle, name))
    )
    if found is None:
        return handle.tail_call(_SCRIPTS["attribute_or"], value, name, default)
    return default if found[0] is MISSING else found[0]


@BUILTINS.function(METERED, fast=_HAS_PATHS)
def hasattr_(handle: Handle, value: Any, name: Any, /) -> Any:
    found = (
        (MISSING,) if _is_hook(name) else _found_at_once(handle, value, name := checked_name(handle, name))
    )
    return (
        handle.tail_call(_SCRIPTS["has_attribute"], value, name) if found is None else found[0] is not MISSING
    )


@BUILTINS.function(METERED)
def setattr_(handle: Handle, target: Any, name: Any, value: Any, /) -> Any:
    return handle.tail_call(
        _SCRIPTS["discard_result"], set_attribute, target, checked_name(handle, name), value
    )


@BUILTINS.function(METERED)
def delattr_(handle: Handle, target: Any, name: Any, /) -> Any:
    return handle.tail_call(_SCRIPTS["discard_result"], delete_attribute, target, checked_name(handle, name))


def matches(handle: Handle, kind: Type, wanted: Any, function: str, value: Any = None) -> bool:
    """Whether a type is, or inherits from, a type or any of a tuple or a union of them."""
    pending, count = [wanted], 0
    while pending:
        wanted = pending.pop()
        if (of := as_type(wanted)) is not None:
            if of.meta and "<includes>" in of.meta.lookup:
                if call_special(handle, wanted, "<includes>", kind.value, value) or of in kind.mro:
                    return True
            elif is_subtype(kind, of):
                return True
        elif isinstance(wanted, tuple):
            handle.charge(len(wanted) >> 3)
            handle.reserve(8 * len(wanted))
            pending += reversed(wanted)
        elif (members := call_special(handle, wanted, "<types>")) is not MISSING:
            pending.append(members)
        else:
            sort = "a type, a tuple of types," if function == "isinstance" else "a class, a tuple of classes,"
            raise TypeError(f"{function}() arg 2 must be {sort} or a union")
        if not (count := count + 1) & 7:
            handle.charge(4)
    return False


_PLAIN = (int, str, float, list, dict, tuple, bool)


def _answers(kind: type) -> dict[str, bool]:
    """By the id of each plain type, as scripts and as this plugin's own scripts name it."""
    prefixes = ("python", "python.library")
    return {f"{prefix}.{other.__name__}": issubclass(kind, other) for prefix in prefixes for other in _PLAIN}


_IS_INSTANCE = [
    FastPath((Instance, Class), "b in a.cls.mro", bool, guard="b.meta is None"),
    *(
        FastPath((kind, Builtin), "answers[b.id]", bool, partial=True, names={"answers": _answers(kind)})
        for kind in (*_PLAIN, NoneType)
    ),
    *(
        FastPath(
            (kind, tuple),
            " or ".join(f"answers[b[{at}].id]" for at in range(count)),
            bool,
            guard=" and ".join([f"len(b) == {count}", *(f"type(b[{at}]) is Builtin" for at in range(count))]),
            partial=True,
            names={"answers": _answers(kind), "Builtin": Builtin},
        )
        for kind in (*_PLAIN, NoneType)
        for count in (2, 3)
    ),
]


@BUILTINS.function(METERED, fast=_IS_INSTANCE)
def isinstance_(handle: Handle, value: Any, wanted: Any, /) -> bool:
    kind = type_of(value)
    # Most are a type, or a few, with no rule of their own for their instances.
    for each in wanted if type(wanted) is tuple and len(wanted) < 7 else (wanted,):
        of: Any = each.tag if type(each) is Builtin else each
        if not (type(of) is Class or (type(of) is DeclaredType and not of.test)) or of.meta:
            break
        if of in kind.mro:
            return True
    else:
        return False
    return matches(handle, kind, wanted, "isinstance", value)


@BUILTINS.function(METERED)
def issubclass_(handle: Handle, cls: Any, wanted: Any, /) -> bool:
    kind = as_type(cls)
    if kind is None:
        raise TypeError("issubclass() arg 1 must be a class")
    return matches(handle, kind, wanted, "issubclass")


@BUILTINS.function(FREE, calls=False)
def callable_(handle: Handle, value: Any, /) -> bool:
    return is_callable(handle, value)


def is_callable(handle: Handle, value: Any) -> bool:
    if isinstance(value, Classed):
        return "__call__" in value.cls.lookup
    domain = handle.domain(value)
    return domain.call is not None if domain else type(value) in (Function, Builtin, Bound)


_CHECK_LENGTH = BUILTINS.hidden(FREE, "check_length")(checked_length)
_CHECK_REPR = BUILTINS.hidden(FREE, "check_repr")(lambda handle, result: checked_text(result, "__repr__"))


@BUILTINS.function(
    FREE, fast=[*fast.LEN, fast.special("__len__", 1, "then, check", then=THEN, check=_CHECK_LENGTH)]
)
def len_(handle: Handle, value: Any, /) -> Any:
    kind = type_of(value)
    method = special(kind, "__len__")
    if method is None:
        raise TypeError(f"object of type {type_name(value)!r} has no len()")
    if is_native(method) and kind.handle is None:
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


@BUILTINS.function(METERED, fast=fast.ITERATE, operator="iter")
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

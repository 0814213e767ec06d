"""Operators. Each asks the special methods of its operands' types, whether those are native or a script's."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Builtin, FastPath, Handle
from guvm_core.integers import MAX_BITS

from . import fast, operator_paths, script_keys
from .costs import BIT_PRODUCTS, BITS, FREE, METERED
from .model import MISSING, Class, Classed, Instance, Type, as_type, type_name, type_of
from .natives import Native
from .protocols import PLAIN_TRUTH, THEN, BareMethods, index_of, is_native, new_slice, special, truth
from .script_keys import by_script, has_script_hash
from .types import BUILTINS, OBJECT, TYPE

_SCRIPTS = BUILTINS.scripts(__name__)

#: By the name of its special method.
BINARY = {
    **{"add": "+", "sub": "-", "mul": "*", "matmul": "@", "truediv": "/", "floordiv": "//", "mod": "%"},
    **{"pow": "** or pow()", "lshift": "<<", "rshift": ">>", "and": "&", "or": "|", "xor": "^"},
    "divmod": "divmod()",
}
COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}

_MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}
#: By operator: the special methods to try in place, on the left operand and on the right one.
_METHODS = {
    **{name: ("", f"__{name}__", f"__r{name}__") for name in BINARY},
    **{f"i{name}": (f"__i{name}__", f"__{name}__", f"__r{name}__") for name in BINARY if name != "divmod"},
    **{name: ("", f"__{name}__", f"__{_MIRRORED[name]}__") for name in COMPARISONS},
}
#: The most products of two bits in one call of CPython's: a few milliseconds. More are done in pieces.
_AT_ONCE = 1 << 32
_SEQUENCES = (str, bytes, list, tuple)
#: These inherit from no other type of value, so one on the right of an operator is never asked first.
_BASIC = frozenset({int, float, set, frozenset, *_SEQUENCES})
_CONTAINS_METHODS, _GET_METHODS, _SET_METHODS = map(
    BareMethods, ("__contains__", "__getitem__", "__setitem__")
)


def _attempts(operator: str, left: Any, right: Any) -> list[tuple[Any, Any, Any]]:
    in_place, forward, reflected = _METHODS[operator]
    ours, theirs = type_of(left), type_of(right)
    attempts = [(special(ours, forward), left, right)]
    if theirs is not ours or operator in COMPARISONS:
        attempts.append((special(theirs, reflected), right, left))
        overrides = operator in COMPARISONS or theirs.lookup.get(reflected) is not ours.lookup.get(reflected)
        if theirs is not ours and ours in theirs.mro and overrides:
            attempts.reverse()
    return [(special(ours, in_place), left, right), *attempts] if in_place else attempts


def dispatch(handle: Handle, operator: str, left: Any, right: Any, tried: int = 0) -> Any:
    """Apply a binary operator or a comparison, from the method after the first `tried`."""
    for index, (method, first, second) in enumerate(_attempts(operator, left, right)):
        if method is None or index < tried:
            continue
        if not is_native(method) or method.arity != 2:
            return handle.tail_call(
                _SCRIPTS["attempt"], method, first, second, operator, left, right, index + 1
            )
        result = method.function(handle, first, second)
        if result is not NotImplemented:
            return result
    if operator in ("eq", "ne"):
        return (left is right) == (operator == "eq")
    raise TypeError(_unsupported(operator, left, right))


BUILTINS.hidden(METERED)(dispatch)


def _unsupported(operator: str, left: Any, right: Any) -> str:
    first, second = type_name(left), type_name(right)
    if operator in COMPARISONS:
        return f"{COMPARISONS[operator]!r} not supported between instances of {first!r} and {second!r}"
    if operator in ("add", "iadd") and type(left) in _SEQUENCES:
        if type(left) is bytes:
            return f"can't concat {second} to bytes"
        return f'can only concatenate {first} (not "{second}") to {first}'
    if operator in ("mul", "imul") and (type(left) in _SEQUENCES or type(right) in _SEQUENCES):
        return f"can't multiply sequence by non-int of type {second if type(left) in _SEQUENCES else first!r}"
    sign = BINARY.get(operator) or BINARY[operator[1:]].split()[0] + "="
    return f"unsupported operand type(s) for {sign}: {first!r} and {second!r}"


def _is_only_itself(value: Any) -> bool:
    """Whether it is an instance that compares as `object` does."""
    own, usual = value.cls.lookup if type(value) is Instance else {}, OBJECT.lookup
    return own.get("__eq__") is usual["__eq__"] and own.get("__ne__") is usual["__ne__"]


def _binary(operator: str) -> Native:
    in_place, forward, _ = _METHODS[operator]

    plain = forward.strip("_")
    on_integers = getattr(int, forward) if plain in operator_paths.ON_INTEGERS else None
    quadratic = plain in operator_paths.QUADRATIC
    tried = 1 + bool(in_place)
    equality, unlike = operator in ("eq", "ne"), frozenset(operator_paths.UNLIKE)
    in_place_methods, forward_methods = BareMethods(in_place), BareMethods(forward)

    def apply(handle: Handle, left: Any, right: Any) -> Any:
        if on_integers and type(left) is int and type(right) is int:
            first, second = left.bit_length(), right.bit_length()
            if first + second < BITS and (not quadratic or (second and first * second < BIT_PRODUCTS)):
                return on_integers(left, right)
            work = second * (first if plain == "mul" else 2 * max(first - second, 32)) if quadratic else 0
            # A comparison is left to its method, since it is free if either operand is small.
            if first + second < MAX_BITS and work < _AT_ONCE and second and operator not in COMPARISONS:
                handle.charge(1 + (first + second >> 14) + (work >> 21))
                handle.reserve(first + second >> 3)
                return on_integers(left, right)
        kind = type(left)
        if equality and (kind, type(right)) in unlike:
            return operator == "ne"
        if kind is type(right) or type(right) in _BASIC:
            method = in_place_methods[kind] or forward_methods[kind]
            if method and (result := method(handle, left, right)) is not NotImplemented:
                return result
        if kind is type(right) and isinstance(left, Classed) and left.cls is right.cls:
            lookup = left.cls.lookup
            method = lookup.get(forward)
            if is_native(method) and method.arity == 2 and in_place not in lookup:
                result = method.function(handle, left, right)
                return dispatch(handle, operator, left, right, tried) if result is NotImplemented else result
        if right is None and operator in ("eq", "ne") and type(left) in PLAIN_TRUTH:
            return (left is None) == (operator == "eq")
        if kind is Builtin is type(right) and operator in ("eq", "ne"):  # as in `type(x) == int`
            return (left is right) == (operator == "eq")
        if operator == "ne" and _is_only_itself(left) and (right is None or _is_only_itself(right)):
            return left is not right
        return dispatch(handle, operator, left, right)

    sign = BINARY.get(operator) or COMPARISONS.get(operator, "")
    shared = sign if sign in ("+", "-", "*", "/", "%", "<", "<=", ">", ">=", "==") else ""
    # These two names are the built-in functions'.
    name = {"pow": "power", "divmod": "divide_with_remainder"}.get(operator, operator)
    paths = operator_paths.binary(operator) + operator_paths.on_instances(
        operator, _METHODS[operator], _SCRIPTS["attempt"]
    )
    return BUILTINS.declare(name, apply, METERED, fast=paths, operator=shared)


#: The hidden function of each binary operator, in-place operator and comparison.
OPERATORS = {operator: _binary(operator) for operator in _METHODS}


def _unary(name: str, sign: str) -> Native:
    def apply(handle: Handle, operand: Any) -> Any:
        method = special(type_of(operand), f"__{name}__")
        if method is None:
            raise TypeError(f"bad operand type for unary {sign}: {type_name(operand)!r}")
        return handle.tail_call(method, operand)

    return BUILTINS.declare(
        name, apply, METERED, fast=[*operator_paths.UNARY[name], fast.special(f"__{name}__", 1)]
    )


OPERATORS |= {name: _unary(name, sign) for name, sign in (("neg", "-"), ("pos", "+"), ("invert", "~"))}


@BUILTINS.hidden(FREE, "is", calls=False, fast=operator_paths.IS)
def _is(handle: Handle, left: Any, right: Any) -> bool:
    return left is right


@BUILTINS.hidden(FREE, calls=False, fast=operator_paths.IS_NOT)
def is_not(handle: Handle, left: Any, right: Any) -> bool:
    return left is not right


@BUILTINS.hidden(METERED)
def equal(handle: Handle, left: Any, right: Any) -> bool:
    return truth(handle, handle.call(OPERATORS["eq"], left, right))


# Truth


def _is_tested_plainly(kind: Type) -> bool:
    """For a subclass of a type such as `list`: whether it has left the test of truth as it was."""
    if type(kind) is not Class or PLAIN_TRUTH.isdisjoint(kind.solid.python_types):
        return False
    own, usual = kind.lookup.get, kind.solid.lookup.get
    return own("__bool__", MISSING) is usual("__bool__", MISSING) and own("__len__") is usual("__len__")


@BUILTINS.hidden(FREE, "truth", fast=operator_paths.TRUTH)
def truth_of(handle: Handle, value: Any) -> Any:
    if type(value) in PLAIN_TRUTH:
        return bool(value)
    kind = type_of(value)
    if _is_tested_plainly(kind):
        return bool(value)
    if method := special(kind, "__bool__"):
        return handle.tail_call(THEN, _checked_truth, method, value)
    if method := special(kind, "__len__"):
        return handle.tail_call(THEN, _has_length, method, value)
    return True


@BUILTINS.hidden(FREE, "not", fast=operator_paths.NOT)
def not_(handle: Handle, value: Any) -> Any:
    if type(value) in PLAIN_TRUTH:
        return not value
    if _is_tested_plainly(kind := type_of(value)):
        return not value
    lookup = kind.lookup
    return ("__bool__" in lookup or "__len__" in lookup) and handle.tail_call(THEN, not_, truth_of, value)


@BUILTINS.hidden(FREE, fast=[FastPath((bool,), "a", bool)])
def _checked_truth(handle: Handle, result: Any) -> bool:
    if type(result) is not bool:
        raise TypeError(f"__bool__ should return bool, returned {type_name(result)}")
    return result


@BUILTINS.hidden(FREE, fast=[FastPath((int,), "a > 0", bool, guard="0 <= a < 2**63")])
def _has_length(handle: Handle, result: Any) -> bool:
    return checked_length(handle, result) > 0


def checked_length(handle: Handle, result: Any) -> int:
    length = index_of(handle, result)
    if length < 0:
        raise ValueError("__len__() should return >= 0")
    if length >> 63:
        raise OverflowError("cannot fit 'int' into an index-sized integer")
    return length


# Containers


_ASK_INSTANCE = fast.forward(
    (object, Instance),
    "ask",
    "b.cls.methods['__contains__'], b, a",
    "'__contains__' in b.cls.methods",
    ask=_SCRIPTS["call_contains"],
)


_BY_SCRIPT = [*script_keys.paths("__contains__", (..., set)), *script_keys.paths("__contains__", (..., dict))]


@BUILTINS.hidden(METERED, fast=[*operator_paths.CONTAINS, _ASK_INSTANCE, *_BY_SCRIPT])
def contains(handle: Handle, item: Any, container: Any) -> Any:
    if type(item) is Instance:
        if type(container) in (list, tuple) and "__eq__" in item.cls.methods:
            return handle.tail_call(_SCRIPTS["search"], container, item)
        if has_script_hash(container, item):
            return by_script(handle, "__contains__", container, item)
    if method := _CONTAINS_METHODS[type(container)]:
        return method(handle, container, item)
    kind = type_of(container)
    method = special(kind, "__contains__")
    if is_native(method) and kind.handle is None:
        return method.function(handle, container, item)
    if method is not None:
        return handle.tail_call(_SCRIPTS["call_contains"], method, container, item)
    if "__contains__" in kind.lookup or not ("__iter__" in kind.lookup or "__getitem__" in kind.lookup):
        raise TypeError(f"argument of type {kind.name!r} is not iterable")
    return handle.tail_call(_SCRIPTS["search"], container, item)


def _apply(handle: Handle, kind: Type, method: Any, *arguments: Any) -> Any:
    if is_native(method) and type(kind) is not Class:
        return method.function(handle, *arguments)
    return handle.tail_call(method, *arguments)


@BUILTINS.hidden(
    METERED, operator="index", fast=[*operator_paths.GET_ITEM, *script_keys.paths("__getitem__", (dict, ...))]
)
def get_item(handle: Handle, container: Any, key: Any) -> Any:
    if method := _GET_METHODS[type(container)]:
        if type(key) is Instance and has_script_hash(container, key):
            return by_script(handle, "__getitem__", container, key)
        return method(handle, container, key)
    kind = type_of(container)
    method = special(kind, "__getitem__")
    if method is None:
        if itself := as_type(container):
            if itself is TYPE:
                return handle.tail_call(handle.builtin("python.class_getitem"), container, key)
            if itself.lookup.get("__class_getitem__") is not None:
                return handle.tail_call(_SCRIPTS["subscript_type"], container, key)
            raise TypeError(f"type {itself.name!r} is not subscriptable")
        raise TypeError(f"{type_name(container)!r} object is not subscriptable")
    return _apply(handle, kind, method, container, key)


@BUILTINS.hidden(
    METERED, fast=[*operator_paths.SET_ITEM, *script_keys.paths("__setitem__", (dict, ..., object), "c")]
)
def set_item(handle: Handle, container: Any, key: Any, value: Any) -> Any:
    if method := _SET_METHODS[type(container)]:
        if type(key) is Instance and has_script_hash(container, key):
            return by_script(handle, "__setitem__", container, key, value)
        return method(handle, container, key, value)
    kind = type_of(container)
    method = special(kind, "__setitem__")
    if method is None:
        raise TypeError(f"{type_name(container)!r} object does not support item assignment")
    return _apply(handle, kind, method, container, key, value)


@BUILTINS.hidden(METERED, fast=operator_paths.DELETE_ITEM)
def delete_item(handle: Handle, container: Any, key: Any) -> Any:
    kind = type_of(container)
    method = special(kind, "__delitem__")
    if method is None:
        if "__setitem__" in kind.lookup and type(kind) is Class:
            raise AttributeError("__delitem__")
        raise TypeError(f"{type_name(container)!r} object doesn't support item deletion")
    return _apply(handle, kind, method, container, key)


@BUILTINS.hidden(METERED, fast=operator_paths.GET_SLICE)
def get_slice(handle: Handle, container: Any, start: Any, stop: Any, step: Any) -> Any:
    return get_item.function(handle, container, new_slice(start, stop, step))


@BUILTINS.hidden(METERED, fast=operator_paths.SET_SLICE)
def set_slice(handle: Handle, container: Any, start: Any, stop: Any, step: Any, value: Any) -> Any:
    return set_item.function(handle, container, new_slice(start, stop, step), value)

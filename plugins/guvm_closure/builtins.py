"""References, which both bytecodes use, and this machine's closures and calls."""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Builtin, Failure, FastPath, Function, Handle, Operands, builtin

from .values import Closure, Reference


def _expect(handle: Handle, value: Any, kind: type, what: str) -> Any:
    if type(value) is not kind:
        raise Failure(f"expected {what}, not {handle.kind(value)}", "type")
    return value


@builtin(hidden=True, takes=[str])
def fail(message: str) -> None:
    raise Failure(message[:200])


@builtin(
    hidden=True,
    takes=[str],
    fast=[FastPath((str,), "Reference(a)", Reference, names={"Reference": Reference})],
)
def reference(name: str) -> Reference:
    return Reference(name)


@builtin(handle=True, hidden=True, fast=[FastPath((Reference,), "a.value")])
def load(handle: Handle, reference: Any) -> Any:
    if not hasattr(_expect(handle, reference, Reference, "a reference"), "value"):
        raise Failure(reference.name, "unset")
    return reference.value


@builtin(
    handle=True, hidden=True, fast=[FastPath((Reference, object), "None", NoneType, effect="a.value = b")]
)
def store(handle: Handle, reference: Any, value: Any) -> None:
    _expect(handle, reference, Reference, "a reference").value = value


@builtin(handle=True, hidden=True, fast=[FastPath((int,), "a", int)])
def integer(handle: Handle, value: Any) -> Any:
    return _expect(handle, value, int, "an integer")


@builtin(hidden=True, takes=[Function, int])
def function(code: Function, parameters: int) -> Closure:
    return Closure(code, max(parameters, 0), {})


def _take(handle: Handle, stack: Operands, count: Any) -> list[Any]:
    if _expect(handle, count, int, "an integer count") < 0:
        raise Failure(f"a count cannot be negative ({count})")
    if count > len(stack):
        raise Failure(f"the count is {count}, but the stack holds {len(stack)}", "underflow")
    handle.charge(count >> 4)
    handle.reserve(48 * count)
    taken = stack[len(stack) - count :]
    del stack[len(stack) - count :]
    return taken


@builtin(handle=True, hidden=True, takes=[Operands, object, object])
def close(handle: Handle, stack: Operands, count: Any, function: Any) -> Closure:
    _expect(handle, function, Closure, "a function")
    references: dict[str, Reference] = {}
    for found in _take(handle, stack, count):
        references.setdefault(_expect(handle, found, Reference, "a reference").name, found)
    return Closure(function.code, function.parameters, references)


@builtin(handle=True, hidden=True, takes=[Operands, object, object])
def pack(handle: Handle, stack: Operands, count: Any, callee: Any) -> Operands:
    """The one argument of a call: the callee, then what it is given."""
    native = type(callee) is Builtin
    wanted = callee.arity if native else _expect(handle, callee, Closure, "a function").parameters
    arguments = _take(handle, stack, count)
    if count != wanted:
        raise Failure(f"argument count mismatch ({count} instead of {wanted})", "arity")
    return Operands([callee, *arguments])


@builtin(hidden=True, fast=[FastPath((Closure, object), "a.code", Function)])
def entry(callee: Any, otherwise: Any) -> Any:
    """What to call with the packed argument."""
    return callee.code if type(callee) is Closure else otherwise


@builtin(calls=True, hidden=True, takes=[Operands])
def spread(handle: Handle, packed: Operands) -> Any:
    """Call a host's function, or another plugin's built-in, with a packed argument."""
    if not packed or type(packed[0]) is not Builtin or packed[0].hidden:
        raise Failure("expected a function", "type")
    return handle.tail_call(*packed)


@builtin(hidden=True, takes=[Operands, int], fast=[FastPath((Operands, int), "a[b]", guard="b >= 0")])
def item(packed: Operands, index: int) -> Any:
    if not 0 <= index < len(packed):
        raise Failure("the call lacks an argument", "arity")
    return packed[index]


@builtin(hidden=True, takes=[Closure, str], fast=[FastPath((Closure, str), "a.references[b]", Reference)])
def free(closure: Closure, name: str) -> Reference:
    if name not in closure.references:
        raise Failure(f"the closure has no reference to {name[:40]}")
    return closure.references[name]


@builtin(hidden=True, takes=[Operands])
def top(stack: Operands) -> Any:
    return stack[-1] if stack else None


BUILTINS = [fail, reference, load, store, integer, function, close, pack, entry, spread, item, free, top]

"""What the instructions do. Each takes the stack, and changes it only once it can no longer fail."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from types import NoneType
from typing import Any

import guvm_core
from guvm.plugin import Builtin, Builtins, Failure, FastPath, Handle, builtin

from .values import Natural64, Number, Procedure, Stack, type_name, wrap


def _load(state: Any) -> Stack:
    if type(state) is not Stack:
        raise ValueError("expected a stack")
    return state


STACK: Builtins[Any, str, Stack] = Builtins(
    members={"stack": "stack"},
    arity=lambda _: 0,
    invoke=lambda _, stack, __: (stack, stack),
    initial=lambda _: Stack(),
    save=lambda stack: stack,
    load=_load,
    hidden=True,
)


def _top(stack: Stack, count: int, instruction: str) -> list[Any]:
    if len(stack.values) < count:
        needed = "a value" if count == 1 else f"{count} values"
        raise Failure(f"{instruction} needs {needed}, but the stack holds {len(stack.values)}")
    return stack.values[-count:]


def _mismatch(instruction: str, wanted: str, *operands: Any) -> Failure:
    return Failure(f"{instruction} takes {wanted}, not {' and '.join(map(type_name, operands))}", "type")


@builtin(
    hidden=True,
    takes=[Stack, object],
    fast=[FastPath((Stack, object), "None", NoneType, guard="b is not None", effect="a.values.append(b)")],
)
def push(stack: Stack, value: Any) -> None:
    """`None` is no value of this machine: it is what a procedure returns in place of one."""
    if value is not None:
        stack.values.append(value)


@builtin(hidden=True, takes=[str, object, bool])
def named(name: str, value: Any, procedure: bool) -> Any:
    """The value of the global `name`, as it goes on the stack."""
    if type(value) is Builtin:
        return Procedure(name, value)
    if value is None or (procedure and type(value) is not Procedure):
        raise Failure(f"{name} is not a {'procedure' if procedure else 'value'}", "type")
    return value


@builtin(
    hidden=True,
    takes=[Stack],
    fast=[FastPath((Stack,), "None", NoneType, guard="a.values", effect="a.values.pop()")],
)
def pop(stack: Stack) -> None:
    _top(stack, 1, "pop")
    stack.values.pop()


@builtin(hidden=True, takes=[Stack])
def size(stack: Stack) -> None:
    stack.values.append(Natural64(len(stack.values)))


def _binary(name: str, sign: str, compute: Callable[[Any, Any], Any]) -> Builtin[Any, Any, Any]:
    @builtin(name, handle=True, hidden=True, takes=[Stack])
    def apply(handle: Handle, stack: Stack) -> None:
        x, y = _top(stack, 2, name)
        if isinstance(x, Number) and isinstance(y, Number) and x.family == y.family:
            result = wrap(type(x if x.bits >= y.bits else y), compute(x.value, y.value))
        elif (result := handle.operate(sign, x, y)) is NotImplemented:
            raise _mismatch(name, "two naturals, two integers or two reals", x, y)
        stack.values[-2:] = [result]

    return apply


def _quotient(x: Any, y: Any) -> Any:
    if type(y) is int:
        if y == 0:
            raise Failure("division by zero", "arithmetic")
        return x // y
    return x / y if y else x * math.copysign(math.inf, y)  # Python refuses what IEEE 754 defines


@builtin(hidden=True, takes=[Stack])
def affirm(stack: Stack) -> None:
    [x] = _top(stack, 1, "affirm")
    if not isinstance(x, Number):
        raise _mismatch("affirm", "a number", x)


@builtin(handle=True, hidden=True, takes=[Stack])
def negate(handle: Handle, stack: Stack) -> None:
    [x] = _top(stack, 1, "negate")
    result = wrap(type(x), -x.value) if isinstance(x, Number) else handle.operate("neg", x)
    if result is NotImplemented:
        raise _mismatch("negate", "a number", x)
    stack.values[-1] = result


@builtin(handle=True, hidden=True, takes=[Stack])
def concatenate(handle: Handle, stack: Stack) -> None:
    x, y = _top(stack, 2, "concatenate")
    if type(x) is not str or type(y) is not str:
        raise _mismatch("concatenate", "two strings", x, y)
    stack.values[-2:] = [guvm_core.concatenate(handle, x, y)]


def _invocation(handle: Handle, stack: Stack) -> tuple[Procedure, list[Any]]:
    """The procedure and its arguments, if the stack follows the calling convention."""
    count, procedure = _top(stack, 2, "invoke")
    if not (type(procedure) is Procedure and isinstance(count, Number) and count.family == "natural"):
        raise _mismatch("invoke", "a natural and a procedure", count, procedure)
    if count.value > (held := len(stack.values) - 2):
        raise Failure(f"invoke was promised {count.value} arguments, but the stack holds {held}", "arity")
    handle.charge(count.value >> 6)
    handle.reserve(8 * count.value)
    return procedure, stack.values[held - count.value : held]


@builtin(calls=True, hidden=True, takes=[Stack])
def invoke(handle: Handle, stack: Stack) -> Any:
    """Returns what a host function returns, for the caller to push."""
    procedure, arguments = _invocation(handle, stack)
    if type(procedure.function) is not Builtin:
        if stack.host is None:
            raise Failure(f"the procedure {procedure.name} can run only under an Interpreter")
        stack.host(procedure, arguments)
        return None
    if procedure.function.hidden:
        raise Failure(f"{procedure.name} is not a procedure", "type")
    return handle.tail_call(
        procedure.function, *([stack] if procedure.function.id == "tiny.print" else arguments)
    )


@builtin(handle=True, takes=[Stack])
def print_(handle: Handle, stack: Stack) -> None:
    """A built-in has one arity, so this one finds its arguments on the stack."""
    for index, value in enumerate(_invocation(handle, stack)[1]):
        handle.charge(1)
        handle.write(" " * (index > 0) + handle.show(value))
    handle.write("\n")


BUILTINS = [
    push,
    named,
    pop,
    size,
    _binary("add", "+", operator.add),
    _binary("subtract", "-", operator.sub),
    _binary("multiply", "*", operator.mul),
    _binary("divide", "/", _quotient),
    affirm,
    negate,
    concatenate,
    invoke,
    print_,
]

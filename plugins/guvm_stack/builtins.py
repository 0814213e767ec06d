"""What the commands do at run time. All are hidden: only the lowering calls them."""

from __future__ import annotations

import operator
from collections import deque
from collections.abc import Callable
from itertools import islice
from types import NoneType
from typing import Any

from guvm.plugin import Builtin, Builtins, Failure, FastPath, Function, Handle, builtin
from guvm_core import integers

from .environments import OLDER, SHORT, Environment, extend, layers
from .values import Closure, Session, Stack, Trace

_A, _B, _SMALL = map(integers.small, ("a", "b", "ab"))
_PIECE = 1 << 16

# The stack


@builtin(
    hidden=True,
    takes=[deque, object],
    fast=[FastPath((deque, object), "None", NoneType, effect="a.append(b)")],
)
def push(stack: Stack, value: Any) -> None:
    stack.append(value)


@builtin(
    hidden=True,
    takes=[deque, str],
    fast=[FastPath((deque, str), "a[-1]", effect="a.pop()", combined="a.pop()")],
)
def pop(stack: Stack, complaint: str) -> Any:
    if not stack:
        raise Failure(complaint)
    return stack.pop()


# Integers and booleans. The first operand is the top of the stack.


def _binary(
    command: str, sign: str, compute: Callable[[Handle, int, int], Any], *fast: FastPath
) -> Builtin[Any, Any, Any]:
    @builtin(command.lower(), handle=True, hidden=True, operator=sign, fast=fast)
    def apply(handle: Handle, a: Any, b: Any) -> Any:
        if type(a) is int and type(b) is int:
            return compute(handle, a, b)
        if (result := handle.operate(sign, a, b)) is NotImplemented:
            raise Failure(f"{command} failure. Requires two integers", "type")
        return result

    return apply


def _small(expression: str, guard: str = _SMALL) -> FastPath:
    return FastPath((int, int), expression, int, guard=guard)


def _quotient(handle: Handle, a: int, b: int) -> int:
    if b == 0:
        raise Failure("Div failure. Division by zero", "arithmetic")
    return integers.divide(handle, a, b)[0]


def _comparison(command: str, sign: str, compare: Callable[[int, int], bool]) -> Builtin[Any, Any, Any]:
    def compute(handle: Handle, a: int, b: int) -> bool:
        integers.pay(handle, min(a, b, key=int.bit_length))  # the shorter operand bounds the work
        return compare(a, b)

    # Either side may be the constant, whose guard costs nothing.
    fast = FastPath((int, int), f"a {sign} b", bool, guard=f"({_A} or {_B})")
    return _binary(command, sign, compute, fast)


def _truth(handle: Handle, value: Any, complaint: str) -> bool:
    try:
        return handle.truthy(value)
    except Failure:
        raise Failure(complaint, "type") from None


def _logical(command: str, combine: Callable[[bool, bool], bool]) -> Builtin[Any, Any, Any]:
    name, complaint = command.lower(), f"{command} failure. Requires two booleans"

    @builtin(name, handle=True, hidden=True, fast=[FastPath((bool, bool), f"a {name} b", bool)])
    def apply(handle: Handle, a: Any, b: Any) -> bool:
        return combine(_truth(handle, a, complaint), _truth(handle, b, complaint))

    return apply


@builtin(handle=True, hidden=True, fast=[FastPath((bool,), "not a", bool)])
def not_(handle: Handle, value: Any) -> bool:
    return not _truth(handle, value, "Not failure. Top of stack must be a boolean")


@builtin(handle=True, hidden=True, fast=[FastPath((bool,), "a", bool)])
def if_(handle: Handle, value: Any) -> bool:
    return _truth(handle, value, "If failure. Top of stack must be a boolean")


# Variables


def _need_symbol(command: str, name: Any) -> None:
    if type(name) is not str or not name:
        raise Failure(f"{command} failure. Requires top element to be symbol", "type")


@builtin(
    handle=True,
    hidden=True,
    takes=[dict, object, object],
    fast=[
        FastPath(
            (dict, str, object),
            "a.copy()",
            dict,
            effect="result[b] = c",
            guard=f"b != '' and len(a) < {SHORT}",
        )
    ],
)
def bind(handle: Handle, environment: Environment, name: Any, value: Any) -> Environment:
    _need_symbol("Bind", name)
    return extend(handle, environment, name, value)


_OLDER = f"a[{OLDER!r}]"


@builtin(
    handle=True,
    hidden=True,
    takes=[dict, object],
    fast=[
        FastPath((dict, str), "a[b]", partial=True),
        FastPath((dict, str), "a[b]", guard="b in a"),
        FastPath((dict, str), f"{_OLDER}[b]", guard=f"b not in a and b in a.get({OLDER!r}, ())"),
    ],
)
def lookup(handle: Handle, environment: Environment, name: Any) -> Any:
    if type(name) is not str:
        raise Failure("Lookup failure. Requires top element to be symbol", "type")
    for depth, layer in enumerate(layers(environment)):
        if name in layer:
            if depth > 1:
                handle.charge(1 + depth // 8)
            return layer[name]
    raise Failure("Lookup failure. Symbol is not bound to any variable")


# Closures. A stretch of code ends by returning the closure to go on with.


@builtin(
    hidden=True,
    takes=[object, dict, Function],
    fast=[FastPath((str, dict, Function), "(a, b, c)", tuple, guard="a != ''")],
)
def fun(name: Any, environment: Environment, code: Function) -> Closure:
    _need_symbol("Fun", name)
    return name, environment, code


@builtin(
    handle=True,
    hidden=True,
    fast=[
        FastPath(
            (tuple,),
            "(a[0], a[1].copy(), a[2])",
            tuple,
            effect="result[1][a[0]] = a",
            guard=f"len(a[1]) < {SHORT}",
        )
    ],
)
def call(handle: Handle, closure: Any) -> Closure:
    """The closure with its own name bound to it."""
    if type(closure) is not tuple:
        raise Failure("Call failure. Top element is not closure", "type")
    name, environment, code = closure
    return name, extend(handle, environment, name, closure), code


@builtin(hidden=True, fast=[FastPath((tuple,), "a", tuple)])
def ret(closure: Any) -> Any:
    if type(closure) is not tuple:
        raise Failure("Ret failure. Top element is not closure", "type")
    return closure


@builtin(hidden=True, fast=[FastPath((object,), "type(a) is tuple", bool)])
def is_closure(value: Any) -> bool:
    return type(value) is tuple


@builtin(hidden=True, takes=[tuple], fast=[FastPath((tuple,), "a[1]", dict)])
def environment_of(closure: Closure) -> Environment:
    return closure[1]


@builtin(hidden=True, takes=[tuple], fast=[FastPath((tuple,), "a[2]", Function)])
def code_of(closure: Closure) -> Function:
    return closure[2]


# The trace, and what lasts from one run to the next


@builtin(handle=True, hidden=True, takes=[Trace, object])
def trace(handle: Handle, lines: Trace, value: Any) -> None:
    line = handle.show(value)
    handle.charge(1)
    handle.reserve(64 + len(line))
    handle.write(line + "\n")
    lines.append(line)


def _begin(_: object, last: Session, __: object) -> tuple[Session, Session]:
    session = Session(last.stack, last.environment)
    return session, session


def _load(state: Any) -> Session:
    if type(state) is not Session:
        raise ValueError("expected a session")
    return state


SESSION: Builtins[Any, str, Session] = Builtins(
    members={"session": "session"},
    arity=lambda _: 0,
    invoke=_begin,
    initial=lambda _: Session(),
    save=lambda session: session,
    load=_load,
    hidden=True,
)


@builtin(handle=True, hidden=True, takes=[Session, str])
def recall(handle: Handle, session: Session, part: str) -> Any:
    """One part of a run's starting state. The stack is a copy, so that a run that fails changes nothing."""
    if part != "stack":
        return session.trace if part == "trace" else session.environment
    stack: Stack = deque()
    values = iter(session.stack)
    while count := min(len(session.stack) - len(stack), _PIECE):
        handle.charge(count >> 7)
        handle.reserve(8 * count)
        stack += islice(values, count)
    return stack


@builtin(hidden=True, takes=[Session, deque, dict])
def keep(session: Session, stack: Stack, environment: Environment) -> None:
    session.stack, session.environment = stack, environment


BUILTINS = [
    push,
    pop,
    _binary("Add", "+", integers.add, _small("a + b")),
    _binary("Sub", "-", integers.subtract, _small("a - b")),
    _binary("Mul", "*", integers.multiply, _small("a * b")),
    _binary(
        "Div",
        "/",
        _quotient,
        _small("a // b", f"a >= 0 and b > 0 and {_SMALL}"),
        _small("a // b if (a < 0) == (b < 0) else -(-a // b)", f"b != 0 and {_SMALL}"),
    ),
    _comparison("Lt", "<", operator.lt),
    _comparison("Gt", ">", operator.gt),
    _comparison("Eq", "==", operator.eq),
    _logical("And", operator.and_),
    _logical("Or", operator.or_),
    not_,
    if_,
    bind,
    lookup,
    fun,
    call,
    ret,
    is_closure,
    environment_of,
    code_of,
    trace,
    recall,
    keep,
]

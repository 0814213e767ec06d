"""What `mypy --strict` must refuse.

Each mistake carries a `type: ignore` for its one error. Strict mode reports an ignore that is not needed, so
this file passes only while every mistake is caught, and while the right form beside it is accepted.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, assert_type

import guvm
from guvm import Context, Machine, Program
from guvm.plugin import (
    Builder,
    Builtin,
    Builtins,
    Domain,
    Handle,
    MachineSpec,
    OperandStack,
    Source,
    Truthiness,
    Value,
    builtin,
    lower_stack,
)


def translate(source: Source, builder: Builder[Fraction]) -> None:
    builder.constant(Fraction(1))
    builder.constant(b"1")  # type: ignore[arg-type]
    builder.function("f").builder.constant(b"1")  # type: ignore[arg-type]
    lower_stack(builder.main, [], [], outside=leave)
    lower_stack(builder.main, [], [], outside=leave_bytes)  # type: ignore[arg-type]


def leave(stack: OperandStack[Fraction]) -> None:
    stack.return_(stack.builder.constant(b""))  # type: ignore[arg-type]


def leave_bytes(stack: OperandStack[bytes]) -> None:
    stack.return_(stack.builder.constant(b""))


SPEC = MachineSpec(name="m", translate=translate, default=Fraction(0), truthiness="rule")
assert_type(SPEC, MachineSpec[Fraction])
MachineSpec[Fraction](name="m", translate=translate, default=b"", truthiness="r")  # type: ignore[arg-type]
MachineSpec[bytes](name="m", translate=translate, default=b"", truthiness="r")  # type: ignore[arg-type]

DOMAINS = [Domain("fraction", (Fraction,))]
BYTES = [Domain("bytes", (bytes,))]


def positive(value: Value[Fraction]) -> bool:
    return isinstance(value, Fraction) and value > 0


def filled(value: Value[bytes]) -> bool:
    return value != b""


def forgets_functions(value: Fraction) -> bool:
    return value > 0


RULE, BYTES_RULE = Truthiness("rule", positive), Truthiness("rule", filled)
Truthiness[Fraction]("rule", forgets_functions)  # type: ignore[arg-type]


@builtin()
def half() -> Fraction:
    return Fraction(1, 2)


@builtin()
def same(value: Value[Fraction]) -> Value[Fraction]:
    return value


@builtin()
def empty() -> bytes:
    return b""


assert_type(half, Builtin[Fraction, Any, Any])


def count(member: str, state: int, arguments: Sequence[Value[Fraction]]) -> tuple[int, Fraction]:
    return state + 1, Fraction(state)


def emit(handle: Handle, member: str, state: int, arguments: Sequence[Any]) -> tuple[int, bytes]:
    return state, b""


Family = Builtins[Fraction, str, int]
COUNTER = Family(members={"a": "a"}, arity=len, initial=len, invoke=count)
Family(members={"a": 1}, arity=len, initial=len, invoke=count)  # type: ignore[dict-item]
Family(members={}, arity=len, initial=str.upper, invoke=count)  # type: ignore[arg-type]
Family(members={}, arity=len, initial=len, call=emit)  # type: ignore[arg-type]


def assemblies() -> list[Machine[Fraction, str, int]]:
    make = Machine.from_parts
    return [
        make(SPEC, domains=DOMAINS, truthiness=RULE, builtins=[half, same, COUNTER]),
        make(SPEC, domains=DOMAINS, truthiness=Truthiness("any", bool)),
        make(SPEC, domains=BYTES, truthiness=RULE),  # type: ignore[arg-type]
        make(SPEC, domains=DOMAINS, truthiness=BYTES_RULE),  # type: ignore[arg-type]
        make(SPEC, domains=DOMAINS, truthiness=RULE, builtins=[empty]),  # type: ignore[list-item]
    ]


def use(context: Context[Fraction, int, list[int]], other: Program[bytes]) -> None:
    assert_type(context.state(1), list[int])
    context.state(b"1")  # type: ignore[arg-type]
    context.run(other)  # type: ignore[arg-type]


def with_no_parameters(machine: Machine, program: Program) -> Context:
    assert_type(machine, Machine[Any, Any, Any])
    (context := guvm.assemble("mitscript").context()).run(program)
    return context

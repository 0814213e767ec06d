"""Two machines with nothing in common but the core. mypy checks this file, `assert_type` included."""

from collections.abc import Sequence
from enum import Enum
from fractions import Fraction
from typing import TypeVar, assert_type

from guvm import Context, Machine, Program
from guvm.plugin import Builder, Builtins, Domain, Failure, Label, MachineSpec, Source, Truthiness, Value

V = TypeVar("V")


def translate(source: Source, builder: Builder[V]) -> None:
    """Whatever the source says: x = start(); while x: x = step(x); return tally()."""
    code, again, done = builder.main, Label(), Label()
    code.call(x := code.local("x"), "start")
    code.place(again)
    code.jump_unless(x, done)
    code.call(x, "step", x)
    code.call(builder.global_("last"), "tally")
    code.jump(again)
    code.place(done)
    code.return_(builder.global_("last"))


class Op(Enum):
    START = "start"
    STEP = "step"
    TALLY = "tally"


def on_fractions(op: Op, calls: int, arguments: Sequence[Value[Fraction]]) -> tuple[int, Value[Fraction]]:
    if op is not Op.STEP:
        return calls + 1, Fraction(25) if op is Op.START else Fraction(calls + 1, 3)
    if not isinstance(arguments[0], Fraction):
        raise Failure("not a fraction")
    return calls + 1, arguments[0] - Fraction(1, 2)


def fractions(engine: str) -> Machine[Fraction, Op, int]:
    machine = Machine.from_parts(
        MachineSpec(name="fractions", translate=translate, default=Fraction(0), truthiness="positive"),
        domains=[Domain("fraction", (Fraction,))],
        truthiness=Truthiness("positive", lambda value: isinstance(value, Fraction) and value > 0),
        builtins=[
            Builtins(
                members={op.value: op for op in Op},
                arity=lambda op: int(op is Op.STEP),
                invoke=on_fractions,
                initial=lambda op: 0,
            )
        ],
        engine=engine,
    )
    assert_type(machine, Machine[Fraction, Op, int])
    assert_type(machine.compile(""), Program[Fraction])
    assert_type(machine.context(), Context[Fraction, Op, int])
    assert_type(machine.context().state(Op.STEP), int)
    return machine


def on_bytes(
    name: str, seen: list[bytes], arguments: Sequence[Value[bytes]]
) -> tuple[list[bytes], Value[bytes]]:
    if name != "step":
        return seen, b"x" * 40 if name == "start" else b"done"
    if not isinstance(arguments[0], bytes):
        raise Failure("not bytes")
    return [*seen, arguments[0][:1]], arguments[0][1:]


def byte_strings(engine: str) -> Machine[bytes, str, list[bytes]]:
    words: Builtins[bytes, str, list[bytes]] = Builtins(
        members={name: name for name in ("start", "step", "tally")},
        arity=lambda name: int(name == "step"),
        invoke=on_bytes,
        initial=lambda name: [],
    )
    return Machine.from_parts(
        MachineSpec(name="bytes", translate=translate, default=b"", truthiness="filled"),
        domains=[Domain("bytes", (bytes,))],
        truthiness=Truthiness("filled", lambda value: value != b""),
        builtins=[words],
        engine=engine,
    )

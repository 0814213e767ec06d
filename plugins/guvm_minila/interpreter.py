"""The interpreter that defines Minila. It walks the statements, with no compiler and no engine."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from time import monotonic

from guvm import ConversionError, LimitError, Limits, ScriptError
from guvm.plugin import Descent, Failure, Source, descend
from guvm_core import integers

from .builtins import BUILTINS
from .instructions import OPERATORS
from .syntax import Expression, Statement, parse
from .values import FAILURES, by_index

_FUNCTIONS = {
    sign: found.function
    for sign, operator in OPERATORS.items()
    for found in BUILTINS
    if found.name == operator.mnemonic
}


def interpret(
    source: str | bytes, environment: Mapping[str, int] | None = None, *, limits: Limits | None = None
) -> dict[str, int]:
    """Run a program and return its final environment, such as `{"v(0)": 1}`. `errEnv` is a `ScriptError`."""
    interpreter = _Interpreter(source, environment, limits)
    descend(interpreter.block(parse(interpreter.source)))
    return by_index(interpreter.environment)


def evaluate(
    expression: str | bytes, environment: Mapping[str, int] | None = None, *, limits: Limits | None = None
) -> int:
    """The value of one expression, as a calculator gives it."""
    interpreter = _Interpreter(expression, environment, limits)
    statements = parse(interpreter.source)
    if not statements or statements[0].kind != "value":
        raise interpreter.source.error("expected an expression alone", statements[0].at if statements else 0)
    return interpreter.value(statements[0].value)


class _Interpreter:
    """It is also the operators' handle, so that the limits on fuel, time and memory hold."""

    def __init__(self, source: str | bytes, given: Mapping[str, int] | None, limits: Limits | None) -> None:
        self.source = Source.read(source)
        self.environment = dict(given or {})
        for name, value in self.environment.items():
            if type(name) is not str or type(value) is not int or value < 0:
                raise ConversionError(f"{name!r}: an environment maps names such as 'v(0)' to naturals")
            if value.bit_length() > integers.MAX_BITS:
                raise ConversionError(f"{name}: the size limit of a natural is {integers.MAX_BITS:,} bits")
        self.limits = limits = limits or Limits()
        self.fuel = inf if limits.fuel is None else limits.fuel
        self.deadline = inf if limits.seconds is None else monotonic() + limits.seconds
        self.bits = sum(value.bit_length() for value in self.environment.values())
        self.operands: list[int] = []

    def charge(self, fuel: int) -> None:
        self.fuel -= fuel
        if self.fuel < 0:
            raise LimitError(f"out of fuel: the limit is {self.limits.fuel:,}", "fuel")
        if monotonic() >= self.deadline:
            raise LimitError(f"out of time: the limit is {self.limits.seconds:g} s", "time")

    def reserve(self, size: int) -> None:
        bits = self.bits + sum(value.bit_length() for value in self.operands)
        if self.limits.memory is not None and bits // 8 + size > self.limits.memory:
            raise LimitError(f"out of memory: the limit is {self.limits.memory:,} bytes", "memory")

    def value(self, terms: Expression) -> int:
        values = self.operands = []
        for at, term in terms:
            try:
                if isinstance(term, int):
                    values.append(term)
                elif term in _FUNCTIONS:
                    self.charge(0)
                    right = values.pop()
                    values[-1] = _FUNCTIONS[term](self, values[-1], right)
                elif term in self.environment:
                    values.append(self.environment[term])
                else:
                    raise Failure(term, "unset")
            except Failure as failure:
                message = FAILURES[failure.kind].format(failure.message)
                raise ScriptError(message, self.source.locate(at)) from None
        return values.pop()

    def assign(self, variable: str, value: int) -> None:
        self.bits += value.bit_length() - self.environment.get(variable, 0).bit_length()
        self.environment[variable] = value

    def block(self, statements: list[Statement] | None) -> Descent[None]:
        for statement in statements or ():
            value = self.value(statement.value)
            if statement.kind == ":=":
                self.assign(statement.variable, value)
            elif statement.kind == "if":
                yield self.block(statement.body if value else statement.otherwise)
            elif statement.kind == "while":
                while value:
                    self.charge(1)
                    yield self.block(statement.body)
                    value = self.value(statement.value)
            elif statement.bound:
                self.assign(statement.variable, value)
                while value <= self.value(statement.bound):
                    self.charge(1)
                    yield self.block(statement.body)
                    value = _FUNCTIONS["++"](self, self.environment[statement.variable], 1)
                    self.assign(statement.variable, value)

"""From Minila's statements to a list of instructions."""

from __future__ import annotations

from functools import cache
from typing import Any

from guvm.plugin import Descent, Source, descend

from .instructions import OPERATORS, Answer, BJump, Jump, JumpOnCond, Load, Push, Quit, Store, notation
from .syntax import Expression, Statement, parse

_ZERO, _ONE = Push(0), Push(1)
_ENTER = JumpOnCond(2)  # over the jump that skips a body


def listing(source: str | bytes, name: str = "<script>") -> str:
    """A program's instructions as the text of a `.clist` file."""
    instructions, _ = compile_source(Source.read(source, name))
    return " | ".join([*map(notation, instructions), "clnil"])


def compile_source(source: Source) -> tuple[list[Any], list[int]]:
    """The instructions, and the position in the source of each."""
    statements, compiler = parse(source), _Compiler()
    descend(compiler.block(statements))
    alone = statements and statements[0].kind == "value"
    compiler.emit(max(len(source.text.rstrip()) - 1, 0), Answer() if alone else Quit())
    return compiler.instructions, compiler.positions


class _Compiler:
    def __init__(self) -> None:
        self.instructions: list[Any] = []
        self.positions: list[int] = []
        self.made = cache(lambda kind, operand: kind(operand))  # a long program repeats most instructions

    def emit(self, at: int, *instructions: Any) -> int:
        """Returns the index of the last one."""
        self.instructions += instructions
        self.positions += [at] * len(instructions)
        return len(self.instructions) - 1

    def land(self, index: int) -> None:
        """Fill this gap with a jump to whatever comes next."""
        self.instructions[index] = self.made(Jump, len(self.instructions) - index)

    def expression(self, terms: Expression) -> None:
        for at, term in terms:
            self.emit(
                at,
                self.made(Push, term)
                if isinstance(term, int)
                else OPERATORS.get(term) or self.made(Load, term),
            )

    def block(self, statements: list[Statement] | None) -> Descent[None]:
        for statement in statements or ():
            head = len(self.instructions)
            self.expression(statement.value)
            if statement.kind == ":=":
                self.emit(statement.at, self.made(Store, statement.variable))
            elif statement.kind == "if":
                yield self.branches(statement)
            elif statement.kind != "value":
                yield self.loop(statement, head)

    def branches(self, statement: Statement) -> Descent[None]:
        otherwise = self.emit(statement.at, _ENTER, None)
        yield self.block(statement.body)
        end = self.emit(statement.at, None)
        self.land(otherwise)
        yield self.block(statement.otherwise)
        self.land(end)

    def loop(self, statement: Statement, head: int) -> Descent[None]:
        at, load, store = (
            statement.at,
            self.made(Load, statement.variable),
            self.made(Store, statement.variable),
        )
        if statement.bound:
            head = self.emit(at, store, load)
            self.expression(statement.bound)
            self.emit(at, OPERATORS[">>"], _ZERO, OPERATORS["==="])
        end = self.emit(at, _ENTER, None)
        yield self.block(statement.body)
        if statement.bound:
            self.emit(at, load, _ONE, OPERATORS["++"], store)
        self.emit(at, self.made(BJump, len(self.instructions) - head))
        self.land(end)

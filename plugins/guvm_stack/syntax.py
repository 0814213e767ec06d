"""Reading a `.stack` file. The instruction set says which commands there are, and each reads its operands."""

from __future__ import annotations

from functools import cache
from types import GeneratorType
from typing import Any

from attrs import define, field

from guvm.plugin import Address, Builder, Descent, Source, Tokens, descend, suggest
from guvm_core import integers

_NAMED = {"True": True, "False": False, "Unit": None}


@define(eq=False)
class Block:
    """A sequence of commands, and where each is in the source."""

    commands: list[Any] = field(factory=list)
    positions: list[int] = field(factory=list)
    #: Some way through it has a `Call`.
    calls: bool = False
    #: Every way through it has a `Ret`.
    returns: bool = False


class Parser:
    """What a command's `parse` class method gets. `tokens` is just past the command's name."""

    def __init__(self, source: Source, builder: Builder) -> None:
        self.tokens = Tokens(
            source,
            comment="|",
            word="[A-Za-z][A-Za-z0-9]*",
            semicolon=";",
            integer=r"-?[0-9]+(?![\w.])",
            literal=r"-?[0-9](?:[eE][-+]|[\w.])*+",
        )
        self._builder = builder
        self._only = cache(lambda kind: kind())  # commands without operands are all alike

    def constant(self) -> Address:
        """Take an integer, a boolean, `Unit`, a symbol, or a literal that another plugin reads."""
        tokens, builder = self.tokens, self._builder
        if tokens.kind == "literal":
            address = builder.literal(tokens.text, tokens.at)
        elif tokens.kind == "word":
            address = builder.constant(_NAMED.get(tokens.text, tokens.text))
        elif tokens.kind == "integer":
            try:
                address = builder.constant(integers.parse(tokens.text))
            except ValueError as error:
                raise tokens.error(str(error)) from None
        else:
            raise tokens.expected("an integer, True, False, Unit or a symbol")
        tokens.next()
        return address

    def _block(self, closer: str) -> Descent[Block]:
        """The commands up to the word `closer`, which it takes, or with `""` to the end of the file."""
        tokens, kinds, block = self.tokens, self._builder.instructions, Block()
        while not tokens.take(closer):
            if (kind := kinds.get(tokens.text)) is None:
                if tokens.kind == "word" and tokens.text not in ("Else", "End"):
                    known = [*kinds, closer] if closer else kinds
                    raise tokens.error(f"unknown command {tokens.text[:40]!r}{suggest(tokens.text, known)}")
                raise tokens.expected(f"a command or {closer!r}" if closer else "a command")
            block.positions.append(tokens.at)
            tokens.next()
            command = kind.parse(self) if hasattr(kind, "parse") else self._only(kind)
            if type(command) is GeneratorType:
                tokens.enter()
                command = yield command
                tokens.leave()
            block.commands.append(command)
            block.calls |= getattr(command, "calls", False)
            block.returns |= getattr(command, "returns", False)
            if tokens.kind != "end":
                tokens.expect(";")
        return block


def parse(source: Source, builder: Builder) -> Block:
    return descend(Parser(source, builder)._block(""))

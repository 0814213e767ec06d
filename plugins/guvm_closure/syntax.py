"""The file format of both bytecodes: one function, whose fields hold tables and further functions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import define, field, fields, has

from guvm.plugin import Address, Builder, Descent, Tokens, descend, suggest
from guvm_mitscript import read_integer, read_string

_WORDS = {"None": None, "true": True, "false": False}
_MAX_NAMES = 1 << 18  # in one table, so that a function's slots fit the core's limit
_MAX_ALL_NAMES = 400_000  # in a file: one takes two characters to write, but 500 bytes to load
_MAX_FUNCTIONS = 1 << 17  # an empty one takes ten characters to write, but over 2 KB to load
_FIELDS = ("functions", "constants", "parameters", "locals", "references", "frees", "names", "instructions")


@define(eq=False)
class Definition:
    """One function as its file gives it."""

    at: int
    functions: list[Definition] = field(factory=list)
    constants: list[Address] = field(factory=list)
    parameters: int = 0
    locals: list[str] = field(factory=list)
    references: list[str] = field(factory=list)
    frees: list[str] = field(factory=list)
    names: list[str] = field(factory=list)
    instructions: list[Any] = field(factory=list)
    positions: list[int] = field(factory=list)


def parse(builder: Builder, spellings: Sequence[str]) -> Definition:
    """`spellings` are the file's names for a `Definition`'s fields, from `functions` to `instructions`."""
    parser = _Parser(builder, dict(zip(spellings, _FIELDS, strict=True)))
    top = descend(parser.function())
    parser.tokens.expect_kind("end", "the end of the file")
    return top


class _Parser:
    def __init__(self, builder: Builder, spellings: dict[str, str]) -> None:
        self.builder, self.spellings = builder, spellings
        self.functions = self.listed = 0
        self.operands = {
            mnemonic: len(fields(kind)) if has(kind) else 0 for mnemonic, kind in builder.instructions.items()
        }
        self.tokens = Tokens(
            builder.source,
            comment="//",
            name=r"[A-Za-z_$][A-Za-z0-9_$]*",
            literal=r"-?[0-9]+\.[0-9]+",
            integer="-?[0-9]+",
            string=r'"[^"\\]*(?:\\.[^"\\]*)*+"',
            sign=r"[][{}=,]",
        )

    def function(self) -> Descent[Definition]:
        tokens, definition, seen = self.tokens, Definition(self.tokens.at), set()
        self.functions += 1
        if self.functions > _MAX_FUNCTIONS:
            raise tokens.error(f"too many functions: the size limit is {_MAX_FUNCTIONS:,}")
        tokens.enter()
        tokens.expect("function")
        for _ in self.items("{", "}"):
            at, spelling = tokens.at, self.known(self.spellings, "field")
            if spelling in seen:
                raise tokens.source.error(f"the field {spelling!r} is given twice", at)
            seen.add(spelling)
            tokens.expect("=")
            name = self.spellings[spelling]
            if name == "functions":
                for _ in self.items("[", "]"):
                    definition.functions.append((yield self.function()))
            elif name == "parameters":
                if tokens.text.startswith("-"):
                    raise tokens.expected("a count, 0 or more")
                definition.parameters = self.integer()
            elif name == "instructions":
                self.instructions(definition)
            elif name == "constants":
                definition.constants = [self.constant() for _ in self.items("[", "]")]
            else:
                setattr(definition, name, self.names())
        tokens.leave()
        return definition

    def items(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each item, for the caller to take it."""
        self.tokens.expect(opening)
        while not self.tokens.take(closing):
            yield
            if self.tokens.text != closing and not self.tokens.take(","):
                raise self.tokens.expected(f"',' or {closing!r}")

    def names(self) -> list[str]:
        names = [self.tokens.expect_kind("name", "a name") for _ in self.items("[", "]")]
        if len(names) > _MAX_NAMES:
            raise self.tokens.error(
                f"the list before this is too long: the size limit is {_MAX_NAMES:,} names"
            )
        self.listed += len(names)
        if self.listed > _MAX_ALL_NAMES:
            raise self.tokens.error(f"the file lists too many names: the size limit is {_MAX_ALL_NAMES:,}")
        return names

    def known(self, names: dict[str, Any], what: str) -> str:
        tokens = self.tokens
        if tokens.kind == "name" and tokens.text not in names:
            raise tokens.error(f"there is no {what} {tokens.text[:40]!r}{suggest(tokens.text, names)}")
        return tokens.expect_kind("name", f"the next {what}")

    def instructions(self, definition: Definition) -> None:
        self.tokens.expect("[")
        while not self.tokens.take("]"):
            definition.positions.append(self.tokens.at)
            mnemonic = self.known(self.operands, "instruction")
            operands = [self.integer() for _ in range(self.operands[mnemonic])]
            definition.instructions.append(self.builder.instructions[mnemonic](*operands))
            self.tokens.take(",")

    def integer(self) -> int:
        """An index, count or distance. One that is out of range must stay so, so it does not wrap."""
        text = self.tokens.expect_kind("integer", "an integer")
        size = min(int(text.lstrip("-0")[:11] or 0), (1 << 31) - 1)
        return -size if text[0] == "-" else size

    def constant(self) -> Address:
        tokens, builder = self.tokens, self.builder
        if tokens.kind == "integer":
            return builder.constant(read_integer(tokens.next()))
        if tokens.kind == "literal":
            return builder.literal(at=tokens.at, text=tokens.next())
        if tokens.text in _WORDS:
            return builder.constant(_WORDS[tokens.next()])
        if tokens.kind != "string":
            raise tokens.expected("a constant")
        text = read_string(tokens)
        tokens.next()
        return builder.constant(text)

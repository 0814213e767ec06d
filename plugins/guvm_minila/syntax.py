"""Minila's two written forms: programs, and lists of instructions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from attrs import define, fields, has

from guvm import PluginError
from guvm.plugin import Descent, Source, Tokens, descend, suggest
from guvm_core import integers

from .values import Variable

_LEVELS = ("||", "&&", "=== !==", "<< >>", "++ --", "** // %%")  # loosest first
_BINDING = {sign: level for level, signs in enumerate(_LEVELS, 1) for sign in signs.split()}

_NO_VARIABLE = Variable("")

#: In postfix order, so that no length needs recursion: a position with a natural, a variable or a sign.
Expression = list[tuple[int, int | str]]


@define(eq=False)
class Statement:
    """`kind` is `:=`, `if`, `while` or `for`, or `value` for an expression that is the whole source."""

    kind: str
    at: int
    #: What is assigned, the condition, or where a `for` starts.
    value: Expression
    variable: Variable = _NO_VARIABLE
    bound: Expression | None = None
    body: list[Statement] | None = None
    otherwise: list[Statement] | None = None


def _tokens(source: Source, signs: str) -> Tokens:
    return Tokens(source, comment="#", word=r"[A-Za-z_][A-Za-z0-9_]*", number="[0-9]+", sign=signs)


def _natural(tokens: Tokens) -> int:
    at = tokens.at
    try:
        return integers.parse(tokens.expect_kind("number", "a natural number"))
    except ValueError as error:
        raise tokens.source.error(str(error), at) from None


def _variable(tokens: Tokens) -> Variable:
    if not tokens.take("v"):
        raise tokens.expected("a variable, such as v(0)")
    tokens.expect("(")
    index = tokens.expect_kind("number", "the variable's index")
    tokens.expect(")")
    return Variable(f"v({index.lstrip('0') or 0})")


def parse(source: Source) -> list[Statement]:
    """A program's statements; or, for a lone expression, one of the kind `value`."""
    signs = r":=|===|!==|\+\+|--|\*\*|//|%%|<<|>>|&&|\|\||[-+*/%<>=!&|:();]"
    tokens = _tokens(source, signs)
    alone = tokens.kind == "number" or tokens.text == "("
    if tokens.text == "v":
        _variable(ahead := _tokens(source, signs))
        alone = ahead.kind == "end" or ahead.text in _BINDING
    if not alone:
        return descend(_block(tokens, ""))
    statement = Statement("value", tokens.at, _expression(tokens))
    tokens.expect_kind("end", "an operator or the end of the expression")
    return [statement]


def _block(tokens: Tokens, end: str) -> Descent[list[Statement]]:
    body = []
    while not tokens.take(end):
        at = tokens.at
        if tokens.text == "v":
            variable = _variable(tokens)
            tokens.expect(":=")
            body.append(Statement(":=", at, _expression(tokens), variable))
            tokens.expect(";")
        elif tokens.text in ("if", "while", "for"):
            tokens.enter()
            body.append((yield _compound(tokens, tokens.next(), at)))
            tokens.leave()
        elif not tokens.take("estm"):
            raise tokens.expected(f"a statement or {end!r}" if end else "a statement")
    return body


def _compound(tokens: Tokens, kind: str, at: int) -> Descent[Statement]:
    if kind == "for":
        variable = _variable(tokens)
        statement = Statement(kind, at, _expression(tokens), variable, _expression(tokens))
    else:
        statement = Statement(kind, at, _expression(tokens))
    tokens.expect("then" if kind == "if" else "do")
    statement.body = yield _block(tokens, "else" if kind == "if" else "od")
    if kind == "if":
        statement.otherwise = yield _block(tokens, "fi")
    return statement


def _expression(tokens: Tokens) -> Expression:
    terms: Expression = []
    waiting: list[tuple[int, str]] = []  # signs and open parentheses
    while True:
        while tokens.text == "(":
            tokens.enter()
            waiting.append((tokens.at, tokens.next()))
        if tokens.kind != "number" and tokens.text != "v":
            raise tokens.expected("an expression")
        terms.append((tokens.at, _natural(tokens) if tokens.kind == "number" else _variable(tokens)))
        while True:
            binding = _BINDING.get(tokens.text, 0)
            while waiting and _BINDING.get(waiting[-1][1], -1) >= binding:
                terms.append(waiting.pop())
            if binding:
                break
            if not waiting:
                return terms
            tokens.expect(")")
            tokens.leave()
            waiting.pop()
        waiting.append((tokens.at, tokens.next()))


def parse_listing(source: Source, kinds: Mapping[str, Any]) -> tuple[list[Any], list[int]]:
    """The instructions, and the position of each."""
    tokens = _tokens(source, "[(),|]")
    readers = {mnemonic: _readers(kind) for mnemonic, kind in kinds.items()}
    instructions: list[Any] = []
    positions: list[int] = []
    while not (tokens.take("clnil") or tokens.take("cnil") or (tokens.kind == "end" and not positions)):
        positions.append(tokens.at)
        mnemonic = tokens.expect_kind("word", "an instruction")
        if mnemonic not in kinds:
            message = f"there is no instruction {mnemonic[:40]!r}{suggest(mnemonic, kinds)}"
            raise source.error(message, positions[-1])
        operands: list[Any] = []
        for read in readers[mnemonic]:
            tokens.expect("," if operands else "(")
            operands.append(read(tokens))
        if operands:
            tokens.expect(")")
        instructions.append(kinds[mnemonic](*operands))
        if tokens.kind != "end":
            tokens.expect("|")
        else:
            break
    tokens.expect_kind("end", "the end of the list")
    return instructions, positions


def _readers(kind: type) -> list[Callable[[Tokens], Any]]:
    """An operand is read by its field's annotation, which may be a class or its name."""
    known = {"int": _natural, "Variable": _variable}
    names = [str(getattr(f.type, "__name__", f.type)) for f in (fields(kind) if has(kind) else ())]
    try:
        return [known[name.rpartition(".")[2]] for name in names]
    except KeyError:
        raise PluginError(f"each field of {kind.__name__} must be annotated as int or Variable") from None

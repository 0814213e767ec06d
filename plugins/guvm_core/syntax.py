"""The `.gasm` assembly: one core instruction a line."""

from __future__ import annotations

import json
from typing import Any

from attrs import define, field

from guvm.plugin import Source, Tokens

from . import integers

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*+"'
_WORDS = {"None": None, "true": True, "false": False}


@define(eq=False)
class Operand:
    """`kind` is value, literal, name, global, builtin or scoped."""

    kind: str
    value: Any
    at: int


@define(eq=False)
class Line:
    """`kind` is label, goto, if, return, assign, create or call. `name` is a label's or a function's."""

    kind: str
    at: int
    name: str = ""
    operands: list[Operand] = field(factory=list)
    dst: Operand | None = None


@define(eq=False)
class Definition:
    name: str
    at: int
    parameters: list[str]
    local: list[str] = field(factory=list)
    scoped: list[str] = field(factory=list)
    lines: list[Line] = field(factory=list)
    #: A main function without a `function` line. It needs no `return`.
    implicit: bool = False


def parse(source: Source) -> list[Definition]:
    """The functions, main first. Lines before any `function` line are the main function's."""
    tokens = Tokens(
        source,
        comment="#",
        lines=True,
        scoped=rf"{_NAME}\.{_NAME}",
        label=rf"{_NAME}:",
        name=_NAME,
        builtin=rf"@(?:[A-Za-z0-9_.-]+|{_STRING})",
        literal=rf"~{_STRING}",
        global_=rf"\$(?:{_NAME}|{_STRING})",
        number=r"-?[0-9](?:[eE][+-]|[A-Za-z0-9_.])*+",
        string=_STRING,
        sign=r"[=(),]",
    )
    functions: list[Definition] = []
    while tokens.kind != "end":
        at = tokens.at
        if tokens.take("\n"):
            continue
        if tokens.take("function"):
            name = tokens.expect_kind("name", "the function's name")
            tokens.expect("(")
            functions.append(Definition(name, at, [] if tokens.text == ")" else _names(tokens)))
            tokens.expect(")")
        else:
            functions = functions or [Definition("main", at, [], implicit=True)]
            if tokens.kind == "label":
                functions[-1].lines.append(Line("label", at, tokens.next()[:-1]))
                continue
            _statement(tokens, functions[-1])
        if tokens.kind != "end":
            tokens.expect_kind("newline", "the end of the line")
    return functions


def _names(tokens: Tokens) -> list[str]:
    names = [tokens.expect_kind("name", "a name")]
    while tokens.take(","):
        names.append(tokens.expect_kind("name", "a name"))
    return names


def _statement(tokens: Tokens, function: Definition) -> None:
    at = tokens.at
    if tokens.text in ("local", "scoped"):
        (function.local if tokens.next() == "local" else function.scoped).extend(_names(tokens))
    elif tokens.take("goto"):
        function.lines.append(Line("goto", at, tokens.expect_kind("name", "a label")))
    elif tokens.take("if"):
        condition = _operand(tokens)
        tokens.expect("goto")
        function.lines.append(Line("if", at, tokens.expect_kind("name", "a label"), [condition]))
    elif tokens.take("return"):
        function.lines.append(Line("return", at, operands=[_operand(tokens)]))
    else:
        function.lines.append(_store(tokens))


def _store(tokens: Tokens) -> Line:
    at = tokens.at
    dst, src = None, _operand(tokens)
    if tokens.text != "(":
        tokens.expect("=")
        if tokens.take("function"):
            return Line("create", at, tokens.expect_kind("name", "a function's name"), dst=src)
        dst, src = src, _operand(tokens)
    if not tokens.take("("):
        return Line("assign", at, operands=[src], dst=dst)
    operands = [src]
    while not tokens.take(")"):
        if len(operands) > 1:
            tokens.expect(",")
        operands.append(_operand(tokens))
    return Line("call", at, operands=operands, dst=dst)


def _operand(tokens: Tokens) -> Operand:
    kind, text, at = tokens.kind, tokens.text, tokens.at
    try:
        if text in _WORDS:
            operand = Operand("value", _WORDS[text], at)
        elif kind == "string":
            operand = Operand("value", json.loads(text, strict=False), at)
        elif kind == "number":
            whole = text.lstrip("-").isdigit()
            operand = Operand("value", integers.parse(text), at) if whole else Operand("literal", text, at)
        elif kind in ("global_", "builtin", "literal"):
            name = json.loads(text[1:], strict=False) if text[1] == '"' else text[1:]
            operand = Operand(kind.rstrip("_"), name, at)
        elif kind in ("name", "scoped"):
            operand = Operand(kind, text, at)
        else:
            raise tokens.expected("an operand")
    except ValueError as error:
        raise tokens.error(f"bad literal: {getattr(error, 'msg', error)}") from None
    tokens.next()
    return operand

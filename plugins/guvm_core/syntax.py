"""The `.gasm` assembly: one core instruction a line."""

from __future__ import annotations

import json
from typing import Any

from attrs import define, field

from guvm.plugin import Signature, Source, Tokens

from . import integers

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*+"'
_WORDS = {"None": None, "true": True, "false": False}
#: These start a line only where no `=` or `(` follows, so they can still name a variable.
_SOFT_KEYWORDS = ("optional", "captured", "coroutine", "hidden", "catch", "yield")


@define(eq=False)
class Operand:
    """`kind` is value, literal, name, global, builtin or scoped."""

    kind: str
    value: Any
    at: int


@define(eq=False)
class Line:
    """`kind` is label, goto, if, return, assign, create, call, next, yield or catch.

    `name` is a label's or a function's.
    """

    kind: str
    at: int
    name: str = ""
    operands: list[Operand] = field(factory=list)
    dst: Operand | None = None
    keywords: list[str] = field(factory=list)


@define(eq=False)
class Definition:
    name: str
    at: int
    #: The names of the parameters' slots.
    parameters: list[str]
    #: Used if `optional` is set.
    signature: Signature = field(factory=Signature)
    optional: list[str] | None = None
    captured: list[str] = field(factory=list)
    coroutine: str = ""
    hidden: bool = False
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
        sign=r"[=(),/]|\*\*?",
    )
    functions: list[Definition] = []
    while tokens.kind != "end":
        at = tokens.at
        if tokens.take("\n"):
            continue
        if tokens.take("function"):
            functions.append(_header(tokens, at))
        else:
            functions = functions or [Definition("main", at, [], implicit=True)]
            if tokens.kind == "label":
                functions[-1].lines.append(Line("label", at, tokens.next()[:-1]))
                continue
            _statement(tokens, functions[-1])
        if tokens.kind != "end":
            tokens.expect_kind("newline", "the end of the line")
    return functions


def _header(tokens: Tokens, at: int) -> Definition:
    """The parameters are written as in Python. `"name" as slot` gives one a name that no slot can have."""
    function = Definition(tokens.expect_kind("name", "the function's name"), at, [])
    positional: list[str] = []
    keyword_only: list[str] = []
    rests: dict[str, str] = {}
    positional_only = 0

    def parameter() -> str:
        if quoted := tokens.kind == "string":
            name = str(_operand(tokens).value)
            tokens.expect("as")
            function.optional = []
        function.parameters.append(slot := tokens.expect_kind("name", "a name"))
        return name if quoted else slot

    tokens.expect("(")
    while not tokens.take(")"):
        if function.parameters or rests:
            tokens.expect(",")
        if "**" in rests:
            raise tokens.error("no parameter can follow the one with **")
        if tokens.text in ("*", "**") and tokens.text not in rests:
            stars = tokens.next()
            rests[stars] = "" if stars == "*" and tokens.text == "," else parameter()
        elif positional and not (positional_only or rests) and tokens.take("/"):
            positional_only = len(positional)
        else:
            (keyword_only if rests else positional).append(parameter())
    function.optional = [] if rests or positional_only else function.optional
    function.signature = Signature(
        tuple(positional),
        positional_only=positional_only,
        rest=rests.get("*", ""),
        keyword_only=tuple(keyword_only),
        rest_keywords=rests.get("**", ""),
    )
    return function


def _at_line_end(tokens: Tokens) -> bool:
    return tokens.kind in ("newline", "end")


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
        first = _operand(tokens)
        if first.kind == "name" and first.value in _SOFT_KEYWORDS and tokens.text not in ("=", "("):
            _soft_statement(tokens, function, first)
        else:
            function.lines.append(_store(tokens, first))


def _soft_statement(tokens: Tokens, function: Definition, keyword: Operand) -> None:
    if keyword.value == "optional":
        function.optional = function.optional or []
        function.optional += [] if _at_line_end(tokens) else _names(tokens)
    elif keyword.value == "captured":
        function.captured += _names(tokens)
    elif keyword.value == "coroutine":
        function.coroutine = _text(tokens, "the kind of coroutine")
    elif keyword.value == "hidden":
        function.hidden = True
    elif keyword.value == "yield":
        function.lines.append(Line("yield", keyword.at, operands=[_operand(tokens)]))
    elif tokens.take("None"):
        function.lines.append(Line("catch", keyword.at))
    else:
        dst = _operand(tokens)
        tokens.expect("goto")
        function.lines.append(Line("catch", keyword.at, tokens.expect_kind("name", "a label"), dst=dst))


def _text(tokens: Tokens, what: str) -> str:
    return str(_operand(tokens).value) if tokens.kind == "string" else tokens.expect_kind("name", what)


def _store(tokens: Tokens, first: Operand) -> Line:
    at = first.at
    dst, src = None, first
    if tokens.text != "(":
        tokens.expect("=")
        if tokens.take("function"):
            line = Line("create", at, tokens.expect_kind("name", "a function's name"), dst=src)
            return _arguments(tokens, line) if tokens.take("(") else line
        dst, src = src, _operand(tokens)
    if tokens.take("("):
        return _arguments(tokens, Line("call", at, operands=[src], dst=dst))
    if src.kind != "name" or src.value not in ("next", "yield") or _at_line_end(tokens):
        return Line("assign", at, operands=[src], dst=dst)
    line = Line(src.value, at, operands=[_operand(tokens)], dst=dst)
    if line.kind == "next":
        tokens.expect("else")
        line.name = tokens.expect_kind("name", "a label")
    return line


def _arguments(tokens: Tokens, line: Line) -> Line:
    before = len(line.operands)
    while not tokens.take(")"):
        if len(line.operands) > before:
            tokens.expect(",")
        named, operand = tokens.kind in ("name", "string"), _operand(tokens)
        if named and type(operand.value) is str and line.kind == "call" and tokens.take("="):
            line.keywords.append(operand.value)
            operand = _operand(tokens)
        elif line.keywords:
            raise tokens.source.error("an argument that follows a keyword needs one too", operand.at)
        line.operands.append(operand)
    return line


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

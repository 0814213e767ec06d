"""MITScript's grammar. The parser also notes which names each function binds and which it lends out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from attrs import define, field

from guvm.plugin import Builder, Descent, Source, Tokens, descend

from .values import read_integer, read_string

_WORDS = {"None": None, "true": True, "false": False}
_RESERVED = {*_WORDS, "global", "return", "if", "else", "while", "fun"}
_NO_NAMES: Any = frozenset()
# How tightly each operator binds, and the built-in that it stands for.
_PREFIX = {"!": (3, "core.not"), "-": (7, "negate")}
_INFIX = {
    "|": (1, "core.or"),
    "&": (2, "core.and"),
    "<": (4, "less"),
    ">": (4, "greater"),
    "<=": (4, "less_equal"),
    ">=": (4, "greater_equal"),
    "==": (4, "core.equal"),
    "+": (5, "add"),
    "-": (5, "subtract"),
    "*": (6, "multiply"),
    "/": (6, "divide"),
}


@define(eq=False, weakref_slot=False)
class Node:
    """An expression or a statement. A literal is no node, but its constant's address.

    kind        first           rest
    name        its text
    a built-in  left operand    right operand, or None
    call        callee          arguments
    record      (key, value) pairs
    assign      target          value
    return      value
    if          (at, condition, block) for each branch; the last may have no condition
    while       condition       block
    """

    kind: str
    at: int
    first: Any
    rest: Any = None


@define(eq=False)
class Fun:
    at: int
    parameters: list[str]
    name: str = ""
    body: list[Node] = field(factory=list)
    assigned: dict[str, None] = field(factory=dict)  # a set that keeps its order
    declared_global: set[str] = field(factory=set)
    used: set[str] = field(factory=set)
    #: What its inner functions take from outside themselves; once it is parsed, only its own names.
    lent: set[str] = field(factory=set)


def parse(source: Source, builder: Builder) -> Iterator[list[Node]]:
    """The top level's statements, a few at a time, so that a large program's tree never exists whole."""
    parser = _Parser(source, builder)
    while parser.tokens.kind != "end":
        yield descend(parser.statements("", most=16))


class _Parser:
    def __init__(self, source: Source, builder: Builder) -> None:
        self.builder = builder
        self.function = Fun(0, [])
        self.tokens = Tokens(
            source,
            comment="//",
            name=r"[A-Za-z_][A-Za-z0-9_]*",
            sign=r"[<>=]=?|[-+*/&|!(){}\[\].,:;]",
            number=r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-][0-9]+)?[A-Za-z0-9_]*",
            string=r'"[^"\\]*(?:\\.[^"\\]*)*+"',
        )

    def statements(self, end: str, most: int = -1) -> Descent[list[Node]]:
        tokens = self.tokens
        body: list[Node] = []
        while tokens.text != end and len(body) != most:
            at = tokens.at
            if tokens.kind != "name":
                raise tokens.expected(f"a statement or {end!r}" if end else "a statement")
            if tokens.text == "if":
                body.append((yield self.branches()))
                continue
            if tokens.take("while"):
                body.append(Node("while", at, (yield self.condition()), (yield self.block())))
                continue
            if tokens.take("global"):
                self.function.declared_global.add(self.name())
            elif tokens.take("return"):
                body.append(Node("return", at, (yield self.expression())))
            else:
                body.append((yield self.assignment_or_call()))
            tokens.expect(";")
        return body

    def assignment_or_call(self) -> Descent[Node]:
        at = self.tokens.at
        target: Node = yield self.suffixes(self.variable())
        if target.kind == "call":
            return target
        self.tokens.expect("=")
        value = yield self.expression()
        if target.kind == "name":
            self.function.assigned[target.first] = None
            if type(value) is Fun:
                value.name = target.first
        return Node("assign", at, target, value)

    def branches(self) -> Descent[Node]:
        tokens, at = self.tokens, self.tokens.at
        branches = []
        while tokens.text == "if":
            start = tokens.at
            tokens.next()
            branches.append((start, (yield self.condition()), (yield self.block())))
            if not tokens.take("else"):
                return Node("if", at, branches)
        return Node("if", at, [*branches, (tokens.at, None, (yield self.block()))])

    def condition(self) -> Descent[Any]:
        self.tokens.expect("(")
        condition = yield self.expression()
        self.tokens.expect(")")
        return condition

    def block(self) -> Descent[list[Node]]:
        self.tokens.enter()
        self.tokens.expect("{")
        body: list[Node] = yield self.statements("}")
        self.tokens.next()
        self.tokens.leave()
        return body

    def expression(self) -> Descent[Any]:
        return (
            self.fun()
            if self.tokens.text == "fun"
            else self.record()
            if self.tokens.text == "{"
            else self.operators()
        )

    def enclosed(self) -> Descent[Any]:
        self.tokens.enter()
        value = yield self.expression()
        self.tokens.leave()
        return value

    def operators(self) -> Descent[Any]:
        tokens = self.tokens
        waiting: list[tuple[int, str, int, Any]] = []  # strength, built-in, position, left operand
        while True:
            while tokens.text in _PREFIX:
                waiting.append((*_PREFIX[tokens.text], tokens.at, None))
                tokens.next()
            if tokens.take("("):
                value = yield self.enclosed()
                tokens.expect(")")
            else:
                value = (
                    self.variable() if tokens.kind == "name" and tokens.text not in _WORDS else self.literal()
                )
            if tokens.text in (".", "[", "(") and type(value) in (Node, Fun):
                value = yield self.suffixes(value)
            strength, operator = _INFIX.get(tokens.text, (0, ""))
            while waiting and waiting[-1][0] >= strength:
                _, kind, at, left = waiting.pop()
                value = Node(kind, at, value) if left is None else Node(kind, at, left, value)
            if not operator:
                return value
            waiting.append((strength, operator, tokens.at, value))
            tokens.next()

    def suffixes(self, value: Any) -> Descent[Any]:
        tokens, start = self.tokens, value.at
        while True:
            at = tokens.at
            if tokens.take("."):
                key = self.builder.constant(tokens.expect_kind("name", "a field's name"))
                value = Node("core.get", at, value, key)
            elif tokens.take("["):
                value = Node("core.get", at, value, (yield self.enclosed()))
                tokens.expect("]")
            elif tokens.take("("):
                arguments: list[Any] = []
                while not tokens.take(")"):
                    if arguments and not tokens.take(","):
                        raise tokens.expected("',' or ')'")
                    arguments.append((yield self.enclosed()))
                value = Node("call", start, value, arguments)
            else:
                return value

    def name(self) -> str:
        if self.tokens.text in _RESERVED:
            raise self.tokens.expected("a name")
        return self.tokens.expect_kind("name", "a name")

    def variable(self) -> Node:
        node = Node("name", self.tokens.at, self.name())
        self.function.used.add(node.first)
        return node

    def literal(self) -> Any:
        tokens, builder = self.tokens, self.builder
        text = tokens.text
        if tokens.kind == "number":
            found = (
                builder.constant(read_integer(text)) if text.isdigit() else builder.literal(text, tokens.at)
            )
        elif tokens.kind == "string":
            found = builder.constant(read_string(tokens))
        elif text in _WORDS:
            found = builder.constant(_WORDS[text])
        else:
            raise tokens.expected("an expression")
        tokens.next()
        return found

    def record(self) -> Descent[Node]:
        tokens, at, fields = self.tokens, self.tokens.at, []
        tokens.next()
        while not tokens.take("}"):
            key = tokens.expect_kind("name", "a field's name or '}'")
            tokens.expect(":")
            value = yield self.enclosed()
            tokens.expect(";")
            if type(value) is Fun:
                value.name = key
            fields.append((self.builder.constant(key), value))
        return Node("record", at, fields)

    def fun(self) -> Descent[Fun]:
        tokens, outer = self.tokens, self.function
        self.function = function = Fun(tokens.at, [])
        tokens.next()
        tokens.expect("(")
        while not tokens.take(")"):
            if function.parameters and not tokens.take(","):
                raise tokens.expected("',' or ')'")
            function.parameters.append(self.name())
        function.body = yield self.block()
        self.function = outer

        bound = {*function.parameters, *function.assigned, *function.declared_global}
        free, function.lent = function.lent, function.lent & bound
        free |= function.used
        free -= bound
        if len(free) > len(outer.lent):  # merging the smaller into the larger keeps deep nesting linear
            free, outer.lent = outer.lent, free
        outer.lent |= free
        # An empty set takes over 200 bytes, and a source can hold half a million functions.
        function.used, function.lent = _NO_NAMES, function.lent or _NO_NAMES
        function.declared_global = function.declared_global or _NO_NAMES
        return function

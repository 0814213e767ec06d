"""A fast path's source, applied to the terms at one call site."""

from __future__ import annotations

import ast
import builtins
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from math import inf
from typing import Any

from ...core.builtins import OPERAND_NAMES, FastPath
from .facts import Fact, integer
from .terms import TRUE, Term, Terms, compound

_SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%"},
    **{ast.Pow: "**", ast.LShift: "<<", ast.RShift: ">>", ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.MatMult: "@", ast.In: "in", ast.NotIn: "not in"},
}


@lru_cache(maxsize=4096)
def parse(source: str) -> Any:
    """The one statement of `source`, or the expression that is one."""
    statements = ast.parse(source.strip()).body
    if len(statements) > 1:
        return ast.Module(statements, [])
    return statements[0].value if isinstance(statements[0], ast.Expr) else statements[0]


@lru_cache(maxsize=4096)
def mentions(source: str) -> frozenset[str]:
    return (
        frozenset(n.id for n in ast.walk(parse(source)) if isinstance(n, ast.Name)) if source else frozenset()
    )


@lru_cache(maxsize=4096)
def repeats(*sources: str) -> frozenset[str]:
    """The names that the sources, together, mention more than once."""
    nodes = (node for source in sources if source for node in ast.walk(parse(source)))
    counts = Counter(node.id for node in nodes if isinstance(node, ast.Name))
    return frozenset(name for name, count in counts.items() if count > 1)


class Template:
    def __init__(
        self, terms: Terms, path: FastPath, operands: Sequence[Term], result: Term | None = None
    ) -> None:
        self.terms, self.path = terms, path
        self.bound = dict(zip(OPERAND_NAMES, operands, strict=False))
        if result:
            self.bound["result"] = result

    def guard(self) -> Term:
        return self.test(parse(self.path.guard)) if self.path.guard else TRUE

    def expression(self) -> Term:
        return self.term(parse(self.path.expression))

    def effect(self) -> str:
        node = parse(self.path.effect)
        if isinstance(node, ast.Assign) and len(node.targets) == 1 and _is_place(node.targets[0]):
            return f"{self.term(node.targets[0]).text} = {self.term(node.value).text}"
        return self.term(node).text

    def test(self, node: Any) -> Term:
        if isinstance(node, ast.BoolOp):
            word = "and" if isinstance(node.op, ast.And) else "or"
            return self.terms.logic(word, [self.test(value) for value in node.values])
        return self.terms.truth(self.term(node))

    def term(self, node: Any) -> Term:
        terms, term = self.terms, self.term
        match node:
            case ast.Name(id=name):
                return self.bound.get(name) or self._named(name)
            case ast.Constant(value=value):
                return terms.constant(value)
            case ast.BinOp():
                return terms.binary(term(node.left), _SIGNS[type(node.op)], term(node.right))
            case ast.Compare():
                sides = [term(side) for side in (node.left, *node.comparators)]
                links = map(self._compare, sides, node.ops, sides[1:])
                return terms.logic("and", list(links), as_test=False)
            case ast.BoolOp():
                word = "and" if isinstance(node.op, ast.And) else "or"
                return terms.logic(word, [term(value) for value in node.values], as_test=False)
            case ast.UnaryOp(op=ast.Not()):
                return terms.negation(self.test(node.operand))
            case ast.UnaryOp(op=ast.USub()):
                return terms.negative(term(node.operand))
            case ast.IfExp():
                return terms.choice(self.test(node.test), term(node.body), term(node.orelse))
            case ast.Subscript() if not _spreads(node.slice):
                base, key = term(node.value), term(node.slice)
                inside = key.text if base.form == "constant" else terms.as_key(key)
                entry = compound(f"{terms.as_object(base)}[{inside}]", [base, key])
                if self._holds_entries(node.value) and base.form == "variable" and key.simple:
                    entry.form = "entry"
                return entry
            case ast.Attribute():
                base = term(node.value)
                return compound(f"{terms.as_object(base)}.{node.attr}", [base])
            case ast.Call(keywords=[]) if not any(map(_spreads, node.args)):
                return self._call(term(node.func), [term(argument) for argument in node.args])
            case ast.Tuple(elts=items) | ast.List(elts=items) if not any(map(_spreads, items)):
                parts = [term(item) for item in items]
                listed = "".join(f"{part.text}, " for part in parts)
                if isinstance(node, ast.List):
                    return compound(f"[{listed}]", parts, Fact(list))
                return compound(f"({listed})", parts, Fact(tuple), total=True)
            case ast.Dict():
                values = [term(value) for value in node.values]
                keys = [None if key is None else term(key) for key in node.keys]
                pairs = zip(keys, values, strict=True)
                listed = ", ".join(f"{terms.as_key(k)}: {v.text}" if k else f"**{v.text}" for k, v in pairs)
                return compound(f"{{{listed}}}", [*values, *filter(None, keys)], Fact(dict))
        return self._opaque(node)

    def _holds_entries(self, node: Any) -> bool:
        """Whether this is an operand that gives the same object each time that it is indexed."""
        kinds = dict(zip(OPERAND_NAMES, self.path.operands, strict=False))
        return isinstance(node, ast.Name) and kinds.get(node.id) in (dict, list, tuple)

    def _named(self, name: str) -> Term:
        if name in self.path.names:
            return self.terms.constant(self.path.names[name])
        return self.terms.constant(getattr(builtins, name), name)

    def _compare(self, a: Term, op: ast.cmpop, b: Term) -> Term:
        terms = self.terms
        if isinstance(op, ast.Is | ast.IsNot):
            checks_type = a.form == "typeof" and isinstance(b.value, type) and b.value is not object
            same = terms.has_type(a.parts[0], b.value) if checks_type else terms.identical(a, b)
            return same if isinstance(op, ast.Is) else terms.negation(same)
        if isinstance(op, ast.In | ast.NotIn):
            return compound(f"({a.text} {_SIGNS[type(op)]} {b.text})", [a, b], terms.of_type(bool))
        return terms.compare(a, _SIGNS[type(op)], b)

    def _call(self, callee: Term, arguments: list[Term]) -> Term:
        terms = self.terms
        text = f"{terms.as_object(callee)}({', '.join(map(terms.as_key, arguments))})"
        term = compound(text, [callee, *arguments])
        if len(arguments) == 1:
            only = arguments[0]
            if callee.value is len:
                if type(only.value) is str:
                    return terms.constant(len(only.value))
                term.fact = integer(0, inf)
            elif callee.value is abs and only.fact.type is int:
                fact = integer(0, max(-only.fact.low, only.fact.high))
                return only if only.fact.low >= 0 else compound(text, arguments, fact, total=True)
            elif callee.value is type:
                term.form, term.parts = "typeof", arguments
        return term

    def _opaque(self, node: Any) -> Term:
        """Syntax that is not worth understanding becomes a call of a small function."""
        body = ast.unparse(node)
        function = _function(
            self.path, tuple(self.bound), body if not isinstance(node, ast.expr) else f"return {body}"
        )
        operands = list(self.bound.values())
        return compound(f"{self.terms.name(function)}({', '.join(t.text for t in operands)})", operands)


def _is_place(node: Any) -> bool:
    return isinstance(node, ast.Attribute) or (isinstance(node, ast.Subscript) and not _spreads(node.slice))


def _spreads(node: Any) -> bool:
    return isinstance(node, ast.Starred | ast.Slice) or (
        isinstance(node, ast.Tuple) and any(map(_spreads, node.elts))
    )


@lru_cache(maxsize=1024)
def _function(path: FastPath, parameters: tuple[str, ...], body: str) -> Any:
    namespace = dict(path.names)
    indented = "".join(f"\n    {line}" for line in body.splitlines())
    exec(compile(f"def part({', '.join(parameters)}):{indented}", "<fast path>", "exec"), namespace)
    return namespace["part"]

"""A fast path's source, applied to the operands at one site."""

from __future__ import annotations

import ast
import builtins
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ....core.builtins import OPERAND_NAMES, FastPath
from ..contracts import Narrowed
from ..sources import compile_python, parse
from . import folding
from .expressions import (
    Action,
    Apply,
    Attribute,
    Entry,
    Expression,
    Joined,
    Length,
    Literal,
    Read,
    Slice,
    Subscript,
)
from .facts import Fact
from .folding import FALSE, NONE, TRUE, literal
from .statements import Assign, Delete, Evaluate, Statement, Where

_SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%"},
    **{ast.Pow: "**", ast.LShift: "<<", ast.RShift: ">>", ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.MatMult: "@", ast.USub: "-", ast.UAdd: "+", ast.Invert: "~", ast.And: "and", ast.Or: "or"},
}


@lru_cache(maxsize=1024)
def _constants_of(path: FastPath) -> dict[ast.AST, Expression | None]:
    """The values of the parts of its source that use no operand, and None for some that do."""
    return {}


class Template:
    def __init__(
        self, path: FastPath, operands: Sequence[Expression], integers: Fact, result: Expression | None = None
    ) -> None:
        self._path, self._integers = path, integers
        self._bound = dict(zip(OPERAND_NAMES, operands, strict=False))
        self._constants = _constants_of(path)
        if result:
            self._bound["result"] = result

    def guard(self) -> Expression:
        return self._test(parse(self._path.guard)) if self._path.guard else TRUE

    def expression(self) -> Expression:
        return self._value(parse(self._path.expression))

    def combined(self) -> Expression:
        return self._action(parse(self._path.combined))

    def effect(self, site: Where) -> list[Statement]:
        node = parse(self._path.effect)
        # Several statements can each have a line if they only fill in the new value, which a retry drops.
        fills = isinstance(node, ast.Module) and (
            type(self._path) is Narrowed or all(map(_fills_result, node.body))
        )
        return [self._statement(part, site) for part in (node.body if fills else [node])]

    def _statement(self, node: Any, site: Where) -> Statement:
        match node:
            case ast.Assign(targets=[target]) if place := self._place(target):
                return Assign(place, self._value(node.value), site)
            case ast.Delete(targets=[target]) if place := self._place(target):
                return Delete(place, site)
        return Evaluate(self._action(node), site)

    def _place(self, node: Any) -> Expression | None:
        if isinstance(node, ast.Attribute):
            return Attribute(self._value(node.value), node.attr)
        if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Slice):
            return Slice((self._value(node.value), *self._limits(node.slice)))
        if isinstance(node, ast.Subscript) and not _spreads(node.slice):
            return Subscript((self._value(node.value), self._value(node.slice)))
        return None

    def _limits(self, part: ast.Slice) -> list[Expression]:
        return [self._value(limit) if limit else NONE for limit in (part.lower, part.upper, part.step)]

    def _action(self, node: Any) -> Expression:
        value = self._value(node)
        return Action((value if type(value) in (Apply, Length) else self._opaque(node)).operands)

    def _test(self, node: Any) -> Expression:
        if not isinstance(node, ast.BoolOp):
            return folding.truth(self._value(node))
        word, parts = _SIGNS[type(node.op)], []
        for value in node.values:
            parts.append(self._test(value))
            if parts[-1] is (FALSE if word == "and" else TRUE):
                break
        return folding.logic(word, parts)

    def _value(self, node: Any) -> Expression:
        if type(node) is ast.Name and node.id in self._bound:
            return self._bound[node.id]
        constant = self._constants.get(node)
        if constant is not None:
            return constant
        value = self._build(node)
        if type(value) is Literal and node not in self._constants:
            varies = any(type(part) is ast.Name and part.id in self._bound for part in ast.walk(node))
            self._constants[node] = None if varies else value
        return value

    def _build(self, node: Any) -> Expression:
        value = self._value
        match node:
            case ast.BinOp():
                return folding.binary(value(node.left), _SIGNS[type(node.op)], value(node.right))
            case ast.Compare():
                sides = [value(side) for side in (node.left, *node.comparators)]
                links = list(map(self._compare, sides, node.ops, sides[1:]))
                return links[0] if len(links) == 1 else folding.logic("and", links, as_test=False)
            case ast.Attribute():
                return folding.attribute(value(node.value), node.attr)
            case ast.Subscript(slice=ast.Slice() as part):
                return folding.slice_of(value(node.value), self._limits(part))
            case ast.Subscript() if not _spreads(node.slice):
                base, key = value(node.value), value(node.slice)
                if (
                    type(base) is Read
                    and key.simple
                    and not base.fact.items
                    and self._holds_entries(node.value)
                ):
                    return Entry((base, key))
                return folding.subscript(base, key)
            case ast.Call(keywords=[]) if not any(map(_spreads, node.args)):
                return folding.apply(value(node.func), [value(argument) for argument in node.args])
            case ast.Name(id=name):
                return literal(
                    self._path.names[name] if name in self._path.names else getattr(builtins, name)
                )
            case ast.Constant():
                return literal(node.value)
            case ast.BoolOp():
                return folding.logic(_SIGNS[type(node.op)], [*map(value, node.values)], as_test=False)
            case ast.UnaryOp(op=ast.Not()):
                return folding.negation(self._test(node.operand))
            case ast.UnaryOp():
                return folding.unary(_SIGNS[type(node.op)], value(node.operand))
            case ast.IfExp():
                return folding.choice(self._test(node.test), value(node.body), value(node.orelse))
            case ast.Tuple(elts=items) | ast.List(elts=items) if not any(map(_spreads, items)):
                return folding.display(list if isinstance(node, ast.List) else tuple, [*map(value, items)])
            case ast.JoinedStr() if node.values and all(map(_is_plain_field, node.values)):
                parts = [value(part.value) for part in node.values]  # type: ignore[attr-defined]
                if all(part.simple for part in parts):
                    return Joined(parts)
            case ast.Dict() if all(node.keys):
                pairs = zip(node.keys, node.values, strict=True)
                return folding.display(dict, [value(part) for pair in pairs for part in pair])
        return self._opaque(node)

    def _holds_entries(self, node: Any) -> bool:
        """Whether this is an operand that gives the same object each time that it is indexed."""
        kinds = dict(zip(OPERAND_NAMES, self._path.operands, strict=False))
        return isinstance(node, ast.Name) and kinds.get(node.id) in (dict, list, tuple)

    def _compare(self, a: Expression, op: ast.cmpop, b: Expression) -> Expression:
        if isinstance(op, ast.Is | ast.IsNot):
            test = folding.identical(a, b, self._integers)
        elif isinstance(op, ast.In | ast.NotIn):
            test = folding.contains(a, b)
        else:
            return folding.compare(a, _SIGNS[type(op)], b)
        return folding.negation(test) if isinstance(op, ast.IsNot | ast.NotIn) else test

    def _opaque(self, node: Any) -> Expression:
        """Syntax that is not worth understanding becomes a call of a small function."""
        return Apply((literal(_function(self._path, tuple(self._bound), node)), *self._bound.values()))


def _fills_result(node: Any) -> bool:
    match node:
        case ast.Assign(targets=[ast.Attribute(value=ast.Name(id="result"))]):
            return True
    return False


def _is_plain_field(node: Any) -> bool:
    return type(node) is ast.FormattedValue and node.conversion == -1 and node.format_spec is None


def _spreads(node: Any) -> bool:
    return isinstance(node, ast.Starred | ast.Slice) or (
        isinstance(node, ast.Tuple) and any(map(_spreads, node.elts))
    )


@lru_cache(maxsize=1024)
def _function(path: FastPath, parameters: tuple[str, ...], node: Any) -> Any:
    body = f"return {ast.unparse(node)}" if isinstance(node, ast.expr) else ast.unparse(node)
    namespace = dict(path.names)
    indented = "".join(f"\n    {line}" for line in body.splitlines())
    exec(compile_python(f"def part({', '.join(parameters)}):{indented}", "<fast path>"), namespace)
    return namespace["part"]

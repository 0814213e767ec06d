"""Constants, operators, conditions, displays and f-strings.

Each lowering gets `dst`, which it may use for parts of its work too, and gives the address of its value.
"""

from __future__ import annotations

import ast
import sys
from collections.abc import Sequence
from typing import Any

from guvm.plugin import Address, Label
from guvm_core.integers import MAX_BITS

from ..objects.model import MISSING
from .emitter import CONDITIONS, Emitter, lowers
from .targets import slice_bounds

#: By node: the hidden function. Its in-place form starts with `i`.
BINARY = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.MatMult: "matmul", ast.Div: "truediv"},
    **{
        ast.FloorDiv: "floordiv",
        ast.Mod: "mod",
        ast.Pow: "power",
        ast.LShift: "lshift",
        ast.RShift: "rshift",
    },
    **{ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"},
}
_UNARY = {ast.USub: "neg", ast.UAdd: "pos", ast.Invert: "invert", ast.Not: "not"}
_COMPARISONS = {
    **{ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"},
    **{ast.Is: "is", ast.IsNot: "is_not", ast.In: "contains", ast.NotIn: "contains"},
}
#: The most operands of one instruction. A longer display is built in parts.
OPERANDS = 128


def literal(node: Any, levels: int = 4) -> Any:
    """The value of a constant, a negative number or a tuple of those; `MISSING` for any other node."""
    if type(node) is ast.Constant:
        large = type(node.value) is int and node.value.bit_length() > MAX_BITS
        return MISSING if large else node.value
    if type(node) is ast.UnaryOp and type(node.op) is ast.USub and type(node.operand) is ast.Constant:
        value = literal(node.operand)
        return -value if type(value) in (int, float, complex) else MISSING
    if type(node) is ast.Tuple and levels:
        items = []
        for part in node.elts:
            if (item := literal(part, levels - 1)) is MISSING:
                return MISSING
            items.append(item)
        return tuple(items)
    return MISSING


@lowers(ast.Constant)
def _constant(emitter: Emitter, node: Any, dst: Address) -> Address:
    if type(node.value) is int and node.value.bit_length() > MAX_BITS:
        raise emitter.error(f"the integer is too large: the size limit is {MAX_BITS:,} bits", node)
    return emitter.constant(node.value)


lowers(ast.Name)(Emitter.load)


@lowers(ast.NamedExpr)
def _named(emitter: Emitter, node: Any, dst: Address) -> Address:
    emitter.store(node.target, emitter.into(node.value, dst))
    return dst


@lowers(ast.Starred)
def _starred(emitter: Emitter, node: Any, dst: Address) -> Address:
    raise emitter.error("can't use starred expression here", node)


@lowers(ast.Subscript)
def _subscript(emitter: Emitter, node: Any, dst: Address) -> Address:
    container = emitter.value(node.value)
    if type(node.slice) is ast.Slice:
        return emitter.call(dst, node, "get_slice", container, *slice_bounds(emitter, node.slice))
    return emitter.call(dst, node, "get_item", container, emitter.value(node.slice))


@lowers(ast.Slice)
def _slice(emitter: Emitter, node: Any, dst: Address) -> Address:
    return emitter.call(dst, node, "python.library.slice", *slice_bounds(emitter, node))


# Operators


@lowers(ast.BinOp)
def _binary(emitter: Emitter, node: Any, dst: Address) -> Address:
    chain = []  # `a + b + c` leans left, and may be very long
    while type(node) is ast.BinOp:
        chain.append(node)
        node = node.left
    left = emitter.value(node)
    partial = emitter.temporary() if len(chain) > 1 else dst
    top = emitter.top
    for node in reversed(chain):
        right = emitter.value(node.right)
        left = emitter.call(dst if node is chain[0] else partial, node, BINARY[type(node.op)], left, right)
        emitter.top = top
    return dst


@lowers(ast.UnaryOp)
def _unary(emitter: Emitter, node: Any, dst: Address) -> Address:
    if (value := literal(node)) is not MISSING:
        return emitter.constant(value)
    return emitter.call(dst, node, _UNARY[type(node.op)], emitter.value(node.operand))


def _compare(
    emitter: Emitter, node: Any, operator: Any, left: Address, right: Address, dst: Address
) -> Address:
    emitter.call(dst, node, _COMPARISONS[type(operator)], left, right)
    return emitter.call(dst, node, "not", dst) if type(operator) is ast.NotIn else dst


@lowers(ast.Compare)
def _comparison(emitter: Emitter, node: Any, dst: Address) -> Address:
    left, end = emitter.value(node.left), Label()
    for operator, comparator in zip(node.ops, node.comparators, strict=True):
        right = emitter.value(comparator)
        _compare(emitter, node, operator, left, right, dst)
        if comparator is not node.comparators[-1]:
            emitter.jump_on(node, dst, end, False)
        left = right
    emitter.code.place(end)
    return dst


@lowers(ast.BoolOp)
def _short_circuit(emitter: Emitter, node: Any, dst: Address) -> Address:
    end = Label()
    for part in node.values[:-1]:
        emitter.jump_on(part, emitter.into(part, dst), end, type(node.op) is ast.Or)
    emitter.into(node.values[-1], dst)
    emitter.code.place(end)
    return dst


@lowers(ast.IfExp)
def _conditional(emitter: Emitter, node: Any, dst: Address) -> Address:
    otherwise, end = Label(), Label()
    emitter.branch(node.test, otherwise, False)
    emitter.into(node.body, dst)
    emitter.code.jump(end)
    emitter.code.place(otherwise)
    emitter.into(node.orelse, dst)
    emitter.code.place(end)
    return dst


# Conditions


@lowers(ast.Constant, table=CONDITIONS)
def _constant_condition(emitter: Emitter, node: Any, label: Label, when: bool) -> None:
    emitter.value(node)
    if bool(node.value) == when:
        emitter.code.jump(label)


@lowers(ast.UnaryOp, table=CONDITIONS)
def _unary_condition(emitter: Emitter, node: Any, label: Label, when: bool) -> None:
    if type(node.op) is ast.Not:
        emitter.branch(node.operand, label, not when)
    else:
        emitter.jump_on(node, emitter.value(node), label, when)


@lowers(ast.BoolOp, table=CONDITIONS)
def _short_circuit_condition(emitter: Emitter, node: Any, label: Label, when: bool) -> None:
    decisive, onward = type(node.op) is ast.Or, Label()
    for part in node.values[:-1]:
        emitter.branch(part, label if decisive == when else onward, decisive)
    emitter.branch(node.values[-1], label, when)
    emitter.code.place(onward)


@lowers(ast.Compare, table=CONDITIONS)
def _comparison_condition(emitter: Emitter, node: Any, label: Label, when: bool) -> None:
    left, onward = emitter.value(node.left), Label()
    for operator, comparator in zip(node.ops, node.comparators, strict=True):
        right, kind = emitter.value(comparator), type(operator)
        target, outcome = (
            (label, when) if comparator is node.comparators[-1] else (onward if when else label, False)
        )
        if kind is ast.Is or kind is ast.IsNot:
            test = emitter.do(node, "is" if (kind is ast.Is) == outcome else "is_not", left, right)
            emitter.code.jump_if(test, target)
        elif (kind is ast.In and outcome) or (kind is ast.NotIn and not outcome):
            emitter.code.jump_if(emitter.do(node, "contains", left, right), target)
        else:
            test = emitter.do(node, _COMPARISONS[kind], left, right)
            emitter.jump_on(node, test, target, outcome != (kind is ast.NotIn))
        left = right
    emitter.code.place(onward)


# Displays


def build_list(emitter: Emitter, node: Any, parts: Sequence[Any], dst: Address) -> Address:
    """A list of these expressions, of which any may be starred."""
    top = emitter.top
    plain = next((index for index, part in enumerate(parts) if type(part) is ast.Starred), len(parts))
    start = min(plain, OPERANDS)
    emitter.call(dst, node, "make_list", *map(emitter.value, parts[:start]))
    while start < len(parts):
        emitter.top = top
        if type(parts[start]) is ast.Starred:
            emitter.do(parts[start], "spread_into", dst, emitter.value(parts[start].value))
            start += 1
            continue
        run: list[Address] = []
        while start < len(parts) and len(run) < OPERANDS and type(parts[start]) is not ast.Starred:
            run.append(emitter.value(parts[start]))
            start += 1
        emitter.do(node, "append", dst, *run)
    emitter.top = top
    return dst


@lowers(ast.List)
def _list(emitter: Emitter, node: Any, dst: Address) -> Address:
    return build_list(emitter, node, node.elts, dst)


@lowers(ast.Tuple)
def _tuple(emitter: Emitter, node: Any, dst: Address) -> Address:
    if (value := literal(node)) is not MISSING:
        return emitter.constant(value)
    return build_tuple(emitter, node, node.elts, dst)


def build_tuple(emitter: Emitter, node: Any, parts: Sequence[Any], dst: Address) -> Address:
    if len(parts) <= OPERANDS and not any(type(part) is ast.Starred for part in parts):
        return emitter.call(dst, node, "make_tuple", *map(emitter.value, parts))
    return emitter.call(dst, node, "python.library.tuple", build_list(emitter, node, parts, dst))


@lowers(ast.Set)
def _set(emitter: Emitter, node: Any, dst: Address) -> Address:
    constant = len(node.elts) > 2 and all(literal(part) is not MISSING for part in node.elts)
    build_list(emitter, node, node.elts, dst)
    if constant:  # CPython copies a frozen set here, which can change the order that scripts see
        emitter.call(dst, node, "python.library.frozenset", dst)
    return emitter.call(dst, node, "python.library.set", dst)


@lowers(ast.Dict)
def _dict(emitter: Emitter, node: Any, dst: Address) -> Address:
    top, pairs = emitter.top, list(zip(node.keys, node.values, strict=True))
    first = min(next((index for index, key in enumerate(node.keys) if key is None), len(pairs)), 8)
    emitter.call(dst, node, "make_dict", *(emitter.value(part) for pair in pairs[:first] for part in pair))
    for key, value in pairs[first:]:
        emitter.top = top
        if key is None:
            emitter.do(value, "merge_mapping", dst, emitter.value(value))
        else:
            emitter.do(key, "set_item", dst, emitter.value(key), emitter.value(value))
    return dst


@lowers(ast.JoinedStr)
def _joined(emitter: Emitter, node: Any, dst: Address) -> Address:
    if len(node.values) == 1:
        return emitter.into(node.values[0], dst)
    if len(node.values) <= OPERANDS:
        return emitter.call(dst, node, "concatenate", *map(emitter.value, node.values))
    return emitter.call(
        dst, node, "python.str.join", emitter.constant(""), build_list(emitter, node, node.values, dst)
    )


@lowers(ast.FormattedValue)
def _formatted(emitter: Emitter, node: Any, dst: Address) -> Address:
    value = emitter.value(node.value)
    spec = emitter.value(node.format_spec) if node.format_spec else emitter.constant("")
    if node.conversion != -1:
        convert = {"s": "str", "r": "repr", "a": "ascii"}[chr(node.conversion)]
        value = emitter.call(dst, node, f"python.library.{convert}", value)
    return emitter.call(dst, node, "python.library.format", value, spec)


if sys.version_info >= (3, 14):

    @lowers(ast.TemplateStr)
    def _template(emitter: Emitter, node: Any, dst: Address) -> Address:
        return emitter.call(dst, node, "make_template", build_list(emitter, node, node.values, dst))

    @lowers(ast.Interpolation)
    def _interpolation(emitter: Emitter, node: Any, dst: Address) -> Address:
        value = emitter.value(node.value)
        spec = emitter.value(node.format_spec) if node.format_spec else emitter.constant("")
        conversion = emitter.constant(None if node.conversion == -1 else chr(node.conversion))
        return emitter.call(dst, node, "make_tuple", value, emitter.constant(node.str), conversion, spec)

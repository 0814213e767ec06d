"""Making expressions, with whatever the facts already settle worked out in advance."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from math import inf
from types import MappingProxyType, NoneType
from typing import Any, TypeAlias

from ....core.builtins import Builtin
from ....core.context import Function
from ....core.values import Bound, TailCall
from ....core.verifier import Body
from . import facts
from .expressions import (
    Apply,
    Attribute,
    Binary,
    Check,
    Choice,
    Comparison,
    Construction,
    Display,
    Expression,
    Length,
    Literal,
    Logic,
    Not,
    Slice,
    Subscript,
    TypeOf,
    Unary,
)
from .facts import BOOLEAN, UNKNOWN, Fact

#: What a value can be checked for: an exact type, being this built-in, or being a function with this body.
Kind: TypeAlias = type | Builtin[Any, Any, Any] | Body

TRUE = Literal(True, Fact(bool, 1, 1))
FALSE = Literal(False, Fact(bool, 0, 0))
NONE = Literal(None, Fact(NoneType))

_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "//": operator.floordiv, "%": operator.mod},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor, ">>": operator.rshift},
    **{"<<": operator.lshift, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
_NUMBERS = (int, bool, float)
_KEYS = (str, int, bool, NoneType, type, Builtin)  # hashing and comparing these runs no plugin's code
_TABLES = (MappingProxyType, frozenset)
_RANGE_PARTS = ("start", "stop", "step")
_SIZED = (str, bytes, tuple, *_TABLES)


def literal(value: Any) -> Literal:
    kind = type(value)
    if kind is bool:
        return TRUE if value else FALSE
    if kind is int:
        return Literal(value, facts.integer(value, value))
    return Literal(value, Fact(kind, callee=value if kind is Builtin else None))


def display(kind: type, items: Sequence[Expression]) -> Display:
    if kind is not tuple or len(items) > facts.MOST_ITEMS:
        return Display(items, Fact(kind), total=kind is tuple)
    # Only one level is kept, or a loop that nests tuples would make ever larger facts.
    known = tuple(item.fact._replace(items=None) if item.fact.items else item.fact for item in items)
    return Display(items, Fact(tuple, items=known), total=True)


def has_kind(value: Expression, kind: Kind, integers: Fact) -> Expression:
    """`integers` is the range of any integer that a script holds."""
    known = value.fact
    if not isinstance(kind, type):
        proves = Fact(Function if type(kind) is Body else Builtin, callee=kind)
        if known.callee or known.type not in (None, proves.type):
            return literal(known.callee is kind)
        if type(kind) is not Body:
            return Check(Comparison("is", (value, literal(kind)), BOOLEAN, True), value, proves)
        # This raises for what is not a function, but a coroutine also has a routine.
        body = Attribute(Attribute(value, "routine"), "body")
        test: Expression = Comparison("is", (body, literal(kind)), BOOLEAN)
        if kind.coroutine:
            test = logic("and", [has_kind(value, Function, integers), test])
        return Check(test, value, proves)
    if kind is object or known.type is not None:
        return literal(kind is object or kind is known.type)
    if kind is NoneType:
        test = Comparison("is", (value, NONE), BOOLEAN, True)
    elif kind is bool and value.simple:
        test = logic("or", [Comparison("is", (value, side), BOOLEAN, True) for side in (TRUE, FALSE)])
    else:
        test = Comparison("is", (TypeOf((value,), total=True), literal(kind)), BOOLEAN, True)
    return Check(test, value, fact_of(kind, integers))


def fact_of(kind: type, integers: Fact) -> Fact:
    return integers if kind is int else BOOLEAN if kind is bool else UNKNOWN if kind is object else Fact(kind)


def binary(a: Expression, sign: str, b: Expression) -> Expression:
    left, right = a.fact.type, b.fact.type
    if left is int and right is int:
        return _integer_operation(a, sign, b)
    if left in _NUMBERS and right in _NUMBERS and float in (left, right) and sign != "**":
        # An integer that is too large for a float makes the operation raise.
        fits = all(x.type is float or -inf < x.low <= x.high < inf for x in (a.fact, b.fact))
        divides = sign == "/" and type(b) is Literal and b.value != 0
        return Binary(sign, (a, b), Fact(float), fits and (divides or sign in ("+", "-", "*")))
    return Binary(sign, (a, b), Fact(str) if sign == "+" and left is right is str else UNKNOWN)


def _integer_operation(a: Expression, sign: str, b: Expression) -> Expression:
    fact = facts.arithmetic(sign, a.fact, b.fact)
    if type(a) is Literal and type(b) is Literal and max(abs(a.value), abs(b.value)).bit_length() < 400:
        if fact:
            return literal(_OPERATIONS[sign](a.value, b.value))
        if sign in ("**", "<<") and abs(a.value) <= 16 and 0 <= b.value <= 1 << 16:
            return literal(a.value**b.value if sign == "**" else a.value << b.value)
    return Binary(sign, (a, b), fact or (Fact(int) if sign in ("//", "%") else UNKNOWN), fact is not None)


def unary(sign: str, a: Expression) -> Expression:
    if a.fact.type is float and sign != "~":
        return Unary(sign, (a,), a.fact, True)
    if a.fact.type is not int:
        return Unary(sign, (a,))
    if sign == "+":
        return a
    less = int(sign == "~")
    if type(a) is Literal:
        return literal(-a.value - less)
    return Unary(sign, (a,), facts.integer(-a.fact.high - less, -a.fact.low - less), True)


def identical(a: Expression, b: Expression, integers: Fact) -> Expression:
    if type(a) is Literal and type(b) is not Literal:
        a, b = b, a
    if type(b) is Literal:
        if type(a) is Literal and (b.fact.type not in (int, float, str) or a.value is b.value):
            return literal(a.value is b.value)
        if type(a) is TypeOf and isinstance(b.value, type) and b.value is not object:
            return has_kind(a.operands[0], b.value, integers)
        if (b.value is None or type(b.value) is Builtin) and (a.total or not a.fact.type):
            return has_kind(a, b.value or NoneType, integers)
        if a.fact.type is bool and b.fact.type is bool:
            return a if b.value else negation(a)
    if a.fact.type and b.fact.type and a.fact.type is not b.fact.type and a.total and b.total:
        return FALSE
    return Comparison("is", (a, b), BOOLEAN, True)


def compare(a: Expression, sign: str, b: Expression) -> Expression:
    if type(a) is Literal and type(b) is not Literal:
        return compare(b, facts.MIRRORED[sign], a)
    left, right = a.fact.type, b.fact.type
    if left is right is str or (left in _NUMBERS and right in _NUMBERS and float in (left, right)):
        if type(a) is Literal and type(b) is Literal:
            return literal(_OPERATIONS[sign](a.value, b.value))
        return Comparison(sign, (a, b), BOOLEAN, True)
    if left not in _NUMBERS or right not in _NUMBERS:
        return Comparison(sign, (a, b))
    if (settled := facts.decide(sign, a.fact, b.fact)) is not None and a.total and b.total:
        return literal(settled)
    if _is_flag(a) and type(b) is Literal:
        test, yes, no = a.operands
        return choice(test, compare(yes, sign, b), compare(no, sign, b))
    return Comparison(sign, (a, b), BOOLEAN, True)


def contains(item: Expression, container: Expression) -> Expression:
    if type(item) is Literal and item.fact.type in _KEYS:
        if type(container) is Literal and container.fact.type in _TABLES:
            return literal(item.value in container.value)
        options = [option.value for option in container.operands if type(option) is Literal]
        if type(container) is Display and container.total and len(options) == len(container.operands):
            return literal(item.value in options)
    return Comparison("in", (item, container), BOOLEAN)


def subscript(base: Expression, key: Expression) -> Expression:
    if type(key) is Literal and key.fact.type in _KEYS:
        if type(base) is Literal and base.fact.type is MappingProxyType and key.value in base.value:
            return literal(base.value[key.value])
        items = base.operands if type(base) is Display and base.total else ()
        if key.fact.type is int and -len(items) <= key.value < len(items):
            item: Expression = items[key.value]
            return item
        if key.fact.type is int and (known := base.fact.items) and -len(known) <= key.value < len(known):
            return Subscript((base, key), known[key.value], total=known[key.value].type is not None)
    return Subscript((base, key))


def attribute(base: Expression, name: str) -> Expression:
    if type(base) is Construction and base.total and base.fact.type is Bound and name in Bound.__slots__:
        return base.operands[1 if name == "function" else 2]
    if type(base) is Construction and base.total and base.fact.type is range and name in _RANGE_PARTS:
        given = list(base.operands[1:])
        return [*[literal(0)] * (len(given) == 1), *given, literal(1)][_RANGE_PARTS.index(name)]
    return Attribute(base, name)


def slice_of(base: Expression, limits: Sequence[Expression]) -> Expression:
    known = [limit.value for limit in limits if type(limit) is Literal and limit.fact.type in (int, NoneType)]
    if type(base) is Literal and base.fact.type is str and len(known) == 3 and known[2] != 0:
        return literal(base.value[slice(*known)])
    return Slice((base, *limits))


def apply(callee: Expression, arguments: Sequence[Expression]) -> Expression:
    operands = (callee, *arguments)
    if type(callee) is Attribute and callee.name == "get" and len(arguments) in (1, 2):
        table, key, default = (*callee.operands, *arguments, NONE)[:3]
        if table.fact.type is MappingProxyType and type(found := contains(key, table)) is Literal:
            return subscript(table, key) if found.value else default
    function = callee.value if type(callee) is Literal else None
    if (function is Bound or function is TailCall) and len(arguments) == 2:
        return Construction(operands, Fact(function), total=True)
    if function is range and 1 <= len(arguments) <= 3 and all(x.fact.type is int for x in arguments):
        steps = len(arguments) < 3 or not arguments[2].fact.low <= 0 <= arguments[2].fact.high
        return Construction(operands, Fact(range), total=True) if steps else Apply(operands)
    if len(arguments) != 1:
        return Apply(operands)
    (only,) = arguments
    if function is len:
        if type(only) is Literal and only.fact.type in _SIZED:
            return literal(len(only.value))
        if only.fact.items is not None and only.total:
            return literal(len(only.fact.items))
        return Length(operands, facts.integer(0, 2**63))
    if function is abs and only.fact.type is int:
        fact = facts.integer(0, max(-only.fact.low, only.fact.high))
        return only if only.fact.low >= 0 else Apply(operands, fact, total=True)
    if function is iter and type(only) is Construction and only.fact.type is range:
        # Python has a second kind of iterator for ranges that do not fit a C long.
        most = max(max(-x.fact.low, x.fact.high) for x in only.operands[1:])
        if most < inf and (kind := type(iter(range(-4 * int(most), 4 * int(most))))) is type(iter(range(0))):
            return Apply(operands, Fact(kind))
    if function is type:
        return literal(only.fact.type) if only.fact.type and only.total else TypeOf(arguments, total=True)
    return Apply(operands)


def _is_flag(value: Expression) -> bool:
    """Whether it chooses between two integers, as a language with no booleans does for a comparison."""
    return (
        type(value) is Choice
        and value.fact.type is int
        and all(type(side) is Literal for side in value.operands[1:])
    )


def truth(value: Expression) -> Expression:
    """An expression that may stand for this one where only its truth matters."""
    if type(value) is Literal and value.fact.type in (int, str, float, tuple):
        return literal(bool(value.value))
    if value.fact.type is NoneType and value.total:
        return FALSE
    if type(value) is Not and type(value.operands[0]) is Not:
        return value.operands[0].operands[0]
    return compare(value, "!=", literal(0)) if _is_flag(value) else value


def negation(value: Expression) -> Expression:
    value = truth(value)
    if value is TRUE or value is FALSE:
        return literal(value is FALSE)
    if type(value) is Not and value.operands[0].fact.type is bool:
        return value.operands[0]
    return Not((value,), BOOLEAN, value.fact.type in _NUMBERS)


def logic(word: str, parts: Sequence[Expression], as_test: bool = True) -> Expression:
    """`and` or `or`. Unless `as_test`, the value matters and not only its truth."""
    boolean = all(part.fact.type is bool for part in parts)
    if as_test or boolean:
        neutral, final = (TRUE, FALSE) if word == "and" else (FALSE, TRUE)
        parts = [part for part in map(truth, parts) if part is not neutral] or [neutral]
        if final in parts and all(part.total for part in parts[: parts.index(final)]):
            return final
        boolean = all(part.fact.type is bool for part in parts)
    if len(parts) == 1:
        return parts[0]
    total = all(part.fact.type in _NUMBERS for part in parts)
    return Logic(word, parts, BOOLEAN if boolean else UNKNOWN, total)


def choice(test: Expression, yes: Expression, no: Expression) -> Expression:
    if test is TRUE or test is FALSE:
        return yes if test is TRUE else no
    if test.fact.type is bool and {yes, no} == {TRUE, FALSE}:
        return test if yes is TRUE else negation(test)
    return Choice((test, yes, no), yes.fact.join(no.fact), test.fact.type in _NUMBERS)

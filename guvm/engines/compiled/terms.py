"""Python expressions with what is known about them. Making one folds whatever the facts already settle."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Sequence
from math import inf
from types import NoneType
from typing import Any

from attrs import define

from ...core.context import Function
from ...core.verifier import Body
from . import facts
from .facts import BOOLEAN, SMALL, UNKNOWN, Fact, Facts

VARIES: Any = object()

_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "//": operator.floordiv, "%": operator.mod},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor, ">>": operator.rshift},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
# CPython 3.11 reads the attribute faster than it calls `type`; later versions do the opposite.
_TYPE_OF = "{}.__class__" if sys.version_info < (3, 12) else "type({})"


@define(eq=False, weakref_slot=False)
class Term:
    text: str
    fact: Fact = UNKNOWN
    variables: frozenset[str] = frozenset()
    #: It cannot raise and reads only variables, so it may be put off, or worked out again when unwinding.
    total: bool = False
    #: variable, constant, a comparison's sign, not, and, or, type, typeof, choice or entry; or "".
    form: str = ""
    parts: Sequence[Any] = ()
    value: Any = VARIES

    @property
    def simple(self) -> bool:
        return self.form in ("variable", "constant")


def variable(name: str, fact: Fact) -> Term:
    return Term(name, fact, frozenset((name,)), True, "variable")


def compound(text: str, operands: Sequence[Term], fact: Fact = UNKNOWN, total: bool = False) -> Term:
    variables = frozenset().union(*(term.variables for term in operands))
    return Term(text, fact, variables, total and all(term.total for term in operands))


def _shaped(term: Term, form: str, *parts: Any) -> Term:
    term.form, term.parts = form, parts
    return term


TRUE = Term("True", Fact(bool, 1, 1), total=True, form="constant", value=True)
FALSE = Term("False", Fact(bool, 0, 0), total=True, form="constant", value=False)


class Terms:
    """Makes the terms of one translation, and keeps the objects that they name."""

    def __init__(self, integers: Fact, small_bound_first: bool) -> None:
        #: The range of any integer that a script holds.
        self.integers = integers
        self.objects: dict[str, Any] = {}
        #: Stand-ins for the script's strings, which are put into the code object after it is compiled.
        self.strings: dict[str, str] = {}
        self._small_bound_first = small_bound_first
        self._names: dict[int, str] = {}

    def of_type(self, kind: type) -> Fact:
        return (
            self.integers
            if kind is int
            else BOOLEAN
            if kind is bool
            else UNKNOWN
            if kind is object
            else Fact(kind)
        )

    def name(self, value: Any, hint: str = "k") -> str:
        if id(value) not in self._names:
            name = self._names[id(value)] = f"{hint}{len(self._names)}"
            self.objects[name] = value
        return self._names[id(value)]

    def constant(self, value: Any, name: str = "") -> Term:
        """`name` is for Python's own built-ins, which the generated code can reach as they are."""
        kind = type(value)
        if kind is bool:
            return TRUE if value else FALSE
        fact = facts.integer(value, value) if kind is int else Fact(kind)
        if value is None or (kind is int and value.bit_length() <= 512):
            name = f"({value})" if value and value < 0 else str(value)
        elif name:
            self.objects[name] = value
        return Term(name or self.name(value), fact, total=True, form="constant", value=value)

    def as_object(self, term: Term) -> str:
        """Its text where CPython would warn about a literal: beside `is`, or before a dot or bracket."""
        return (
            self.name(term.value)
            if term.form == "constant" and term.fact.type in (int, bool, NoneType)
            else term.text
        )

    def as_key(self, term: Term) -> str:
        """Its text inside brackets, where a string is faster as a literal and CPython cannot fold it."""
        if type(term.value) is not str:
            return term.text
        self.strings[term.text] = term.value
        return repr(term.text)

    def has_type(self, term: Term, kind: type | Body) -> Term:
        """A `Body` stands for the functions that have it."""
        if isinstance(kind, Body):
            if term.fact.body or term.fact.type not in (None, Function):
                return TRUE if term.fact.body is kind else FALSE
            test = compound(f"({term.text}.routine.body is {self.name(kind)})", [term], BOOLEAN)
            return _shaped(test, "type", term, Fact(Function, body=kind))
        if kind is object or term.fact.type is not None:
            return TRUE if kind in (object, term.fact.type) else FALSE
        if kind is NoneType:
            text = f"({term.text} is None)"
        elif kind is bool:
            text = f"({term.text} is True or {term.text} is False)"
        else:
            builtin = kind.__name__ if kind in (int, str, dict, list, tuple, float) else ""
            text = f"({_TYPE_OF.format(term.text)} is {self.constant(kind, builtin).text})"
        return _shaped(compound(text, [term], BOOLEAN, True), "type", term, self.of_type(kind))

    def binary(self, a: Term, sign: str, b: Term) -> Term:
        text = f"({a.text} {sign} {b.text})"
        if a.fact.type is not int or b.fact.type is not int:
            return compound(
                text, [a, b], Fact(str) if sign == "+" and a.fact.type is b.fact.type is str else UNKNOWN
            )
        fact = facts.arithmetic(sign, a.fact, b.fact)
        if a.form == b.form == "constant" and max(a.fact.high, b.fact.high, -a.fact.low, -b.fact.low) < inf:
            if fact:
                return self.constant(_OPERATIONS[sign](a.value, b.value))
            if sign in ("**", "<<") and abs(a.value) <= 16 and 0 <= b.value <= 1 << 16:
                return self.constant(a.value**b.value if sign == "**" else a.value << b.value)
        return compound(
            text, [a, b], fact or (Fact(int) if sign in ("//", "%") else UNKNOWN), fact is not None
        )

    def negative(self, a: Term) -> Term:
        if a.fact.type is not int:
            return compound(f"(-{a.text})", [a])
        if a.form == "constant":
            return self.constant(-a.value)
        return compound(f"(-{a.text})", [a], facts.integer(-a.fact.high, -a.fact.low), True)

    def identical(self, a: Term, b: Term) -> Term:
        if b.value is None or a.value is None:
            return self.has_type(a if b.value is None else b, NoneType)
        if a.fact.type and b.fact.type and a.fact.type is not b.fact.type:
            return FALSE
        if a.fact.type is bool and b.fact.type is bool and b.form == "constant":
            return a if b.value else self.negation(a)
        right = b.text if b.fact.type is bool else self.as_object(b)
        return compound(f"({self.as_object(a)} is {right})", [a, b], BOOLEAN, True)

    def compare(self, a: Term, sign: str, b: Term) -> Term:
        if a.form == "constant" and b.form != "constant":
            return self.compare(b, facts.MIRRORED[sign], a)
        text = f"({a.text} {sign} {b.text})"
        if a.fact.type is b.fact.type is str:
            if a.form == "constant":
                return self.constant(_OPERATIONS[sign](a.value, b.value))
            return compound(text, [a, b], BOOLEAN, True)
        if a.fact.type not in (int, bool) or b.fact.type not in (int, bool):
            return compound(text, [a, b])
        if (settled := facts.decide(sign, a.fact, b.fact)) is not None and a.total and b.total:
            return self.constant(settled)
        if a.form == "choice" and b.form == "constant":
            test, yes, no = a.parts
            return self.choice(test, self.compare(yes, sign, b), self.compare(no, sign, b))
        if self._small_bound_first and a.form == "variable" and b.form == "constant":
            if b.value > SMALL and sign in ("<", "<="):
                text = f"({a.text} <= {SMALL} or {text[1:]}"
            elif b.value < -SMALL and sign in (">", ">="):
                text = f"({a.text} >= {-SMALL} or {text[1:]}"
        return _shaped(compound(text, [a, b], BOOLEAN, True), sign, a, b)

    def truth(self, term: Term) -> Term:
        """A term that may stand for this one where only its truth matters."""
        if term.fact.type is NoneType and term.total:
            return FALSE
        if term.form == "constant" and term.fact.type in (int, str):
            return self.constant(bool(term.value))
        if term.form == "choice":
            return self.compare(term, "!=", self.constant(0))
        return term

    def negation(self, term: Term) -> Term:
        term = self.truth(term)
        if term is TRUE or term is FALSE:
            return self.constant(not term.value)
        if term.form == "not" and term.parts[0].fact.type is bool:
            inner: Term = term.parts[0]
            return inner
        return _shaped(
            compound(f"(not {term.text})", [term], BOOLEAN, term.fact.type in (bool, int)), "not", term
        )

    def logic(self, word: str, terms: Sequence[Term], as_test: bool = True) -> Term:
        """`and` or `or`. Unless `as_test`, the value matters and not only its truth."""
        boolean = all(term.fact.type is bool for term in terms)
        if as_test or boolean:
            neutral, final = (TRUE, FALSE) if word == "and" else (FALSE, TRUE)
            terms = [term for term in map(self.truth, terms) if term is not neutral] or [neutral]
            if final in terms and all(term.total for term in terms[: terms.index(final)]):
                return final
            boolean = all(term.fact.type is bool for term in terms)
        if len(terms) == 1:
            return terms[0]
        text = f"({f' {word} '.join(term.text for term in terms)})"
        total = all(term.fact.type in (bool, int) for term in terms)
        return _shaped(compound(text, terms, BOOLEAN if boolean else UNKNOWN, total), word, *terms)

    def choice(self, test: Term, yes: Term, no: Term) -> Term:
        if test is TRUE or test is FALSE:
            return yes if test is TRUE else no
        if test.fact.type is bool and {yes, no} == {TRUE, FALSE}:
            return test if yes is TRUE else self.negation(test)
        text = f"({yes.text} if {test.text} else {no.text})"
        term = compound(text, [test, yes, no], yes.fact.join(no.fact), test.fact.type in (bool, int))
        flag = yes.form == no.form == "constant" and term.fact.type is int
        return _shaped(term, "choice", test, yes, no) if flag else term


def learn(known: Facts, test: Term, outcome: bool = True) -> None:
    """Narrow the facts of the variables in `test`, given how it came out."""
    form, parts = test.form, test.parts
    if form == "not":
        learn(known, parts[0], not outcome)
    elif form == ("and" if outcome else "or"):
        for part in parts:
            learn(known, part, outcome)
    elif form in ("and", "or"):  # any one part may be the reason
        reasons = [{name: known[name] for name in test.variables if name in known} for _ in parts]
        for reason, part in zip(reasons, parts, strict=True):
            learn(reason, part, outcome)
        for reason in reasons[1:]:
            reasons[0] = facts.join(reasons[0], reason)
        known.update(reasons[0])
    elif form == "type":
        if (
            outcome
            and parts[0].form == "variable"
            and (parts[1].body or not known.get(parts[0].text, UNKNOWN).type)
        ):
            known[parts[0].text] = parts[1]
    elif form == "variable" and known.get(test.text, UNKNOWN).type is int:
        known[test.text] = facts.given(known[test.text], "!=" if outcome else "==", Fact(int, 0, 0))
    elif form in facts.NEGATED:
        sign = form if outcome else facts.NEGATED[form]
        for term, relation, other in ((parts[0], sign, parts[1]), (parts[1], facts.MIRRORED[sign], parts[0])):
            if term.form == "variable" and known.get(term.text, UNKNOWN).type is int:
                bound = known.get(other.text, other.fact) if other.form == "variable" else other.fact
                known[term.text] = facts.given(
                    known[term.text], relation, bound if bound.type else other.fact
                )

"""What is known at one point in the code, and how tests and meeting branches change that."""

from __future__ import annotations

from collections.abc import Container, Hashable
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from ..sites import ShapeCheck
from . import facts
from .expressions import (
    Check,
    Comparison,
    Expression,
    Length,
    Literal,
    Logic,
    Not,
    Read,
    Role,
    Subscript,
    Variable,
)
from .facts import UNKNOWN, Fact

#: A slot's variable that is missing may not have been assigned yet.
Facts: TypeAlias = dict[Variable, Fact]


class Storage(Enum):
    """Where a value was loaded from, which says what can change it."""

    #: A global, or a slot of one of the call's scopes.
    VARIABLE = auto()
    #: A slot of an inlined function's scope, which may be one of the call's own by another name.
    OUTER_SCOPE = auto()
    CONTAINER = auto()


class Load(NamedTuple):
    """A variable that still holds what some place does."""

    holder: Variable
    storage: Storage
    #: The variables through which the place is reached.
    needs: frozenset[Variable]


class Checked(NamedTuple):
    """An object has passed one of these checks, and its shape has since gained just these fields."""

    checks: frozenset[ShapeCheck]
    added: tuple[str, ...]


class State(NamedTuple):
    facts: Facts
    #: By the identity of the expression that reads the place.
    loads: dict[Hashable, Load]
    #: The copies of globals that are up to date.
    copies: set[Variable]
    shapes: dict[Variable, Checked]

    def copy(self) -> State:
        return State(self.facts.copy(), self.loads.copy(), self.copies.copy(), self.shapes.copy())

    def join(self, other: State) -> State:
        loads = {place: load for place, load in self.loads.items() if other.loads.get(place) == load}
        shapes = {
            variable: Checked(mine.checks | theirs.checks, mine.added)
            for variable, mine in self.shapes.items()
            if (theirs := other.shapes.get(variable)) and theirs.added == mine.added
        }
        return State(join(self.facts, other.facts), loads, self.copies & other.copies, shapes)

    def widen(self, other: State, integers: Fact) -> State:
        joined = self.join(other)
        for variable, fact in joined.facts.items():
            joined.facts[variable] = facts.widen(self.facts[variable], fact, integers)
        return joined

    def only(self, live: Container[int]) -> State:
        """Without what is known about dead slots, which would make a block be written again for nothing."""
        known = {v: fact for v, fact in self.facts.items() if v.role != Role.SLOT or v.number in live}
        return State(known, self.loads, self.copies, {v: self.shapes[v] for v in self.shapes if v in known})

    def without_loads(self, keep_facts: bool, keep_shapes: bool = False) -> State:
        known = {v: f if keep_facts else UNKNOWN for v, f in self.facts.items() if v.role != Role.TEMPORARY}
        shapes = {v: self.shapes[v] for v in self.shapes if v in known} if keep_facts and keep_shapes else {}
        return State(known, {}, self.copies, shapes)


def join(first: Facts, second: Facts) -> Facts:
    return {
        variable: fact if fact is other else fact.join(other)
        for variable, fact in first.items()
        if (other := second.get(variable)) is not None
    }


def learn(known: Facts, test: Expression, outcome: bool = True) -> None:
    """Narrow the facts of the variables in `test`, given how it came out."""
    if type(test) is Not:
        learn(known, test.operands[0], not outcome)
    elif type(test) is Logic:
        if (test.sign == "and") == outcome:
            for part in test.operands:
                learn(known, part, outcome)
        else:
            _learn_from_any(known, test, outcome)
    elif type(test) is Check:
        fact = _fact_of(known, test.subject)
        if outcome and fact and (test.proves.callee or not fact.type):
            _note(known, test.subject, test.proves)
    elif type(test) is Read:
        if (fact := known.get(test.variable, UNKNOWN)).type is int:
            known[test.variable] = facts.given(fact, "!=" if outcome else "==", Fact(int, 0, 0))
    elif type(test) is Comparison and test.sign in facts.NEGATED:
        sign = test.sign if outcome else facts.NEGATED[test.sign]
        left, right = test.operands
        _learn_bound(known, left, sign, right)
        _learn_bound(known, right, facts.MIRRORED[sign], left)


def _learn_from_any(known: Facts, test: Logic, outcome: bool) -> None:
    """Any one part may be the reason for the outcome, so only what all of them teach is certain."""
    common: Facts | None = None
    for part in test.operands:
        taught = {variable: known[variable] for variable in test.variables if variable in known}
        learn(taught, part, outcome)
        common = taught if common is None else join(common, taught)
    known.update(common or {})


def _learn_bound(known: Facts, value: Expression, sign: str, other: Expression) -> None:
    if type(value) is Length and sign == "==" and type(other) is Literal and type(other.value) is int:
        fact = _fact_of(known, sized := value.operands[1])
        if fact and fact.type is tuple and fact.items is None and 0 <= other.value <= facts.MOST_ITEMS:
            _note(known, sized, Fact(tuple, items=(UNKNOWN,) * other.value))
    elif (fact := _fact_of(known, value)) and fact.type is int:
        bound = _fact_of(known, other) or UNKNOWN
        bound = bound if bound.type else other.fact
        if bound.type is int or bound.type is bool:
            _note(known, value, facts.given(fact, sign, bound))


def _item_of(known: Facts, value: Expression) -> tuple[Variable, list[Fact], int] | None:
    """For an item of a tuple that has facts: the tuple's variable, those facts, and the item's index."""
    if isinstance(value, Subscript):
        base, key = value.operands
        if type(base) is Read and type(key) is Literal and type(key.value) is int:
            items = known.get(base.variable, UNKNOWN).items
            if items and -len(items) <= key.value < len(items):
                return base.variable, list(items), key.value
    return None


def _fact_of(known: Facts, value: Expression) -> Fact | None:
    """None unless facts can be kept about this value: it is a variable, or an item of a tuple in one."""
    if type(value) is Read:
        return known.get(value.variable, UNKNOWN)
    item = _item_of(known, value)
    return item[1][item[2]] if item else None


def _note(known: Facts, value: Expression, fact: Fact) -> None:
    if type(value) is Read:
        known[value.variable] = fact
    elif item := _item_of(known, value):
        variable, items, index = item
        items[index] = fact._replace(items=None)
        known[variable] = Fact(tuple, items=tuple(items))

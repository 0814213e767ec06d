"""What is known at one point in the code, and how tests and meeting branches change that."""

from __future__ import annotations

from collections.abc import Hashable
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from . import facts
from .expressions import Check, Comparison, Expression, Logic, Not, Read, Role, Variable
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


class State(NamedTuple):
    facts: Facts
    #: By the identity of the expression that reads the place.
    loads: dict[Hashable, Load]
    #: The copies of globals that are up to date.
    copies: set[Variable]

    def copy(self) -> State:
        return State(self.facts.copy(), self.loads.copy(), self.copies.copy())

    def join(self, other: State) -> State:
        loads = {place: load for place, load in self.loads.items() if other.loads.get(place) == load}
        return State(join(self.facts, other.facts), loads, self.copies & other.copies)

    def widen(self, other: State, integers: Fact) -> State:
        joined = self.join(other)
        for variable, fact in joined.facts.items():
            joined.facts[variable] = facts.widen(self.facts[variable], fact, integers)
        return joined

    def without_loads(self, keep_facts: bool) -> State:
        known = {v: f if keep_facts else UNKNOWN for v, f in self.facts.items() if v.role != Role.TEMPORARY}
        return State(known, {}, self.copies)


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
        subject, proves = test.subject, test.proves
        if (
            outcome
            and type(subject) is Read
            and (proves.callee or not known.get(subject.variable, UNKNOWN).type)
        ):
            known[subject.variable] = proves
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
    if type(value) is Read and (fact := known.get(value.variable, UNKNOWN)).type is int:
        bound = known.get(other.variable, UNKNOWN) if type(other) is Read else UNKNOWN
        bound = bound if bound.type else other.fact
        if bound.type is int or bound.type is bool:
            known[value.variable] = facts.given(fact, sign, bound)

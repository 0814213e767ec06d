"""Reading and writing places within one block."""

from __future__ import annotations

from collections.abc import Iterable

from ....core.instructions import Local, Scoped
from ..passes import Pass
from .expressions import (
    Attribute,
    Comparison,
    Construction,
    Entry,
    Expression,
    GlobalPlace,
    Read,
    Role,
    Subscript,
    Taken,
    Variable,
    identity,
)
from .facts import BOOLEAN, UNKNOWN, Fact
from .folding import literal, negation
from .state import Storage
from .statements import Assign, Evaluate, Guard
from .steps import Known, Named, Outer, Place
from .tracking import Tracker

_LARGEST_EXPRESSION = 40  # nodes; CPython's parser recurses on nested brackets


class Writer(Tracker):
    def refresh_copies(self) -> None:
        """Do this before any of the step's operands is read, since one may be a copy's old value."""
        for place in self.step.operands:
            copy = self.region.copies.get(place.key) if type(place) is Named else None
            if copy and copy not in self.state.copies:
                self._prepare(copy)
                self.assign(copy, self._place(place))
                self._overwritten(copy)
                self.state.copies.add(copy)

    def read(self, place: Place, at_once: bool = False) -> Expression:
        """With `at_once`, the value goes straight into a statement of its own, and so need not be held."""
        if type(place) is Known:
            return literal(place.value)
        if type(place) is Local:
            value = self._read_slot(place.index)
        elif type(place) is Named and (copy := self.region.copies.get(place.key)):
            value = self.current(Read(copy))
        elif type(place) is Named and place.key in self.region.settled:
            return self._settled(place.key)
        else:
            load = self._place(place)
            value = self.recall(load)
            repeated = place in self.region.repeated
            if value is load and (repeated or not at_once):
                value = self.hold(load)
                if repeated:
                    self._remember(
                        load, value, Storage.OUTER_SCOPE if type(place) is Outer else Storage.VARIABLE
                    )
        self._busy |= value.variables
        return value

    def _settled(self, key: str) -> Expression:
        value = literal(self.region.settled[key])
        same = Comparison("is", (GlobalPlace(key), value), BOOLEAN)
        self.emit(Guard(negation(same), self.site()._replace(hoisted=key)))
        return value

    def _read_slot(self, slot: int) -> Expression:
        if slot in self._pending:
            return self.current(self._pending[slot])
        variable = self.region.slot(slot)
        if variable not in self.state.facts:
            self.region.unassigned.add(variable)
            self.state.facts[variable] = UNKNOWN
        return self.current(Read(variable))

    def _place(self, place: Place) -> Expression:
        if type(place) is Named:
            return GlobalPlace(place.key)
        if type(place) is Outer:
            scope: Expression = Attribute(self.hold(self._read_slot(place.function)), "scope")
            for _ in range(place.up - 1):
                scope = Subscript((scope, literal(0)))
            return Subscript((scope, literal(place.slot + 1)))
        assert type(place) is Scoped
        return Subscript((self.scope(place.up), literal(place.index + 1)))

    def scope(self, up: int) -> Read:
        self.region.scopes.add(up)
        return Read(Variable(Role.SCOPE, up), Fact(list))

    # Ending a step

    def is_temporary(self, place: Place | None) -> bool:
        """Whether what the current step stores there is used up within the block."""
        return type(place) is Local and (self.index, place.index) not in self.region.lifetimes.stores

    def result_variable(self) -> Variable:
        """Where the branches of a step can each put its result, as the last thing that they do."""
        dst = self.step.dst
        if type(dst) is not Local or self.is_temporary(dst):
            return self.fresh()
        # CPython can grow a string in place only if it goes straight back into its variable.
        self._prepare(variable := self.region.slot(dst.index))
        return variable

    def _prepare(self, variable: Variable) -> None:
        """The variable is about to change, so work out any temporary that still needs its old value."""
        for slot, value in list(self._pending.items()):
            needed = self._survives(slot) or variable.role == Role.GLOBAL_COPY
            if needed and variable in value.variables and self._pending[slot] is value:
                held = self.assign(self.fresh(), self.current(value))
                self._pending.update({s: held for s, other in self._pending.items() if other is value})
        self.region.assigned.add(variable)

    def _overwritten(self, variable: Variable) -> None:
        self.stores.add(variable)
        if self.state.loads:
            self._forget(lambda load: load.holder == variable or variable in load.needs)

    def stored_by_loop(self, slot: int) -> Variable:
        """The variable of a slot that a `for` assigns."""
        self._prepare(variable := self.region.slot(slot))
        self._overwritten(variable)
        self.state.shapes.pop(variable, None)
        return variable

    def write(self, value: Expression) -> None:
        """End the step by storing its result."""
        dst = self.step.dst
        assert dst is not None
        if type(dst) is Local:
            self.write_slots([(dst.index, value)])
            return
        copy = self.region.variable(dst)
        if copy:
            self._prepare(copy)
            value = self.assign(copy, value)
            self._overwritten(copy)
            self.state.copies.add(copy)
        if not (type(dst) is Named and dst.key in self.region.promoted):
            place = self._place(dst)
            self.emit(Assign(place, value, self.site_of(value)))
            self.state.loads.pop(identity(place), None)
            if type(dst) is Scoped:
                self._forget(lambda load: load.storage is Storage.OUTER_SCOPE)
            if dst in self.region.repeated and not copy:
                self._remember(place, value, Storage.VARIABLE)
        self.consume()

    def write_slots(self, values: Iterable[tuple[int, Expression]]) -> None:
        """End the step by storing to slots. If there are several, the step must read none of them."""
        lifetimes, temporaries = self.region.lifetimes, []
        for slot, value in values:
            source, uses = value, lifetimes.uses[self.index, slot]
            if (self.index, slot) in lifetimes.stores:
                self._prepare(variable := self.region.slot(slot))
                value = self.assign(variable, value)
                self._overwritten(variable)
            elif not uses:
                if not value.total and type(value) is not Taken:
                    self.emit(Evaluate(value, self.site_of(value)))
                continue
            else:
                value = self._temporary(value, uses)
                temporaries.append((slot, value, uses))
            if type(source) is Entry and not value.variables & source.variables and self._may_recur():
                self._remember(source, value, Storage.CONTAINER)
        self.consume()
        for slot, value, uses in temporaries:
            self._pending[slot], self._reads_left[slot] = value, uses

    def _temporary(self, value: Expression, uses: int) -> Expression:
        if Pass.FORWARD_TEMPORARIES in self.region.passes:
            if type(value) is Construction and uses == 1:
                value = self.steady(value)
            if value.simple or (value.total and uses == 1 and value.size < _LARGEST_EXPRESSION):
                self._busy |= value.variables
                return value
        if len(self.step.writes) > 1:
            return self.assign(self.fresh(), value)
        # What this step reads last is free for its result, as a line that fails assigns nothing.
        pending, self._busy = self._pending, set()
        self._pending = {slot: kept for slot, kept in pending.items() if self._survives(slot)}
        variable = self.fresh()
        self._pending = pending
        return self.assign(variable, value)

    def _may_recur(self) -> bool:
        """A global or a scope's slot that the region mentions only once will not be indexed again."""
        repeated = self.region.repeated
        return all(type(place) in (Local, Known) or place in repeated for place in self.step.operands)

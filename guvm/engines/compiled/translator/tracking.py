"""The statements of one block so far, and the values that are at hand after them.

A value that is used up within its block is a temporary, and needs no variable of its own. Its slot stands for
an expression, which may not be worked out until its one use. Each statement's site records those
expressions, so that unwinding can fill the slots.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

from ....core.values import Bound
from ..passes import Pass
from ..sites import Site, Stop
from . import folding
from .expressions import (
    Action,
    Apply,
    Attribute,
    Construction,
    Expression,
    GlobalPlace,
    Invocation,
    Read,
    Role,
    Taken,
    Variable,
    identity,
)
from .folding import FALSE, TRUE, Kind, literal
from .region import Region
from .state import Load, State, Storage, learn
from .statements import Assign, Guard, Statement
from .steps import Step

_LOADS_KEPT = 8  # each one takes a variable in every frame
_TEMPORARIES = [Variable(Role.TEMPORARY, number) for number in range(32)]


class Unreachable(Exception):
    """The code has just left for certain, so the rest of its block or branch needs no statements."""


class Tracker:
    step: Step

    def __init__(self, region: Region, state: State) -> None:
        self.region, self.state = region, state
        self.statements: list[Statement] = []
        self.index = 0
        #: The slots' variables that the block assigns.
        self.stores: set[Variable] = set()
        self._pending: dict[int, Expression] = {}
        self._reads_left: dict[int, int] = {}
        self._busy: set[Variable] = set()  # those that the current step still needs
        self._reading: Sequence[int] = ()

    def begin(self, index: int) -> None:
        self.index, self.step = index, self.region.steps[index]
        self._busy = set()
        self._reading = self.step.reads

    def finish(self) -> State:
        facts, loads, copies, shapes = self.state
        held = {load.holder for load in loads.values()}
        kept = {v: fact for v, fact in facts.items() if v.role != Role.TEMPORARY or v in held}
        return State(kept, loads, copies, {v: shapes[v] for v in shapes if v in kept})

    # Statements

    def site(
        self, stop: Stop = Stop.RETRY, part: str = "", replay: Expression | None = None
    ) -> Site[Expression]:
        live = tuple(self._pending.items())
        surviving = tuple([pair for pair in live if self._survives(pair[0])]) if live else ()
        return Site(self.step.pc, stop, self.step.inlined, live, surviving, part, None, replay)

    def site_of(self, value: Expression) -> Site[Expression]:
        """For a line that works out this value, and does nothing else that can fail."""
        if type(value) is Invocation:
            return self.site(Stop.INVOKE, value.part)
        if type(value) is Action:
            return self.site(Stop.EFFECT)
        return self.site(replay=None if value.total or type(value) in (GlobalPlace, Taken) else value)

    def emit(self, statement: Statement) -> None:
        self.statements.append(statement)

    def assign(self, variable: Variable, value: Expression) -> Read:
        if type(value) is not Read or value.variable != variable:
            if value.fact.type is Bound and type(value) is Construction and self._is_apart(variable, value):
                self._make_bound(Read(variable), value)
            else:
                self.emit(Assign(Read(variable), value, self.site_of(value)))
            if shapes := self.state.shapes:
                shapes.pop(variable, None)
                if type(value) is Read and value.variable in shapes:
                    shapes[variable] = shapes[value.variable]
        self.state.facts[variable] = value.fact
        return Read(variable, value.fact)

    def _is_apart(self, variable: Variable, value: Expression) -> bool:
        """Whether the variable may change before the value is complete, since no retry would read it."""
        needed = [value, *self._pending.values()]
        read = variable.role != Role.TEMPORARY and (
            variable.role != Role.SLOT or variable.number in self.step.reads
        )
        return not (read or self.step.kept or any(variable in each.variables for each in needed))

    def _make_bound(self, made: Read, value: Expression) -> None:
        """In half the time that its `__init__` takes."""
        self.emit(Assign(made, Apply((literal(object.__new__), literal(Bound))), self.site()))
        for name, part in zip(Bound.__slots__, value.operands[1:], strict=True):
            self.emit(Assign(Attribute(made, name), part, self.site_of(part)))

    def leave(self, stop: Stop = Stop.RETRY) -> Unreachable:
        self.emit(Guard(None, self.site(stop)))
        return Unreachable()

    def require(self, test: Expression) -> None:
        """Deoptimize unless `test` holds."""
        if test is FALSE:
            raise self.leave()
        if test is not TRUE:
            self.emit(Guard(folding.negation(test), self.site_of(test)))
            learn(self.state.facts, test)

    def has_kind(self, value: Expression, kind: Kind) -> Expression:
        return folding.has_kind(self.current(value), kind, self.region.integers)

    def may_be(self, value: Expression, kind: type) -> bool:
        return kind is object or self.current(value).fact.type in (None, kind)

    def require_kind(self, value: Expression, kind: Kind) -> Expression:
        """Gives the value, with what the check has taught."""
        value = self.current(value)
        if kind is object or kind is value.fact.type or kind is value.fact.callee:
            return value
        value = self.hold(value)
        if type(value) is Read:
            self.region.demands.add((self.index, value.variable, kind))
        self.require(folding.has_kind(value, kind, self.region.integers))
        return self.current(value)

    def branch(
        self, write: Callable[[], None], given: Expression = TRUE
    ) -> tuple[list[Statement], State | None]:
        """Write code that runs only if `given` holds. Gives it, with the state at its end if it has one."""
        outer = (self.statements, self.state, self._pending, self._busy)
        self.statements, self.state = [], self.state.copy()
        self._pending, self._busy = self._pending.copy(), self._busy.copy()
        learn(self.state.facts, given)
        try:
            write()
            return self.statements, self.state
        except Unreachable:
            return self.statements, None
        finally:
            self.statements, self.state, self._pending, self._busy = outer

    # Values

    def fresh(self) -> Variable:
        """A variable that nothing needs any more."""
        taken = self._busy.union(*[value.variables for value in self._pending.values()])
        for load in self.state.loads.values():
            taken.add(load.holder)
            taken |= load.needs
        for variable in _TEMPORARIES:
            if variable not in taken:
                break
        else:
            variable = next(v for number in count() if (v := Variable(Role.TEMPORARY, number)) not in taken)
        self._busy.add(variable)
        self.state.shapes.pop(variable, None)
        return variable

    def hold(self, value: Expression) -> Expression:
        """The value as a variable or a literal, which can be mentioned again and have facts."""
        if value.simple:
            return self.current(value)
        held = self.assign(self.fresh(), value)
        for slot, pending in self._pending.items():
            if pending is value:
                self._pending[slot] = held
        return held

    def steady(self, value: Expression) -> Expression:
        """The value in a form that cannot fail or change. A `Bound` is still not made."""
        if value.total:
            return value
        if type(value) is Construction:
            return Construction([*map(self.hold, value.operands)], value.fact, total=True)
        return self.hold(value)

    def current(self, value: Expression) -> Expression:
        """The value with all that has been learned about it since it was made."""
        if type(value) is not Read:
            return value
        fact = self.state.facts.get(value.variable, value.fact)
        if fact.callee is not None and fact.type is type(fact.callee):
            return literal(fact.callee)
        return value if fact is value.fact else Read(value.variable, fact)

    def recall(self, load: Expression) -> Expression:
        """The variable that already holds this load's value, or else the load itself."""
        found = self.state.loads.get(identity(load)) if self.state.loads else None
        if found is None:
            return load
        self._busy.add(found.holder)
        return self.current(Read(found.holder))

    def _remember(self, load: Expression, holder: Expression, storage: Storage) -> None:
        if Pass.REUSE_LOADS in self.region.passes and type(holder) is Read:
            loads = self.state.loads
            loads[identity(load)] = Load(holder.variable, storage, load.variables)
            if len(loads) > _LOADS_KEPT:
                del loads[next(iter(loads))]

    def _forget(self, stale: Callable[[Load], bool]) -> None:
        loads = self.state.loads
        for key in [key for key, load in loads.items() if stale(load)]:
            del loads[key]

    def forget_entries(self) -> None:
        """Some container has changed."""
        self._forget(lambda load: load.storage is Storage.CONTAINER)

    def forget_everything(self) -> None:
        """Other code has run, so any global, scope or container may have changed."""
        self.state.loads.clear()
        self.state.copies.clear()
        self.state.shapes.clear()

    def consume(self) -> None:
        """End the step: temporaries that it read for the last time are dead."""
        for slot in self._reading:
            if slot in self._pending:
                self._reads_left[slot] -= 1
                if not self._reads_left[slot]:
                    del self._pending[slot]
        self._reading = ()

    def _survives(self, slot: int) -> bool:
        return self._reads_left[slot] > self._reading.count(slot)

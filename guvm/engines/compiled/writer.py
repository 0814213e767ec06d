"""Reading and writing addresses within one block.

A value that is used up within its block is a temporary, and needs no Python variable. Its slot stands for a
term: a constant, a variable, or an expression that is not worked out until its one use. Each line records
those terms, so that unwinding can fill the slots.
"""

from __future__ import annotations

from itertools import count

from attrs import define, field

from ...core.instructions import Address, Constant, Global, Local, Scoped, reads, writes
from .facts import UNKNOWN, Fact, Facts
from .lines import Line, Site, Stop
from .passes import Pass
from .region import Region
from .terms import FALSE, TRUE, Term, learn, variable

_LONGEST_TERM = 200  # characters; CPython's parser recurses on nested brackets
_LOADS_KEPT = 6  # each one takes a variable in every frame


@define
class State:
    facts: Facts = field(factory=dict)
    #: By the text that loads it, the variable that holds a global, a scope's slot or an entry.
    loads: dict[str, str] = field(factory=dict)

    def copy(self) -> State:
        return State(self.facts.copy(), self.loads.copy())


class Unreachable(Exception):
    """The block has just left compiled code for certain, so the rest of it needs no lines."""


class Writer:
    def __init__(self, region: Region, span: range, state: State) -> None:
        self.region, self.terms = region, region.terms
        self.facts, self.loads = state.facts, state.loads
        self.lines: list[Line] = []
        self.pc = span.start
        self._pending: dict[int, Term] = {}
        self._reads_left: dict[int, int] = {}
        self._uses = _uses(region, span)
        self._busy: set[str] = set()  # variables that the current instruction still needs
        self._reading: list[int] = []

    def begin(self, pc: int) -> None:
        self.pc = pc
        self._busy.clear()
        self._reading = [a.index for a in reads(self.region.instructions[pc]) if type(a) is Local]

    def finish(self) -> State:
        held = set(self.loads.values())
        return State({n: fact for n, fact in self.facts.items() if n[0] != "t" or n in held}, self.loads)

    # Lines

    def site(self, stop: Stop = Stop.RETRY, subject: str = "") -> Site:
        live = tuple((slot, term.text) for slot, term in self._pending.items())
        surviving = tuple(pair for pair in live if self._survives(pair[0]))
        return self.region.site(self.pc, stop, temporaries=live, surviving=surviving, subject=subject)

    def emit(self, text: str, depth: int = 0, stop: Stop = Stop.RETRY, subject: str = "") -> None:
        self.lines.append(Line(text, self.site(stop, subject), depth))

    def leave(self) -> Unreachable:
        self.emit("raise Exit", 0, Stop.LEAVE if self.region.origins[self.pc].outside else Stop.RETRY)
        return Unreachable()

    def require(self, test: Term) -> None:
        """Leave compiled code unless `test` holds."""
        if test is FALSE:
            raise self.leave()
        if test is not TRUE:
            self.emit(f"if {self.terms.negation(test).text}: raise Exit")
            learn(self.facts, test)

    # Values

    def fresh(self) -> str:
        """A variable that nothing needs any more."""
        pending = (term.variables for term in self._pending.values())
        taken = self._busy.union(self.loads.values(), *map(_words, self.loads), *pending)
        name = next(name for number in count() if (name := f"t{number}") not in taken)
        self._busy.add(name)
        return name

    def hold(self, term: Term) -> Term:
        """The term as a variable or constant, which can be mentioned again and have facts."""
        if term.simple:
            return term
        name = self.fresh()
        self.emit(f"{name} = {term.text}")
        held = self.assigned(name, term.fact)
        self._pending.update({slot: held for slot, pending in self._pending.items() if pending is term})
        return held

    def assigned(self, name: str, fact: Fact) -> Term:
        self.facts[name] = fact
        return variable(name, fact)

    def current(self, term: Term) -> Term:
        """The term with all that has been learned about it since it was made."""
        return variable(term.text, self.facts[term.text]) if term.form == "variable" else term

    def read(self, address: Address, at_once: bool = False) -> Term:
        """With `at_once`, the term goes straight into a line of its own."""
        region = self.region
        if type(address) is Constant:
            return self.terms.constant(region.layout.constant(address))
        if type(address) is Local and address.index in self._pending:
            term = self.current(self._pending[address.index])
        elif name := region.variable(address):
            if name not in self.facts:
                if name[0] == "p":
                    self.emit(name)  # raises if the global is unset
                else:
                    region.unassigned.add(name)
                self.facts[name] = UNKNOWN
            term = variable(name, self.facts[name])
        else:
            place = self._place(address)
            term = self.recall(Term(place))
            if not term.simple and (not at_once or address in region.repeated):
                term = self.hold(term)
                if address in region.repeated:
                    self._remember(place, term.text)
        self._busy |= term.variables
        return term

    def recall(self, load: Term) -> Term:
        """The variable that already holds this load's value, or else the load itself."""
        if (name := self.loads.get(load.text)) is None:
            return load
        self._busy.add(name)
        return variable(name, self.facts[name])

    def forget(self, everything: bool) -> None:
        """A container may have changed; after a call, a global or a scope may have too."""
        for place in [place for place in self.loads if everything or place[0] not in "gs"]:
            del self.loads[place]

    def is_temporary(self, dst: Address) -> bool:
        """Whether what the current instruction stores is used up within the block."""
        return type(dst) is Local and self.pc not in self.region.stores

    def wanted(self, address: Address) -> bool:
        return not self.is_temporary(address) or self._uses[self.pc] > 0

    def target(self, address: Address) -> str:
        """Python's name for the place. The instruction's last line assigns it; `stored` follows."""
        if self.is_temporary(address):
            # What this instruction reads last is free for its result, as a failed line assigns nothing.
            dying = {
                slot: self._pending.pop(slot) for slot in list(self._pending) if not self._survives(slot)
            }
            busy, self._busy = self._busy, set()
            name = self.fresh()
            self._pending.update(dying)
            self._busy |= busy
            return name
        name = self.region.variable(address) or ""
        if not name:
            return self._place(address)
        for slot, term in list(self._pending.items()):
            if name in term.variables and self._survives(slot) and self._pending[slot] is term:
                self._pending[slot] = self.hold(Term(term.text, term.fact, term.variables))
        self.region.assigned.add(name)
        return name

    def stored(self, address: Address, target: str, fact: Fact) -> None:
        for place in [place for place, name in self.loads.items() if target in (place, name, *_words(place))]:
            del self.loads[place]
        if self.is_temporary(address):
            self._define(address, self.assigned(target, fact))
            return
        if target[0] in "lp":
            self.facts[target] = fact
        self.consume()

    def write(self, address: Address, term: Term) -> None:
        """End the instruction by storing a term."""
        if self.is_temporary(address) and term.total:
            forward = Pass.FORWARD_TEMPORARIES in self.region.passes
            uses = self._uses[self.pc]
            if not uses or (forward and (term.simple or (uses == 1 and len(term.text) < _LONGEST_TERM))):
                self._define(address, term)
                return
        target = self.target(address)
        if target != term.text:
            self.emit(f"{target} = {term.text}")
        self.stored(address, target, term.fact)
        if term.form == "variable" and target[0] in "gs" and address in self.region.repeated:
            self._remember(target, term.text)
        elif term.form == "entry" and target[0] in "tlp" and target not in term.variables:
            # A key that the region mentions only once will not be looked up again.
            operands = reads(self.region.instructions[self.pc])
            if all(type(operand) is Local or operand in self.region.repeated for operand in operands):
                self._remember(term.text, target)

    def consume(self) -> None:
        """End the instruction: temporaries that it read for the last time are dead."""
        for slot in self._reading:
            if slot in self._pending:
                self._reads_left[slot] -= 1
                if not self._reads_left[slot]:
                    del self._pending[slot]
        self._reading = []

    def _define(self, address: Address, term: Term) -> None:
        self.consume()
        if uses := self._uses[self.pc]:
            self._pending[address.index], self._reads_left[address.index] = term, uses

    def _survives(self, slot: int) -> bool:
        return self._reads_left[slot] > self._reading.count(slot)

    def _place(self, address: Address) -> str:
        if type(address) is Scoped:
            self.region.scopes.add(address.up)
            return f"s{address.up}[{address.index + 1}]"
        assert type(address) is Global
        return f"g{self.region.global_number(address)}"

    def _remember(self, place: str, name: str) -> None:
        if Pass.REUSE_LOADS in self.region.passes:
            self.loads[place] = name
            if len(self.loads) > _LOADS_KEPT:
                del self.loads[next(iter(self.loads))]


def _words(load: str) -> list[str]:
    return load.rstrip("]").split("[")


def _uses(region: Region, span: range) -> dict[int, int]:
    """By instruction: how often the block reads the local that it writes, before writing it again."""
    uses: dict[int, int] = {}
    ahead: dict[int, int] = {}
    for pc in reversed(span):
        instruction = region.instructions[pc]
        dst = writes(instruction)
        uses[pc] = ahead.pop(dst.index, 0) if type(dst) is Local else 0
        for address in reads(instruction):
            if type(address) is Local:
                ahead[address.index] = ahead.get(address.index, 0) + 1
    return uses

"""What one translation covers, and where its values live in Python."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import pairwise
from math import inf
from typing import Any

from ....core.context import Image
from ....core.instructions import Local
from ....core.parts import Parts
from ....core.verifier import Body
from ..budget import LONGEST_PART
from ..passes import Pass
from ..profile import profile_in
from ..sites import ShapeCheck, Site, Stop
from ..translation import Shape
from .expressions import Expression, Role, Variable
from .facts import integer
from .folding import Kind, literal
from .layout import Layout
from .liveness import lifetimes
from .selection import settled_globals
from .steps import Known, Named, Op, Place

_MOST_RETURNS = 6  # each has its own copy of the code that stores promoted globals back
_MOST_COPIES = 48


class Region:
    """From here on, code is counted in steps. `site` gives the program's own instruction."""

    def __init__(
        self,
        image: Image,
        body: Body,
        start: int,
        shape: Shape,
        parts: Parts[Any, Any, Any],
        passes: Pass,
        *,
        most: int = LONGEST_PART,
        warmup: int = 0,
        check: Callable[[], None] = lambda: None,
        namespace: Mapping[str, Any] | None = None,
    ) -> None:
        self.image, self.body, self.shape, self.parts = image, body, shape, parts
        self.passes, self.check, self.profile = passes, check, profile_in(image, body)
        self.default = literal(parts.default)
        low, high = parts.domains[int].bounds if int in parts.domains else (None, None)
        #: The range of any integer that a script holds.
        self.integers = integer(-inf if low is None else low, inf if high is None else high)

        self.steps = steps = Layout(
            image, body, start, shape, parts, passes, most=most, warmup=warmup, check=check
        ).steps
        #: The first step of each loop, with the last that jumps back to it.
        self.loops: dict[int, int] = {}
        starts = {0, len(steps)}
        for index, step in enumerate(steps):
            if step.target is not None:
                starts.update((step.target, index + 1))
                if step.target <= index:
                    self.loops[step.target] = index
            elif not step.falls_through:
                starts.add(index + 1)
        ordered = sorted(starts)
        #: By the first step of each block, the step after its last.
        self.blocks = dict(pairwise(ordered))
        self.lifetimes = lifetimes(steps, ordered, check)
        mentions = Counter(
            place for step in steps for place in (*step.operands, step.dst) if type(place) is not Local
        )
        self.repeated = {place for place, count in mentions.items() if count > 1 and type(place) is not Known}

        creates = any(step.op == Op.CREATE for step in steps)
        self.needs_scope = creates or body.scoped > 0 or Pass.SKIP_SCOPES not in passes
        #: The loops in which no other code can run, so that nothing else can see or change a global.
        self.sealed = {head for head, last in self.loops.items() if self._is_sealed(range(head, last + 1))}
        #: By key, the variables that hold copies of the globals which those loops use.
        self.copies: dict[str, Variable] = {}
        #: The keys of the globals that are stored to only on the way out, and between slices of fuel.
        self.promoted: list[str] = []
        self._choose_copies()

        #: By key: the constants that globals are expected to hold. The host may have set one otherwise.
        self.settled = settled_globals(image, namespace or {}) if Pass.SETTLE_GLOBALS in passes else {}
        if changed := self.settled.keys() & {subject for _, subject in self.profile.unhoisted.copy()}:
            self.settled = {key: value for key, value in self.settled.items() if key not in changed}

        #: Filled in as code is written: the slots' variables in use, those that are assigned, those that
        #: may be read before they are, and the levels of scope in use.
        self.slots: dict[int, Variable] = {}
        self.assigned: set[Variable] = set()
        self.unassigned: set[Variable] = set()
        self.scopes: set[int] = set()
        #: By step: how many lines' worth of time or memory it may take beyond its own lines.
        self.work: dict[int, int] = {}
        #: The checks that were written: the step, the variable, and what it must be.
        self.demands: set[tuple[int, Variable, Kind]] = set()
        #: By step and path. A block that is written again keeps its checks, since later blocks know them.
        self.shape_checks: dict[object, ShapeCheck] = {}
        #: The variables whose size matters to a range test.
        self.sized: set[Variable] = set()

    def _is_sealed(self, span: range) -> bool:
        return not any(self.steps[index].runs_other_code for index in span)

    def _choose_copies(self) -> None:
        steps = self.steps
        for head in sorted(self.sealed, reverse=True) if Pass.PROMOTE_GLOBALS in self.passes else ():
            for step in steps[head : self.loops[head] + 1]:
                for place in (*step.operands, step.dst):
                    if (
                        type(place) is Named
                        and place.key not in self.copies
                        and len(self.copies) < _MOST_COPIES
                    ):
                        self.copies[place.key] = Variable(Role.GLOBAL_COPY, len(self.copies))
        returns = sum(step.op == Op.RETURN for step in steps)
        if self.copies and returns <= _MOST_RETURNS and self._is_sealed(range(len(steps))):
            stored = {step.dst.key for step in steps if type(step.dst) is Named}
            unset = self.profile.unhoisted
            self.promoted = [key for key in self.copies if key in stored and (steps[0].pc, key) not in unset]

    def site(self, index: int, stop: Stop, **details: Any) -> Site[Expression]:
        step = self.steps[index]
        return Site(step.pc, stop, step.inlined, **details)

    def slot(self, index: int) -> Variable:
        return self.slots.get(index) or self.slots.setdefault(index, Variable(Role.SLOT, index))

    def variable(self, place: Place | None) -> Variable | None:
        """The variable that holds this place, or a copy of it, if one does."""
        if type(place) is Local:
            return self.slot(place.index) if place.index in self.lifetimes.carried else None
        return self.copies.get(place.key) if type(place) is Named else None

    def incoming(self) -> list[int]:
        """The slots whose variables have a value from the start: from a frame, or from the call."""
        live = sorted(self.lifetimes.incoming)
        if self.shape.takes_frame:
            return [slot for slot in live if slot < self.body.local]
        return [*range(self.body.arity), *(slot for slot in live if slot in self.body.captured)]

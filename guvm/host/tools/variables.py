"""The variables that a trace shows at a step: those that are alive, and those that have just changed."""

from __future__ import annotations

from typing import Any

from ...assembly.view import View
from ...core.context import Frame, Scope
from ...core.errors import NOTHING
from ...core.instructions import Jump, Local, Return, reads, target_of, writes
from ...core.program import Program
from ...core.values import Cell
from ...engines.display import preview, printable
from ...engines.run import Run


class Lifetimes:
    """For each instruction of one function, the local slots that may be read before they are next set."""

    def __init__(self, program: Program, header: int) -> None:
        body = program.bodies[header]
        handlers = {pc: each for each in body.handlers for pc in range(each.start, each.end)}
        #: Each set of slots is the bits of an integer.
        self._live = live = dict.fromkeys(range(header, body.end + 1), 0)
        changed = True
        while changed:
            changed = False
            for pc in reversed(range(header, body.end)):
                instruction = program.instructions[pc]
                slots = (
                    0 if type(instruction) in (Jump, Return) else live[pc + 1] & ~_bit(writes(instruction))
                )
                if (target := target_of(instruction)) is not None:
                    slots |= live[target]
                if handler := handlers.get(pc):
                    slots |= live[handler.target] & ~_bit(handler.dst)
                for address in reads(instruction):
                    slots |= _bit(address)
                changed |= slots != live[pc]
                live[pc] = slots

    def is_live(self, slot: int, pc: int) -> bool:
        return bool(self._live[pc] >> slot & 1)


def _bit(address: object) -> int:
    return 1 << address.index if type(address) is Local else 0


class Watch:
    """One frame of a traced run, with what its variables held at its previous step."""

    def __init__(self, frame: Frame, depth: int, default: Any) -> None:
        self.frame, self.depth, self._default = frame, depth, default
        self._before = self._locals()
        if frame.pc == frame.routine.body.header:  # The call has just set the parameters.
            self._before |= dict.fromkeys(range(frame.routine.body.arity), NOTHING)

    def _locals(self) -> dict[int, Any]:
        return {slot: _content(self.frame.locals[slot]) for slot in self.frame.routine.names.local}

    def variables(self, lifetimes: Lifetimes) -> dict[str, Any]:
        """The variables to show at this step, by name."""
        frame, before = self.frame, self._before
        body, names = frame.routine.body, frame.routine.names
        self._before = now = self._locals()
        found = {}
        for slot, value in now.items():
            given = slot < body.arity or slot in body.captured or type(frame.locals[slot]) is Cell
            # A slot that can be read before anything is stored in it may hold the default for that reason.
            unset = value is self._default and not given and lifetimes.is_live(slot, body.header)
            alive = lifetimes.is_live(slot, frame.pc) and not unset
            if value is not NOTHING and (alive or value is not before[slot]):
                found[names.local[slot]] = value
        # An argument that was copied to the function's own scope lives on there.
        own = names.scoped.values()
        return found | {
            name: value for name, value in self._scoped().items() if name in own or name not in found
        }

    def _scoped(self) -> dict[str, Any]:
        """The slots of the scopes in reach. A closure may read them at any time, so each counts once set."""
        names = self.frame.routine.image.program.names
        body: Any = self.frame.routine.body
        scope: Scope = self.frame.scope
        found: dict[str, Any] = {}
        while body is not None and body.header in names:
            for index, name in names[body.header].scoped.items():
                value = _content(scope[index + 1])
                if value is not self._default and value is not NOTHING:
                    found.setdefault(name, value)
            body, scope = body.parent, scope[0]
        return found


def _content(value: Any) -> Any:
    return getattr(value, "value", NOTHING) if type(value) is Cell else value


class TraceView(View):
    """It shows only the start of each value, and costs the run nothing."""

    def __init__(self, run: Run, variables: dict[str, Any], note: Any, width: int) -> None:
        super().__init__(run, note=note)
        self._variables = variables
        self._each = max(width // 4, 8)  # One large value must hide no others.
        self._room = width  # Whatever is shown after this much would be cut off.

    def variables(self) -> dict[str, Any]:
        return dict(self._variables)

    def show(self, value: Any) -> str:
        if self._room < 0:
            return "..."
        text = printable(preview(self._run, value, self._each))
        self._room -= len(text) + 1
        return text

"""A region's instructions, numbered from 0, with the small functions that it calls spliced in.

A spliced call is ordinary core code over extra local slots, so the later passes need not know about it.
Only functions that call nothing further (or only such functions) are spliced: no Python frame then ever
runs above a spliced call, and unwinding meets one only in the innermost frame.
"""

from __future__ import annotations

from collections import Counter
from typing import Any

from attrs import define, evolve

from ...core.builtins import Builtin, FastPath
from ...core.context import Image
from ...core.instructions import (
    Address,
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    Global,
    Instruction,
    Jump,
    Local,
    Return,
    Scoped,
    reads,
    writes,
)
from ...core.verifier import Body
from .ladder import SPLICED_DEPTH
from .lines import Spliced
from .liveness import carried_slots
from .profile import Profile

_SMALL = 40  # the most instructions, or slots, of a function worth splicing
_BUDGET = 400  # instructions that one region may gain
_FIRST_PATH = frozenset({(0, 0)})


@define(eq=False, weakref_slot=False)
class Origin:
    """Where an instruction of the layout comes from, and what it met there. None: it has never run."""

    pc: int
    calls: tuple[Spliced, ...] = ()
    paths: frozenset[tuple[int, int]] | None = None
    callee: Any = None
    #: It stands for an instruction beyond the fragment.
    outside: bool = False


class Layout:
    def __init__(self, image: Image, body: Body, span: range, default: Any, splice: bool) -> None:
        self.instructions: list[Instruction] = []
        self.origins: list[Origin] = []
        self._image, self._budget = image, _BUDGET if splice else 0
        self._extra_constants = [default]
        self._default = Constant(len(image.constants))
        self._slots = body.local
        self._loaded: dict[tuple[Spliced, Scoped], Local] = {}
        self._junk = self._new_slot()

        starts = self._copy(body, span, ())
        self._add(Return(self._default), Origin(span.stop, outside=True))
        self._aim(starts, span.stop)
        #: Each instruction where fuel is due, mapped to the last one that jumps back to it.
        self.checkpoints = {
            starts[pc]: starts[pc] if last == pc == body.header else starts[min(last + 1, span.stop)] - 1
            for pc in span
            if (last := body.checkpoints.get(pc)) is not None
        }

    def constant(self, address: Constant) -> Any:
        own = self._image.constants
        return (
            own[address.index]
            if address.index < len(own)
            else self._extra_constants[address.index - len(own)]
        )

    def _add(self, instruction: Instruction, origin: Origin) -> None:
        self.instructions.append(instruction)
        self.origins.append(origin)

    def _new_slot(self) -> Local:
        self._slots += 1
        return Local(self._slots - 1)

    def _profile(self, body: Body) -> Profile:
        profile: Profile = self._image.compiled.get(body.header) or Profile()
        return profile

    def _copy(self, body: Body, span: range, calls: tuple[Spliced, ...], dst: Any = None) -> dict[int, int]:
        """Returns where each instruction went. Jumps keep their old targets until `_aim`."""
        profile, starts = self._profile(body), {}
        for pc in span:
            starts[pc] = len(self.instructions)
            origin = Origin(pc, calls, profile.paths.get(pc), profile.callees.get(pc))
            instruction = self._image.instructions[pc]
            if calls:
                instruction = self._moved(instruction, origin)
            if type(instruction) is Call and self._can_splice(instruction, origin.callee, len(calls)):
                self._splice(instruction, origin)
            elif type(instruction) is Return and calls:
                # Unwinding needs the function for as long as its call lasts, and only a global can fail.
                if type(src := instruction.src) is Global:
                    self._add(Assign(instruction.src, src := self._new_slot()), origin)
                self._add(Assign(Local(calls[-1].function), self._junk), origin)
                self._add(Assign(src, dst), Origin(calls[-1].pc, calls[:-1]))
                if any(type(self._image.instructions[other]) in (Jump, ConditionalJump) for other in span):
                    self._add(Jump(span.stop), origin)
                else:
                    break
            else:
                self._add(instruction, origin)
        starts[span.stop] = len(self.instructions)
        return starts

    def _aim(self, starts: dict[int, int], stop: int, calls: tuple[Spliced, ...] = ()) -> None:
        for index in range(min(starts.values()), starts[stop]):
            jump = self.instructions[index]
            if (type(jump) is Jump or type(jump) is ConditionalJump) and self.origins[index].calls == calls:
                if jump.target not in starts:
                    starts[jump.target] = len(self.instructions)
                    self._add(Return(self._default), Origin(jump.target, outside=True))
                self.instructions[index] = evolve(jump, target=starts[jump.target])

    def _can_splice(self, call: Call, body: Any, depth: int) -> bool:
        if type(body) is not Body or depth == SPLICED_DEPTH or body.arity != len(call.arguments):
            return False
        size = body.end - body.header
        if max(size, body.local) > _SMALL or body.scoped or body.checkpoints != {body.header: body.header}:
            return False
        # Reading a global can fail, and must not once the call's other operands are used up.
        if (self._budget < size and not depth) or any(type(address) is Global for address in call.arguments):
            return False
        return all(self._is_leaf(pc, self._profile(body), depth) for pc in range(body.header, body.end))

    def _is_leaf(self, pc: int, profile: Profile, depth: int) -> bool:
        instruction = self._image.instructions[pc]
        if type(instruction) is CreateFunction or type(writes(instruction)) is Scoped:
            return False
        if any(type(address) is Scoped and address.up > 8 for address in reads(instruction)):
            return False
        if type(instruction) is not Call:
            return True
        callee = (
            self.constant(instruction.callee)
            if type(instruction.callee) is Constant
            else profile.callees.get(pc)
        )
        if type(callee) is Builtin:
            return not callee.calls
        return callee is None or self._can_splice(instruction, callee, depth + 1)

    def _splice(self, call: Call, origin: Origin) -> None:
        body: Body = origin.callee
        self._budget -= body.end - body.header
        span = range(body.header, body.end)
        code = [self._image.instructions[pc] for pc in span]
        before = Origin(origin.pc, origin.calls, _FIRST_PATH)
        # The caller's slots do not change during the call, so it can share any that it does not store to.
        function = call.callee if type(call.callee) is Local else self._new_slot()
        check = FastPath((body,), "a")  # type: ignore[arg-type]
        self._add(
            Call(self._junk if function is call.callee else function, self._inline(check), (call.callee,)),
            before,
        )
        stored = set(map(writes, code))
        fresh = carried_slots(self._image.instructions, span)
        slots = []
        for index, value in enumerate([*call.arguments, *[self._default] * (body.local - body.arity)]):
            slot = value if type(value) is Local and Local(index) not in stored else self._new_slot()
            if index in fresh and slot is not value:
                self._add(Assign(value, slot), before)
            elif index not in fresh and type(value) is Local:  # another callee may want it
                self._add(Assign(value, self._junk), before)
            slots.append(slot.index)
        calls = (*origin.calls, Spliced(origin.pc, body, function.index, slots))
        # Nothing changes a scope during the call, so a slot that it reads often is read once.
        for address, count in Counter(
            address for instruction in code for address in reads(instruction)
        ).items():
            if type(address) is Scoped and count > 1:
                self._loaded[calls[-1], address] = self._load(address, Origin(body.header, calls))
        self._aim(self._copy(body, span, calls, call.dst), body.end, calls)

    def _inline(self, path: FastPath) -> Constant:
        """A built-in that is only ever this fast path."""
        self._extra_constants.append(Builtin(name="", arity=1, function=id, fast=(path,)))
        return Constant(len(self._image.constants) + len(self._extra_constants) - 1)

    def _load(self, address: Scoped, origin: Origin) -> Local:
        """Read an outer scope of the innermost spliced call, through its function."""
        load = FastPath((object,), f"a.scope{'[0]' * (address.up - 1)}[{address.index + 1}]")
        slot, function = self._new_slot(), Local(origin.calls[-1].function)
        self._add(Call(slot, self._inline(load), (function,)), Origin(origin.pc, origin.calls))
        return slot

    def _moved(self, instruction: Instruction, origin: Origin) -> Instruction:
        """The instruction over its spliced call's slots."""
        spliced = origin.calls[-1]

        def move(address: Address) -> Address:
            if type(address) is Local:
                return Local(spliced.slots[address.index])
            if type(address) is not Scoped:
                return address
            return self._loaded.get((spliced, address)) or self._load(address, origin)

        if type(instruction) is Call:
            return Call(
                move(instruction.dst), move(instruction.callee), tuple(map(move, instruction.arguments))
            )
        if type(instruction) is Assign:
            return Assign(move(instruction.src), move(instruction.dst))
        if type(instruction) is ConditionalJump:
            return ConditionalJump(move(instruction.condition), instruction.target)
        return Return(move(instruction.src)) if type(instruction) is Return else instruction

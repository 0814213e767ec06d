"""The steps of one translation, numbered from 0, with the small functions that it calls inlined.

An inlined call is ordinary code over extra slots, so the later passes need not know about it. Only functions
that call nothing further (or only such functions) are inlined: no compiled frame then ever runs above an
inlined call, and unwinding meets one only in the innermost frame.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from itertools import takewhile
from typing import Any, NamedTuple

from ....core.builtins import Builtin
from ....core.context import Image
from ....core.instructions import (
    Address,
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    FunctionHeader,
    Global,
    Jump,
    Local,
    Next,
    Return,
    Scoped,
    Yield,
    reads,
    target_of,
    writes,
)
from ....core.parts import Parts
from ....core.shapes import Use
from ....core.verifier import Body
from ..contracts import Narrowed
from ..passes import Pass
from ..profile import WIDTHS
from ..routes import Route
from ..sites import InlinedCall
from ..stack import INLINED_DEPTH
from ..translation import Shape
from .liveness import handler_at
from .selection import COROUTINE_ENDS, Selection
from .steps import EXITS, Known, Named, Op, Outer, Place, Step, keeps_shapes, may_call

_SMALL = 40  # the most instructions, or slots, of a function worth inlining
_LARGEST = 120  # with the calls inside it
_BUDGET = 400  # steps that one region may gain by inlining
_OPS = {
    **{Assign: Op.ASSIGN, Call: Op.CALL, ConditionalJump: Op.BRANCH, CreateFunction: Op.CREATE},
    **{FunctionHeader: Op.HEADER, Jump: Op.JUMP, Next: Op.NEXT, Return: Op.RETURN, Yield: Op.SUSPEND},
}


class _Call(NamedTuple):
    """The call whose instructions are being copied: the region's own, or an inlined one."""

    function: Selection
    inlined: tuple[InlinedCall, ...] = ()
    #: For an inlined one: where its result goes, the slots that the callers' handlers read, and a function
    #: that gives the slots that the callers need afterwards.
    dst: Place | None = None
    kept: frozenset[int] = frozenset()
    needed: Callable[[], set[int]] = set

    def slot(self, index: int) -> int:
        return self.inlined[-1].slots[index] if self.inlined else index

    def place(self, address: Address) -> Place:
        if type(address) is Local:
            return Local(self.slot(address.index)) if self.inlined else address
        if type(address) is Constant:
            return Known(self.function.image.constants[address.index])
        if type(address) is Global:
            return Named(self.function.image.keys[address.index])
        assert type(address) is Scoped
        return Outer(self.inlined[-1].function, address.up, address.index) if self.inlined else address

    def live_before(self, pc: int, but: Address | None = None) -> set[int]:
        own = self.function.live_before(pc) - {but.index if type(but) is Local else -1}
        return {*map(self.slot, own), *self.needed()}


class Layout:
    def __init__(
        self,
        image: Image,
        body: Body,
        start: int,
        shape: Shape,
        parts: Parts[Any, Any, Any],
        passes: Pass,
        *,
        most: int,
        warmup: int,
        check: Callable[[], None],
    ) -> None:
        self.steps: list[Step] = []
        self._select = cache(partial(Selection, parts=parts, passes=passes, warmup=warmup, check=check))
        self._budget = min(_BUDGET, most // 4) if Pass.INLINE_FUNCTIONS in passes else 0
        self._slots, self._most, self._check = body.local, most, check
        self._kept: dict[int, frozenset[int]] = {}
        #: Each exit, with a function that gives the slots that are live there.
        self._exits: list[tuple[Step, Callable[[], set[int]]]] = []
        self._ends = COROUTINE_ENDS if body.coroutine and not shape.yields else ()

        last = body.checkpoints.get(start, start)
        stop = last + 1 if shape is Shape.FRAGMENT and last > start else body.end
        small_handler = start == last and start in body.checkpoints and body.end - body.header < most // 4
        self._lay_out(_Call(self._select(image, body)), start, stop, shape, shape.yields or small_handler)
        mentioned = {slot for step in self.steps for slot in step.writes}
        if not shape.takes_frame:
            mentioned.update(range(body.arity))
        for step, live in self._exits:
            check()
            step.reads = sorted(live() & mentioned)

    def _lay_out(self, call: _Call, start: int, stop: int, shape: Shape, peel: bool) -> None:
        """Code that starts inside a loop would give that loop a second way in, which Python cannot write.

        With `peel`, a jump back past the start leads to another copy of the code, from the jump's target on.
        """
        body = call.function.body
        resumes = shape is Shape.RESUMED and start != body.header
        if resumes:
            resumed: Any = call.function.image.instructions[start]
            self._add(call, Step(Op.RESUME, start, (), dst=call.place(resumed.dst)))
        waiting: dict[int, list[Step]] = {start + resumes: []}
        while waiting:
            first = max(waiting)
            for jump in waiting.pop(first):
                jump.target = len(self.steps)
            left = self._most - len(self.steps)
            span = range(first, stop)
            for target, jumps in self._copy(call, span, max(left, 1)).items():
                if peel and target < first and len(self.steps) < self._most:
                    waiting.setdefault(target, []).extend(jumps)
                    continue
                for jump in jumps:
                    jump.target = len(self.steps)
                self._exit(call, Op.CONTINUE if target in span else Op.LEAVE, target)

    def _copy(self, call: _Call, span: range, most: int) -> dict[int, list[Step]]:
        """Add the steps from the start of `span` on. Gives the jumps to instructions that were not copied."""
        function = call.function
        chosen = function.reachable(span.start, span, most, () if call.inlined else self._ends)
        starts: dict[int, int] = {}
        jumps: dict[int, list[Step]] = {}
        for pc, following in zip(chosen, [*chosen[1:], None], strict=True):
            if not pc % 64:
                self._check()
            starts[pc] = len(self.steps)
            instruction = function.image.instructions[pc]
            if function.routes(pc) == ():
                self._exit(call, Op.COLD, pc)
            elif type(instruction) in self._ends and not call.inlined:
                self._exit(call, Op.LEAVE, pc)
            elif type(instruction) is Return and call.inlined:
                # Unwinding needs the function for as long as its call lasts.
                operands = [call.place(instruction.src), Local(call.inlined[-1].function)]
                self._add(call, Step(Op.ASSIGN, pc, call.inlined, operands, call.dst))
                if following is not None:
                    jumps.setdefault(span.stop, []).append(self._add(call, Step(Op.JUMP, pc, call.inlined)))
            else:
                step = self._instruction(call, pc, jumps)
                if (target := target_of(instruction)) is not None:
                    jumps.setdefault(target, []).append(step)
                if step.falls_through and following != pc + 1:
                    jumps.setdefault(pc + 1, []).append(self._add(call, Step(Op.JUMP, pc, call.inlined)))
        for target in jumps.keys() & starts.keys():
            for jump in jumps.pop(target):
                jump.target = starts[target]
        return jumps

    def _instruction(self, call: _Call, pc: int, jumps: dict[int, list[Step]]) -> Step:
        """Add its steps, and give the first. `jumps` gets any jump to a handler."""
        function = call.function
        instruction = function.image.instructions[pc]
        operands = [call.place(address) for address in reads(instruction)]
        dst = None if (address := writes(instruction)) is None else call.place(address)
        op, routes = _OPS[type(instruction)], function.routes(pc) or ()
        # A `for` can only store to a variable, and a `Yield` stores once it is entered again.
        direct = (
            None
            if op == Op.SUSPEND
            else self._new_slot()
            if op == Op.NEXT and type(dst) is not Local
            else dst
        )
        size = self._inlined_size(routes, len(call.inlined)) if op == Op.CALL else None
        callee, handler = None, function.routine_handler(pc)
        if handler:
            size, direct = None, self._new_slot()
        if size and (call.inlined or size <= self._budget):
            callee = self._select(routes[0][-1].image, routes[0][-1].callee)
            self._budget -= 0 if call.inlined else size
        step = Step(Op.ENTER if callee else op, pc, call.inlined, operands, None if callee else direct)
        step.routes, step.checkpoint = routes, pc in function.body.checkpoints
        step.profile, step.width = function.profile, function.profile.widths.get(pc, WIDTHS[0])
        self._add(call, step)
        if type(instruction) is Call:
            step.detail = instruction.keywords
            if callee:
                self._inline(call, step, callee, instruction)
            elif handler and direct:
                step.catches = True
                succeeded = self._add(call, Step(Op.SUCCEEDED, pc, (), [direct]))
                self._add(call, Step(Op.CAUGHT, pc, (), [direct], handler.dst))
                jumps.setdefault(handler.target, []).append(self._add(call, Step(Op.JUMP, pc, ())))
                succeeded.target = len(self.steps)
                self._add(call, Step(Op.ASSIGN, pc, (), [direct], dst))
        elif type(instruction) is CreateFunction:
            step.detail = function.image.program.bodies[instruction.header]
        elif op == Op.SUSPEND:
            self._add(call, Step(Op.RESUME, pc, (), dst=dst))
        elif direct is not dst and direct:
            self._add(call, Step(Op.ASSIGN, pc, (), [direct], dst))
        return step

    def _add(self, call: _Call, step: Step) -> Step:
        step.kept = call.kept
        if not call.inlined and (handler := handler_at(call.function.body, step.pc)):
            if handler.start not in self._kept:
                self._kept[handler.start] = frozenset(call.live_before(handler.target, but=handler.dst))
            step.kept = self._kept[handler.start]
        self.steps.append(step)
        return step

    def _exit(self, call: _Call, op: Op, pc: int) -> None:
        assert op in EXITS
        self.steps.append(step := Step(op, pc, call.inlined))
        self._exits.append((step, partial(call.live_before, pc)))

    def _new_slot(self) -> Local:
        self._slots += 1
        return Local(self._slots - 1)

    def _inlined_size(self, routes: tuple[Route, ...], depth: int) -> int | None:
        """None unless a site always calls one function, which is small and calls only others like it."""
        if len(routes) != 1 or not routes[0] or depth == INLINED_DEPTH:
            return None
        body, _, _, image = routes[0][-1]
        if image is None or body.scoped or body.coroutine or body.handlers or not body.header:
            return None
        if body.checkpoints != {body.header: body.header} or body.local > _SMALL:
            return None
        function: Selection = self._select(image, body)
        chosen = function.reachable(body.header, range(body.header, body.end), _SMALL + 1)
        if (size := len(chosen)) > _SMALL:
            return None
        for pc in chosen:
            instruction, inner = image.instructions[pc], function.routes(pc)
            if isinstance(instruction, CreateFunction | Next) or type(writes(instruction)) is Scoped:
                return None
            if any(type(address) is Scoped and address.up > 8 for address in reads(instruction)):
                return None
            if type(instruction) is Call and inner and may_call(inner):
                size += self._inlined_size(inner, depth + 1) or _LARGEST
                if size > _LARGEST:
                    return None
        return size

    def _method_read(self, caller: _Call, enter: Step) -> Step | None:
        """The step that read the callee as a method, if its object is sure to be in the same slot still."""
        callee, pc, written = enter.operands[0], enter.pc, set[int]()
        for step in reversed(self.steps[-_SMALL:-1]) if len(enter.routes[0]) == 2 else ():
            if pc in caller.function.targets or (step.pc, step.inlined) != (pc - 1, enter.inlined):
                break
            pc = step.pc
            written.update(step.writes)
            if step.dst == callee:
                path = step.routes[0][0].path if len(step.routes) == 1 and step.routes[0] else None
                if type(path) is not Narrowed or path.use is not Use.METHOD or step.op != Op.CALL:
                    break
                _, receiver, name = step.operands
                fixed = type(receiver) is Local and receiver.index not in written and type(name) is Known
                return step if fixed and type(callee) is Local else None
        return None

    def _stays(self, reading: Step) -> bool:
        between = takewhile(lambda step: step is not reading, reversed(self.steps[-_SMALL:-1]))
        return all(
            step.op == Op.ASSIGN or (step.op == Op.CALL and keeps_shapes(step.routes)) for step in between
        )

    def _is_quiet(self, function: Selection) -> bool:
        """Whether an inlined method can be looked up again from its object, at any point of its call."""
        body = function.body
        for pc in function.reachable(body.header, range(body.header, body.end), _SMALL):
            instruction, routes = function.image.instructions[pc], function.routes(pc) or ()
            if any(type(address) is Scoped for address in reads(instruction)):
                return False
            if not keeps_shapes(routes) and not (
                type(instruction) is Call
                and may_call(routes)
                and self._is_quiet(self._select(routes[0][-1].image, routes[0][-1].callee))
            ):
                return False
        return True

    def _inline(self, caller: _Call, enter: Step, function: Selection, instruction: Call) -> None:
        body, (route,) = function.body, enter.routes
        callee, *arguments = enter.operands
        stored = set(map(writes, function.image.instructions[body.header : body.end]))
        # The caller's slots do not change during the call, so it can share any that it does not store to.
        unchanged = route[-1].exact and not any(type(hop.callee) is Builtin and hop.path for hop in route)
        given: dict[int, Place] = dict(enumerate(arguments, body.arity - len(arguments))) if unchanged else {}
        reading, method = self._method_read(caller, enter), ""
        if reading and route[-1].exact:
            given[0] = reading.operands[1]
        slots = [
            shared
            if type(shared := given.get(index)) is Local and Local(index) not in stored
            else self._new_slot()
            for index in range(body.local)
        ]
        own = callee if type(callee) is Local and len(route) == 1 else self._new_slot()
        fills_own = own is not callee
        if reading and self._is_quiet(function) and self._stays(reading):
            _, receiver, name = reading.operands
            assert type(receiver) is Local and type(name) is Known
            own, method, reading.lazy, fills_own = receiver, name.value, True, False
        numbers = tuple(slot.index for slot in slots)
        inlined = InlinedCall(enter.pc, own.index, numbers, function.image, body, method)
        live = sorted(function.live_before(body.header))
        enter.detail = (enter.detail, inlined)
        enter.writes = [slots[index].index for index in live if slots[index] is not given.get(index)]
        enter.writes += [own.index] * fills_own

        def needed() -> set[int]:
            return {own.index, *caller.live_before(enter.pc + 1, but=instruction.dst), *enter.kept}

        call = _Call(function, (*caller.inlined, inlined), caller.place(instruction.dst), enter.kept, needed)
        for jump in self._copy(call, range(body.header, body.end), _SMALL).get(body.end, ()):
            jump.target = len(self.steps)

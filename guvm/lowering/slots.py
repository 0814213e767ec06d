"""Turning an operand stack into locals, or into a run-time value where its depth is not known.

Within straight-line code the top of the stack is only a list of addresses, so a push emits nothing. Those
values are *settled*, into one local for each depth or onto the run-time stack, wherever paths meet.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

from attrs import astuple, frozen, has

from ..core.errors import PluginError
from ..core.generics import V
from ..core.instructions import Address, Constant, Global, Local, Scoped
from .builder import Code, Label
from .operands import Operands
from .stack import OperandStack, Underflow
from .survey import MAX_OPERANDS, Survey, bit

_UNSETTLED = 32  # at most, between instructions, since each store looks through them


def _text(instruction: Any) -> str:
    own = getattr(instruction, "__dict__", {}).values()
    operands = astuple(instruction, recurse=False) if has(type(instruction)) else own
    return " ".join([instruction.mnemonic, *map(str, operands)])


def lower_stack(
    code: Code[V],
    instructions: Sequence[Any],
    positions: Sequence[int],
    *,
    outside: Callable[[OperandStack[V]], None],
    end: Callable[[OperandStack[V]], None] | None = None,
    function: Any = None,
    text: Callable[[Any], str] = _text,
) -> None:
    """Finish `code` with a stack machine's instructions, each of which has a method `lower(stack)`.

    positions  for each instruction, an offset into the source
    outside    lowers what happens when the counter leaves the list; it must return or fail, and not pop
    end        the same for a counter just past the last instruction, if that differs; it may pop
    function   is passed on as `stack.function`
    text       an instruction as tools should list it

    The machine's own plugin must offer `OPERAND_DOMAIN` and `OPERAND_BUILTINS`. In its `show_state`,
    `view.note.counter` is the instruction's index and `view.note.operands(view)` the stack, bottom first.
    """
    parts = code.builder._parts
    if Operands not in parts.domains or f"{code.builder._plugin}.operands_new" not in parts.builtins:
        raise PluginError(
            "lower_stack needs the machine's plugin to offer OPERAND_DOMAIN and OPERAND_BUILTINS"
        )
    steps = [*instructions, SimpleNamespace(lower=end or outside)]
    survey = Survey(code, function, steps, len(instructions) - (end is None))
    if survey.excessive is not None:
        message = (
            f"too many operands for a source of this size; the size limit for one use is {MAX_OPERANDS:,}"
        )
        raise code.builder.source.error(message, positions[survey.excessive])
    stack = _Slots(code, survey)
    for counter, step in enumerate(steps):
        listed = counter < len(instructions)
        at = positions[counter] if listed else positions[-1] if positions else code.at
        stack.lower(counter, at, step.lower, text(step) if listed and code.builder.tracing else "")
    stack.lower_exits(outside)


@frozen
class _Note:
    """Where the stack is before one instruction."""

    counter: int
    slots: Sequence[Local]
    depth: int
    whole: Local | None

    def operands(self, view: Any) -> list[Any]:
        return list(view.read(self.whole) if self.whole else map(view.read, self.slots[: self.depth]))


class _Slots(OperandStack):
    def __init__(self, code: Code, survey: Survey) -> None:
        super().__init__(code.builder, survey.function)
        self._code, self._survey = code, survey
        self._labels = {target: Label() for target in survey.targets}
        #: The jumps that leave the list: a label, a position and the counter.
        self._exits: list[tuple[Label, int, int]] = []
        self._whole = None if survey.static else code.local()
        self._slots: list[Local] = []
        self._depth_of: dict[int, int] = {}  # by a slot's id
        #: The stack is this many settled values, or the run-time stack, and then `_top`.
        self._settled = 0
        self._top: list[Address] = []
        #: The temporaries that this instruction started with, by id, and the first that it has not tried.
        self._busy: set[int] = set()
        self._untried = 0
        #: The temporary that the latest core instruction filled, if that can still be redirected.
        self._result: Address | None = None
        self._set_globals = 0
        self._careful = False
        if self._whole:
            code.call(self._whole, "operands_new")

    def lower(self, counter: int, at: int, step: Callable[[OperandStack], None], text: str) -> None:
        code, survey, depth = self._code, self._survey, self._survey.depths[counter]
        if depth is None:
            if text:  # never reached, but a listing shows it
                code.at = at
                code.mark(text, _Note(counter, (), 0, None))
                code.return_(code.temporary(0))
            return
        if counter in self._labels:
            code.place(self._labels[counter])
            self._settled, self._result = depth, None
            self._set_globals = survey.set_globals.get(counter, 0)
        code.at, self.counter, self._careful = at, counter, counter in survey.careful
        self._busy, self._untried = set(map(id, self._top)), 0
        start = len(code._instructions)
        if text:
            code.mark(text, _Note(counter, self._slots, depth, self._whole))
        try:
            step(self)
        except Underflow:
            self.call("operands_new")
            self.fail("operands_pop", self.pop())
        if text or counter + 1 in self._labels or len(self._top) > _UNSETTLED:
            self._settle()
        if text and start == len(code._instructions):  # or a jump to the next mark would show this one too
            code.assign(code.temporary(0), code.temporary(0))

    def lower_exits(self, outside: Callable[[OperandStack], None]) -> None:
        for label, at, counter in self._exits:
            self._code.at, self.counter = at, counter
            self._code.place(label)
            self._settled, self._result, self._set_globals, self._untried = 0, None, 0, 0
            outside(self)

    def _fresh(self) -> Local:
        """A temporary, for the core instruction that comes next."""
        while id(found := self._code.temporary(self._untried)) in self._busy:
            self._untried += 1
        self._untried += 1
        self._result = found
        return found

    def _copy(self, value: Address) -> Local:
        self._code.assign(copy := self._fresh(), value)
        return copy

    def _protect(self, changes: Callable[[Address], bool]) -> None:
        """Read the unsettled values that are about to change."""
        for index, value in enumerate(self._top):
            if changes(value):
                self._top[index] = self._copy(value)

    def _slot(self, depth: int) -> Local:
        while len(self._slots) <= depth:
            self._slots.append(slot := self._code.local())
            self._depth_of[id(slot)] = len(self._slots) - 1
        return self._slots[depth]

    def _displaced(self, value: Address) -> bool:
        """Whether this is a slot that settling will give another value."""
        index = self._depth_of.get(id(value), -1) - self._settled
        return 0 <= index < len(self._top) and self._top[index] is not value

    def _settle(self) -> None:
        code = self._code
        if self._whole:
            for value in self._top:
                code.call(self._whole, "operands_push", self._whole, value)
        else:
            self._protect(self._displaced)
            for value in self._top:
                if (slot := self._slot(self._settled)) is not value:
                    code.assign(slot, value)
                self._settled += 1
        self._top, self._result = [], None

    def _label(self, target: int) -> Label:
        if target in self._labels:
            return self._labels[target]
        self._exits.append((label := Label(), self._code.at, target))
        return label

    @property
    def depth(self) -> int | None:
        return None if self._whole else self._settled + len(self._top)

    def push(self, value: Address) -> None:
        if type(value) is Global and not self._set_globals & bit(value):
            self._set_globals |= bit(value)
            value = self._copy(value)  # if it is unset, this is where and when the run must fail
        self._top.append(value)

    def pop(self) -> Address:
        if self._top:
            value = self._top.pop()
        elif self._whole:
            self._code.call(value := self._fresh(), "operands_pop", self._whole)
        elif self._settled:
            self._settled -= 1
            value = self._slot(self._settled)
        else:
            raise Underflow
        return self._copy(value) if self._careful and type(value) is not Constant else value

    def pop_many(self, count: int) -> list[Address]:
        if not self._whole and count > self._settled + len(self._top):
            raise Underflow
        return super().pop_many(count)

    def store(self, dst: Address) -> None:
        value = self.pop()
        self._protect(lambda other: other == dst)
        if value is self._result and not any(other is value for other in self._top):
            self._code._redirect(dst)
        else:
            self._code.assign(dst, value)
        self._result = None
        self._set_globals |= bit(dst)

    def call(self, callee: Address | str, *arguments: Address) -> None:
        if self._top and self.builder._runs_scripts(callee):
            self._protect(lambda value: type(value) is Global or type(value) is Scoped)
        self._code.call(result := self._fresh(), callee, *arguments)
        self._top.append(result)

    def create(self, function: Code) -> None:
        self._code.create(result := self._fresh(), function)
        self._top.append(result)

    def jump(self, target: int) -> None:
        self._settle()
        self._code.jump(self._label(target))

    def jump_if(self, condition: Address, target: int) -> None:
        if self._top and id(condition) in self._depth_of:
            condition = self._copy(condition)
        self._settle()
        self._code.jump_if(condition, self._label(target))

    def return_(self, value: Address) -> None:
        self._code.return_(value)
        self._top, self._result = [], None

    def whole(self) -> Address:
        self._settle()
        assert self._whole, "the survey saw this call"
        return self._whole

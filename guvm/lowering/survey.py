"""A dry run of a stack machine's instructions: what is reached, at what depth, and where it jumps."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import Any

from ..core.errors import Error, PluginError, describe_fault
from ..core.instructions import Address, Global, Local
from .builder import Code
from .stack import OperandStack, Underflow

MAX_DEPTH = 1 << 14  # every call would allocate this many slots
MAX_OPERANDS = 1 << 16
_TRACKED = 512  # globals, so that a set of them is a short integer
_ANY = Local(0)


def bit(address: Address) -> int:
    """A global's place in a set of globals; 0 for any other address."""
    return 1 << address.index if type(address) is Global and address.index < _TRACKED else 0


class _Unknown(Exception):
    """The depth is not the same each time some instruction runs."""


class Survey(OperandStack):
    """`steps` are the instructions, then one for the end. Jumps may go up to `last`."""

    def __init__(self, code: Code, function: Any, steps: Sequence[Any], last: int) -> None:
        super().__init__(code.builder, function)
        self._steps, self._last = steps, last
        #: Whether the stack can live in locals.
        self.static = True
        #: The instruction that names more operands than a source of this size can, if one does.
        self.excessive: int | None = None
        allowance = self.builder._operands_left
        try:
            self._walk()
        except _Unknown:
            self.static, self.excessive, self.builder._operands_left = False, None, allowance
            self._walk()
        #: For each jump target: the globals that are sure to be set on arrival.
        self.set_globals = self._flow()
        del self._jumps, self._stops, self._touched  # the code that comes next needs the room

    def _walk(self) -> None:
        #: Before each instruction; `None` where it is never reached.
        self.depths: list[int | None] = [None] * len(self._steps)
        self.targets: set[int] = set()
        #: The instructions that go on after a store, a script's call or a jump, any of which could change
        #: what they popped.
        self.careful: set[int] = set()
        self._jumps: dict[int, tuple[int, ...]] = {}
        self._stops: set[int] = set()
        self._touched: dict[int, int] = {}
        self._pending: list[int] = []
        self._depth = 0
        self._arrive(0)
        while self._pending:
            self.counter = counter = self._pending.pop()
            self._depth, self._changed = self.depths[counter] or 0, False
            try:
                self._steps[counter].lower(self)
            except Underflow:
                self._stops.add(counter)
            except (Error, _Unknown, MemoryError):
                raise
            except Exception as error:
                name = getattr(self._steps[counter], "mnemonic", "at the end")
                raise PluginError(
                    f"lowering the instruction {name} raised {describe_fault(error)}"
                ) from error
            if counter not in self._stops:
                if counter + 1 == len(self._steps):
                    raise PluginError("the end of an instruction list must return or fail")
                self._arrive(counter + 1)

    def _arrive(self, counter: int) -> None:
        depth = self._depth if self.static else 0
        if self.depths[counter] is None and depth <= MAX_DEPTH:
            self.depths[counter] = depth
            self._pending.append(counter)
        elif self.depths[counter] != depth:
            raise _Unknown

    def _flow(self) -> dict[int, int]:
        known, pending = {0: 0}, [0]
        effort = 4 * len(self._steps)

        def meet(target: int, found: int) -> None:
            found &= known.get(target, found)
            if known.get(target) != found:
                known[target] = found
                heappush(pending, target)

        while pending and self.targets:
            counter = heappop(pending)
            found = known[counter]
            while True:
                if (effort := effort - 1) < 0:
                    return {}  # tangled jumps; knowing nothing only costs copies
                for target in self._jumps.get(counter, ()):
                    meet(target, found)
                if counter in self._stops:
                    break
                found |= self._touched.get(counter, 0)
                counter += 1
                if counter in self.targets:
                    meet(counter, found)
                    break
        return known

    def _use(self, address: Address = _ANY) -> None:
        if self._changed:
            self.careful.add(self.counter)
        if found := bit(address):
            self._touched[self.counter] = self._touched.get(self.counter, 0) | found

    @property
    def depth(self) -> int | None:
        return self._depth if self.static else None

    def push(self, value: Address) -> None:
        self._use(value)
        self._depth += 1

    def pop(self) -> Address:
        if self.static and not self._depth:
            raise Underflow
        self._depth -= 1
        return _ANY

    def pop_many(self, count: int) -> list[Address]:
        if self.static and count > self._depth:
            raise Underflow
        if count > 3:  # any instruction's own text pays for a few
            self.builder._operands_left -= count
        if self.builder._operands_left < 0 or count > MAX_OPERANDS:
            self.excessive = self.counter if self.excessive is None else self.excessive
            raise Underflow
        self._depth -= count
        return [_ANY] * count

    def store(self, dst: Address) -> None:
        self.pop()
        self._use(dst)
        self._changed = True

    def call(self, callee: Address | str, *arguments: Address) -> None:
        self.push(_ANY)
        self._changed |= self.builder._runs_scripts(callee)

    def create(self, function: Code) -> None:
        self.push(_ANY)

    def jump(self, target: int) -> None:
        self.jump_if(_ANY, target)
        self._stops.add(self.counter)

    def jump_if(self, condition: Address, target: int) -> None:
        self._use()
        self._changed = True
        if 0 <= target <= self._last:
            self.targets.add(target)
            self._jumps[self.counter] = (*self._jumps.get(self.counter, ()), target)
            self._arrive(target)

    def return_(self, value: Address) -> None:
        self._use()
        self._stops.add(self.counter)

    def whole(self) -> Address:
        if self.static:
            raise _Unknown
        return _ANY

"""Matching in pure Python, for a host without the package `regex`, and with the interface of that."""

from __future__ import annotations

from collections.abc import Iterator
from time import thread_time
from typing import Any

from attrs import frozen

from . import steps as s
from .steps import Characters, Compiler, either

_STEPS_PER_LOOK, _TABLE_BYTES = 2000, 5000
_WORD = Characters(lambda each: each.isascii() and (each.isalnum() or each == "_"))


@frozen
class Found:
    regs: tuple[tuple[int, int], ...]
    lastindex: int | None

    def span(self) -> tuple[int, int]:
        return self.regs[0]

    def end(self) -> int:
        return self.regs[0][1]


class Program:
    def __init__(self, text: str, groups: int, ascii: bool, weight: int) -> None:
        compiler = Compiler(text, groups)
        self.steps = [*either(compiler.branches("a" * ascii)[0]), (s.END,)]
        # The last register is for the group that closed last.
        self.groups, self.registers = groups, compiler.registers + 1
        self.size = _TABLE_BYTES * len({id(step[1]) for step in self.steps if step[0] in (s.ONE, s.RUN)})
        self._stride = max(_STEPS_PER_LOOK // weight, 8)

    def _look(self, deadline: float) -> int:
        if thread_time() > deadline:
            raise TimeoutError("regex timed out")
        return self._stride

    def match(self, text: Any, start: int, end: int, timeout: float) -> Found | None:
        return self._find(text, start, start, end, thread_time() + timeout)

    def fullmatch(self, text: Any, start: int, end: int, timeout: float) -> Found | None:
        return self._find(text, start, start, end, thread_time() + timeout, reach=end)

    def search(self, text: Any, start: int, end: int, timeout: float) -> Found | None:
        return self._find(text, start, end, end, thread_time() + timeout)

    def finditer(self, text: Any, start: int, end: int, timeout: float) -> Iterator[Found]:
        deadline, reach = thread_time() + timeout, 0
        while found := self._find(text, start, end, end, deadline, reach):
            yield found
            begun, start = found.regs[0]
            reach = start + (begun == start)
            self._look(deadline)

    def _find(
        self, text: Any, first: int, last: int, end: int, deadline: float, reach: int = 0
    ) -> Found | None:
        """The first match that starts from `first` to `last`, and does not end before `reach`."""
        steps, registers = self.steps, [-1] * self.registers
        # A way not yet tried is a step, a position, and the last position to try it at. A register's earlier
        # value is kept here too, with the register's number made negative.
        trail: list[tuple[int, int, int]] = [(0, first, last)]
        budget = self._stride

        def assign(register: int, value: int) -> None:
            trail.append((~register, registers[register], 0))
            registers[register] = value

        while trail:
            pc, at, bound = trail.pop()
            if pc < 0:
                registers[~pc] = at
                continue
            if not pc:
                registers[0] = at
            if bound < at:
                trail.append((pc, at - 1, bound))
            elif bound > at and (not pc or steps[pc - 1][1][text[at]]):  # A lazy run goes on if it can.
                trail.append((pc, at + 1, bound))
            while True:
                if (budget := budget - 1) < 0:
                    budget = self._look(deadline)
                step = steps[pc]
                kind, pc = step[0], pc + 1
                if kind == s.ONE:
                    if at >= end or not step[1][text[at]]:
                        break
                    at += 1
                elif kind == s.RUN:
                    _, wanted, least, most, lazy = step
                    begun, stop = at, min(end, at + (least if lazy else most))
                    while at < stop and wanted[text[at]]:
                        at += 1
                        if (budget := budget - 1) < 0:
                            budget = self._look(deadline)
                    if at < begun + least:
                        break
                    if not lazy and at > begun + least:
                        trail.append((pc, at - 1, begun + least))
                    elif lazy and at < (stop := min(end, begun + most)) and wanted[text[at]]:
                        trail.append((pc, at + 1, stop))
                elif kind == s.TRY:
                    trail.append((pc + step[1] - 1, at, at))
                elif kind == s.JUMP:
                    pc += step[1] - 1
                elif kind == s.OPEN:
                    assign(step[1], at)
                elif kind == s.CLOSE:
                    assign(2 * step[2], registers[step[1]])
                    assign(2 * step[2] + 1, at)
                    assign(len(registers) - 1, step[2])
                elif kind == s.ENTER:
                    assign(step[1], 0)
                    assign(step[1] + 1, -1)
                elif kind == s.LOOP:
                    _, count, least, most, lazy, length = step
                    rounds, after = registers[count], pc + length - 1
                    if rounds >= least and (rounds >= most or registers[count + 1] == at):
                        pc = after
                        continue
                    if rounds >= least and not lazy:
                        trail.append((after, at, at))
                    assign(count, rounds + 1)
                    assign(count + 1, at if rounds >= least else -1)
                    if rounds >= least and lazy:
                        trail.append((pc, at, at))
                        pc = after
                elif kind == s.MARK:
                    assign(step[1], at)
                    assign(step[1] + 1, len(trail) + 1)
                elif kind == s.CUT:
                    height = registers[step[1] + 1]
                    budget -= len(trail) - height >> 2
                    trail[height:] = [each for each in trail[height:] if each[0] < 0]
                    at = registers[step[1]] if step[2] else at
                elif kind == s.BACK:
                    if (at := at - step[1]) < 0:
                        break
                elif kind == s.AT:
                    if step[1] == r"\K":
                        assign(0, at)
                    elif not (at == first if step[1] == r"\G" else _is_at(step[1], text, at, end)):
                        break
                elif kind == s.SAME:
                    begun, stop = registers[step[1] : step[1] + 2]
                    earlier, here = text[begun:stop], text[at : min(at + stop - begun, end)]
                    budget -= len(earlier) >> 4
                    if stop < 0 or (earlier.lower() != here.lower() if step[2] else earlier != here):
                        break
                    at += stop - begun
                elif kind == s.IF:
                    pc += 0 if registers[step[1] + 1] >= 0 else step[2] - 1
                elif kind == s.FAIL or at < reach:
                    break
                else:
                    registers[1], edges = at, slice(0, 2 * self.groups + 2)
                    spans = zip(registers[edges][::2], registers[edges][1::2], strict=True)
                    return Found(tuple(spans), registers[-1] if registers[-1] > 0 else None)
        return None


def _is_at(place: str, text: Any, at: int, end: int) -> bool:
    newline = "\n" if type(text) is str else 10
    if place in (r"\b", r"\B"):
        return ((at > 0 and _WORD[text[at - 1]]) != (at < end and _WORD[text[at]])) == (place == r"\b")
    if place[0] == "^" or place == r"\A":
        return not at or (place == "^m" and text[at - 1] == newline)
    return at == end or (place != r"\Z" and (place == "$m" or at == end - 1) and text[at] == newline)

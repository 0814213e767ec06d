"""From a finished `Builder` to a program: labels, captures and handlers become numbers."""

from __future__ import annotations

from typing import Any

from ..core.errors import PluginError
from ..core.generics import V
from ..core.instructions import (
    ConditionalJump,
    CreateFunction,
    FunctionHeader,
    Handler,
    Instruction,
    Jump,
    Local,
    Next,
)
from ..core.program import Names, Program
from .builder import Builder, Code, Label


def build_program(builder: Builder[V]) -> Program[V]:
    """Lay the functions end to end, and verify the result."""
    instructions: list[Instruction] = []
    positions: list[int] = []
    names, marks = {}, {}
    _pass_captures_down(builder._functions)
    for code in builder._functions:
        code._header = len(positions)
        positions += code._positions
        code._positions.clear()  # a large program's next tables need the room
        names[code._header] = Names(*code._names, code._qualified, code._hidden)
        if code._marks:
            marks.update({code._header + offset: found for offset, found in code._marks.items()})
    for code in builder._functions:
        items = code._instructions
        for offset, item in enumerate(items):
            if item is None or type(item) is tuple:
                items[offset] = _resolve(code, item)
        instructions += items
        code._instructions.clear()
    builder._functions.clear()  # they and the builder refer to each other
    tables = (builder._values, list(builder._globals), names, marks, builder.module, builder.library)
    return Program(
        builder._parts.machine,
        builder.source,
        instructions,
        positions,
        *tables,
        frozenset(builder._fallbacks),
        frozenset(builder._wanted),
        builder.mode,
    )


def _pass_captures_down(functions: list[Code]) -> None:
    """Each function between a slot's owner and its user must capture it too."""
    pending = [(code, key) for code in functions for key in code._captures]
    while pending:
        code, key = pending.pop()
        if code is code.builder.main:
            raise PluginError(
                f"a slot of {key[0]._names[0]!r} is captured by a function that is not inside it"
            )
        for creator in code._creators:
            if creator is not key[0] and key not in creator._captures:
                creator._captures[key] = creator.local(key[0]._names[1].get(key[1], ""))
                pending.append((creator, key))


def _resolve(code: Code, item: Any) -> Instruction:
    if item is None:
        captured = tuple(slot.index for slot in (*code._captures.values(), *code._received))
        sizes = (len(code.parameters), code._local, code._scoped)
        return FunctionHeader(*sizes, code._signature, captured, code._coroutine, _handler_table(code))
    address, target, *more = item
    if isinstance(target, Code):
        slots = [code.capture(owner, Local(index)) for owner, index in target._captures]
        return CreateFunction(address, target._header, (*slots, *more))
    if more:
        return Next(address, more[0], _pc(code, target))
    return Jump(_pc(code, target)) if address is None else ConditionalJump(address, _pc(code, target))


def _pc(code: Code, label: Label) -> int:
    if label._offset is None:
        raise PluginError(f"the function {code._names[0]!r} jumps to a label that was never placed")
    return code._header + label._offset


def _handler_table(code: Code) -> tuple[Handler, ...]:
    if not code._handlers:
        return ()
    ends = [*(start for start, _ in code._handlers[1:]), len(code._instructions)]
    return tuple(
        Handler(code._header + start, code._header + end, _pc(code, handler[0]), handler[1])
        for (start, handler), end in zip(code._handlers, ends, strict=True)
        if handler and start < end
    )

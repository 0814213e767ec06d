"""From assembly lines to core instructions: only names are left to resolve."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from attrs import evolve

from guvm import PluginError
from guvm.plugin import Address, Builder, Code, Label, Scoped, Source, suggest

from .syntax import Definition, Line, Operand, parse

_FARTHEST = 1024  # scopes up; the verifier allows no more


def translate(source: Source, builder: Builder) -> None:
    definitions = parse(source)
    if not definitions:
        builder.main.return_(builder.constant(None))
        return
    main = definitions[0]
    if main.parameters or main.optional:
        raise source.error("the first function is the main one, and takes no arguments", main.at)
    if main.coroutine or main.hidden:
        raise source.error("the main function cannot be a coroutine, or hidden", main.at)
    functions: dict[str, _Function] = {}
    for definition in definitions:
        if definition.name in functions:
            raise source.error(f"the function {definition.name!r} is defined twice", definition.at)
        functions[definition.name] = _Function(builder, definition, functions)
    for function in functions.values():
        for line in function.definition.lines:
            if line.kind == "create":
                function.find(functions, line.name, "function", line.at).creator = function
    for function in functions.values():
        for line in function.definition.lines:
            function.lower(line)
    if main.implicit and not (main.lines and main.lines[-1].kind in ("return", "goto")):
        builder.main.return_(builder.constant(None))


class _Function:
    def __init__(self, builder: Builder, definition: Definition, functions: dict[str, _Function]) -> None:
        self.builder, self.definition, self.functions = builder, definition, functions
        self.creator: _Function | None = None
        self.code = code = self._declare() if functions else builder.main
        declared = {*definition.parameters, *definition.local}
        local = [*definition.local, *(name for name in definition.captured if name not in declared)]
        slots = [*code.parameters, *map(code.local, local), *map(code.scoped, definition.scoped)]
        names = [*definition.parameters, *local, *definition.scoped]
        self.slots: dict[str, Address] = self._table(
            ((n, s, definition.at) for n, s in zip(names, slots, strict=True))
        )
        self.labels = self._table(
            (line.name, Label(), line.at) for line in definition.lines if line.kind == "label"
        )
        code.receive([self.find(self.slots, name, "slot", definition.at) for name in definition.captured])

    def _declare(self) -> Code:
        given = self.definition
        parameters: Any = given.parameters
        if given.optional is not None:
            by_slot = dict(zip(given.parameters, given.signature.parameters, strict=False))
            optional = tuple(self.find(by_slot, name, "parameter", given.at) for name in given.optional)
            if len(given.signature.parameters) != len(given.parameters):
                raise self.builder.source.error("a parameter with * or ** needs a name", given.at)
            parameters = evolve(given.signature, optional=optional)
        return self.builder.function(
            given.name, parameters, given.at, coroutine=given.coroutine, hidden=given.hidden
        )

    def _table(self, entries: Iterable[tuple[str, Any, int]]) -> dict[str, Any]:
        table = {}
        for name, value, at in entries:
            if name in table:
                raise self.builder.source.error(f"{name!r} is declared twice", at)
            table[name] = value
        return table

    def find(self, table: dict[str, Any], name: str, what: str, at: int) -> Any:
        if name not in table:
            raise self.builder.source.error(f"there is no {what} {name!r}{suggest(name, table)}", at)
        return table[name]

    def lower(self, line: Line) -> None:
        code = self.code
        code.at = line.at
        if line.kind == "label":
            code.place(self.labels[line.name])
            return
        if line.kind == "catch":
            slot: Any = line.dst and self._address(line.dst)
            code.handler = slot and (self.find(self.labels, line.name, "label", line.at), slot)
            return
        if self.builder.tracing:
            code.mark(self.builder.source.text[line.at : line.at + 200].partition("\n")[0].strip())
        operands = [self._address(operand) for operand in line.operands]
        if line.kind == "goto":
            code.jump(self.find(self.labels, line.name, "label", line.at))
        elif line.kind == "if":
            code.jump_if(operands[0], self.find(self.labels, line.name, "label", line.at))
        elif line.kind == "return":
            code.return_(operands[0])
        else:
            dst = self._address(line.dst) if line.dst else code.temporary(0)
            if line.kind == "create":
                code.create(dst, self.functions[line.name].code, operands)
            elif line.kind == "assign":
                code.assign(dst, operands[0])
            elif line.kind == "next":
                code.next(dst, operands[0], self.find(self.labels, line.name, "label", line.at))
            elif line.kind == "yield":
                code.yield_(dst, operands[0])
            else:
                code.call(dst, *operands, keywords=line.keywords)

    def _address(self, operand: Operand) -> Address:
        builder, value = self.builder, operand.value
        if operand.kind == "value":
            return builder.constant(value)
        if operand.kind == "literal":
            return builder.literal(value, operand.at)
        if operand.kind == "scoped":
            return self._outer(operand)
        if operand.kind == "builtin":
            try:
                return builder.builtin(value)
            except PluginError as error:
                raise builder.source.error(error.message, operand.at) from None
        return self.slots[value] if operand.kind == "name" and value in self.slots else builder.global_(value)

    def _outer(self, operand: Operand) -> Address:
        owner_name, name = operand.value.split(".")
        owner = self.find(self.functions, owner_name, "function", operand.at)
        slot = owner.slots.get(name)
        if not isinstance(slot, Scoped):
            raise self.builder.source.error(f"{owner_name} has no scoped slot {name!r}", operand.at)
        around: _Function | None = self
        for up in range(_FARTHEST):
            if around is owner:
                return Scoped(up, slot.index)
            around = around and around.creator
        raise self.builder.source.error(f"{owner_name} does not create this function", operand.at)

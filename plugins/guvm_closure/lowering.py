"""Each function becomes a core function of one packed argument, since counts are computed at run time."""

from __future__ import annotations

from guvm.plugin import Builder, OperandStack, Source, lower_stack

from .bytecode import Unit, fail
from .syntax import parse

_FIELDS = ("fns", "consts", "params", "locals", "local_refs", "frees", "names", "instructions")


def translate(source: Source, builder: Builder) -> None:
    units = [Unit(parse(builder, _FIELDS), builder.main)]
    for unit in units:  # which grows, so that no nesting needs recursion
        for index, inner in enumerate(unit.definition.functions):
            unit.functions.append(Unit(inner, builder.function(f"fns[{index}]", [""], inner.at)))
        units += unit.functions
        _declare(unit)
        instructions, positions = unit.definition.instructions, unit.definition.positions
        lower_stack(unit.code, instructions, positions, outside=_outside, end=_end, function=unit)


def _declare(unit: Unit) -> None:
    """Every variable is a reference, because a reference knows whether it is set."""
    definition, code = unit.definition, unit.code
    code.at = definition.at
    given = definition.locals[: definition.parameters] if code.parameters else []
    arguments = {name: index for index, name in enumerate(given, 1)}
    for name in dict.fromkeys([*definition.locals, *definition.references]):
        value = None
        if name in arguments:
            code.call(
                value := code.temporary(0), "item", *code.parameters, code.builder.constant(arguments[name])
            )
        unit.declare_reference(name, value)


def _end(stack: OperandStack) -> None:
    if stack.depth is None:
        stack.call("top", stack.whole())
    elif not stack.depth:
        stack.push(stack.builder.constant(None))
    stack.return_(stack.pop())


def _outside(stack: OperandStack) -> None:
    fail(stack, "the jump leaves its function")  # only another plugin's instruction can jump

"""From a file's functions to core functions."""

from __future__ import annotations

from guvm.plugin import Builder, OperandStack, Source, lower_stack
from guvm_closure import bytecode

from .functions import Unit
from .instructions import INSTRUCTIONS, AllocClosure, Close, Goto, LoadFunc, LoadToClose, PushRef

_FIELDS = (
    "functions",
    "constants",
    "parameter_count",
    "local_vars",
    "local_ref_vars",
    "free_vars",
    "names",
    "instructions",
)
_NATIVES = ("core.print", "core.input", "mitscript.intcast")
_UNNAMED = 1 << 16  # parameters in one file; each takes a slot, but no source text
_BUNDLED = frozenset(INSTRUCTIONS)


def translate(source: Source, builder: Builder) -> None:
    units = _units(builder, bytecode.parse(builder, _FIELDS))
    for unit in units:
        _pair(unit)
    meets_bare = any(type(found) is LoadFunc for unit in units for found in unit.definition.instructions)
    for unit in units:
        unit.meets_bare = meets_bare
        unit.declare()
        instructions, positions = unit.definition.instructions, unit.definition.positions
        end = _finish if unit is units[0] else _run_off
        lower_stack(unit.code, instructions, positions, outside=_outside, end=end, function=unit)


def _units(builder: Builder, top: bytecode.Definition) -> list[Unit]:
    """The functions that have code, the top one first."""
    units, spare = [Unit(top, builder.main)], _UNNAMED
    for unit in units:  # which grows, so that no nesting needs recursion
        for index, inner in enumerate(unit.definition.functions):
            if unit is units[0] and index < len(_NATIVES):
                unit.functions.append(Unit(inner, unit.code, _NATIVES[index]))
                continue
            shared = set(inner.references)  # those are shown by their references
            names = ["" if name in shared else name for name in inner.locals[: inner.parameters]]
            unnamed = inner.parameters - len(names)
            if (spare := spare - unnamed) < 0:
                message = f"too many parameters that local_vars does not name: the size limit is {_UNNAMED:,}"
                raise builder.source.error(message, inner.at)
            units.append(
                Unit(inner, builder.function(f"functions[{index}]", names + [""] * unnamed, inner.at))
            )
            unit.functions.append(units[-1])
    return units


def _pair(unit: Unit) -> None:
    """Find each function that is closed as soon as it is loaded, so that it never exists bare."""
    instructions = unit.definition.instructions
    if not _BUNDLED.issuperset(map(type, instructions)):
        return  # another plugin's instruction could jump anywhere
    targets = {index + found.distance for index, found in enumerate(instructions) if isinstance(found, Goto)}
    start = None
    for index, found in enumerate(instructions):
        if type(found) is LoadFunc and 0 <= found.index < len(unit.functions):
            start = index
        elif index in targets or type(found) is not PushRef:
            if start is not None and index not in targets and type(found) is AllocClosure:
                function = instructions[start].index
                if found.count == index - start - 1 == len(unit.functions[function].frees):
                    instructions[start], instructions[index] = LoadToClose(function), Close(found.count)
            start = None


def _finish(stack: OperandStack) -> None:
    stack.return_(stack.builder.constant(None))


def _run_off(stack: OperandStack) -> None:
    bytecode.fail(stack, "the function ended without return")


def _outside(stack: OperandStack) -> None:
    bytecode.fail(stack, "the jump leaves its function")

"""The Python for one block of core instructions, given what is known at its start."""

from __future__ import annotations

from typing import Any

from ...core.builtins import Builtin
from ...core.context import Function
from ...core.instructions import Assign, Call, ConditionalJump, CreateFunction, FunctionHeader, Jump, Return
from ..calls import invoke
from ..run import Run
from . import paths
from .facts import BOOLEAN, UNKNOWN, Fact
from .lines import TICK, Block, Exit, Line, Stop
from .paths import Operation
from .region import Region
from .terms import FALSE, TRUE, Term, learn
from .writer import State, Unreachable, Writer


def write_block(region: Region, start: int, state: State) -> tuple[Block, list[State]]:
    """The block, with instructions as its successors, and the state on the way to each."""
    end = start + 1
    while end not in region.leaders:
        end += 1
    writer = Writer(region, range(start, end), state.copy())
    block = Block(writer.lines, toll=region.site(start, Stop.TOLL) if start in region.checkpoints else None)
    test = TRUE
    try:
        for pc in range(start, end):
            if not pc % 32:
                region.check()
            writer.begin(pc)
            instruction = region.instructions[pc]
            block.successors = [pc + 1]
            if type(instruction) is Call:
                _call(writer, instruction)
            elif type(instruction) is Assign:
                writer.write(instruction.dst, writer.read(instruction.src, at_once=True))
            elif type(instruction) is CreateFunction:
                _create(writer, instruction)
            elif type(instruction) is Jump:
                block.successors = [instruction.target]
            elif type(instruction) is ConditionalJump:
                test = _condition(writer, instruction)
                block.successors = (
                    [pc + 1] if test is FALSE else [instruction.target, pc + 1][: 2 - (test is TRUE)]
                )
            elif type(instruction) is FunctionHeader and region.origins[pc].calls:
                writer.emit(TICK, 0, Stop.TOLL)
            elif type(instruction) is Return:
                if region.origins[pc].outside:
                    raise writer.leave()
                writer.emit(f"return {writer.read(instruction.src).text}")
                block.successors = []
    except Unreachable:
        block.successors = []
    if len(block.successors) < 2:
        return block, [writer.finish()] * len(block.successors)
    block.test = Line(test.text, writer.site())
    states = []
    for outcome, facts in ((True, writer.facts.copy()), (False, writer.facts)):
        writer.facts = facts
        learn(facts, test, outcome)
        states.append(writer.finish())
    return block, states


def _condition(writer: Writer, jump: ConditionalJump) -> Term:
    rule = writer.region.parts.truthiness
    operation = Operation(rule.fast, f"{writer.terms.name(rule.test)}(", f"the truthiness rule {rule.id}")
    operands = [writer.read(jump.condition)]
    planned, invoke = paths.plan(writer, operation, operands)
    if planned:
        return writer.terms.truth(paths.apply(writer, operation, operands, planned, invoke))
    name = writer.fresh()
    writer.emit(f"{name} = {paths.call_text(operation, operands)}", 0, Stop.INVOKE, operation.subject)
    return writer.assigned(name, BOOLEAN)


def _call(writer: Writer, call: Call) -> None:
    region, terms = writer.region, writer.terms
    callee = writer.read(call.callee)
    operands = [writer.read(address) for address in call.arguments]
    expected = callee.value if callee.form == "constant" else region.callee(writer.pc, call)
    # Promoted globals and spliced frames are hidden in Python variables, where other code cannot see them.
    sealed = region.promotes or region.origins[writer.pc].calls
    if type(expected) is Builtin:
        if expected.arity != len(operands) or (
            expected.calls and (sealed or not expected.id.startswith("host."))
        ):
            raise writer.leave()
        if callee.form != "constant":
            writer.require(terms.identical(callee, terms.constant(expected)))
        _builtin(writer, call, expected, operands)
        return
    if sealed or callee.form == "constant":
        raise writer.leave()

    callee = writer.hold(callee)
    arguments = "".join(f", {term.text}" for term in operands)
    writer.forget(everything=True)
    target = writer.target(call.dst)
    depth = int(expected is object)
    if depth:
        writer.emit(f"if type({callee.text}) is {terms.name(Builtin)}:")
        writer.emit(f"{target} = {terms.name(_call_any)}(run, {callee.text}{arguments})", 1, Stop.INVOKE)
        writer.emit("else:")
    # Raises unless the callee is a compiled function of this arity. Then `d.down` raises if too deep.
    writer.emit(f"e = {callee.text}.routine.enter{len(operands)}", depth)
    store = f"{target} = " if writer.wanted(call.dst) else ""
    writer.emit(f"{store}e({callee.text}, d.down{arguments})", depth)
    writer.stored(call.dst, target, UNKNOWN)


def _call_any(run: Run, builtin: Builtin[Any, Any, Any], *arguments: Any) -> Any:
    if builtin.source or (builtin.calls and not builtin.id.startswith("host.")):
        raise Exit
    return invoke(run, builtin, arguments)


def _builtin(writer: Writer, call: Call, builtin: Builtin[Any, Any, Any], operands: list[Term]) -> None:
    function = writer.terms.name(builtin.function)
    operation = Operation(
        builtin.fast, f"{function}({'run.handle, ' * builtin.handle}", f"the built-in {builtin.id}"
    )
    planned, invoke = paths.plan(writer, operation, operands)
    if planned:
        result = paths.apply(writer, operation, operands, planned, invoke, call.dst)
        if builtin.calls:
            writer.forget(everything=True)
        writer.write(call.dst, result)
        return
    writer.forget(everything=builtin.calls)
    target = writer.target(call.dst)
    store = f"{target} = " if writer.wanted(call.dst) else ""
    writer.emit(store + paths.call_text(operation, operands), 0, Stop.INVOKE, operation.subject)
    writer.stored(call.dst, target, UNKNOWN)


def _create(writer: Writer, create: CreateFunction) -> None:
    name = writer.fresh()
    writer.region.scopes.add(0)
    writer.emit(f"{name} = {writer.terms.name(Function)}()")
    writer.emit(f"{name}.routine = me.routine.siblings[{create.header}]")
    writer.emit(f"{name}.scope = s0")
    writer.emit(f"{name}.ordinal = next(run.context.ordinals)")
    body = writer.region.image.program.bodies[create.header]
    writer.write(create.dst, writer.assigned(name, Fact(Function, body=body)))

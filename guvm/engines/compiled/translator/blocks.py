"""The statements for one block of steps, given what is known at its start."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ....core.context import Function
from ....core.instructions import Local
from ..catching import Caught
from ..passes import Pass
from ..sites import Stop
from ..translation import Shape
from . import folding
from .calls import write_call, write_enter
from .expressions import (
    ME,
    RUN,
    Action,
    Apply,
    Attribute,
    Expression,
    GlobalPlace,
    Invocation,
    Read,
    Subscript,
)
from .facts import BOOLEAN, Fact
from .folding import FALSE, NONE, TRUE, literal
from .iteration import write_finish, write_next, write_resume, write_suspend
from .paths import INVOKE_WORK, take_paths
from .peephole import fuse_last_value
from .region import Region
from .state import State, learn
from .statements import Assign, Block, Guard, Label, Phase, Return, Statement, TakeFuel
from .steps import Op
from .tracking import Unreachable
from .writer import Writer

_STOPS = {Op.COLD: Stop.CHECKPOINT, Op.LEAVE: Stop.LEAVE, Op.CONTINUE: Stop.CONTINUE}


def write_block(
    region: Region, start: int, state: State
) -> tuple[dict[Label, Block], list[tuple[int, State]]]:
    """The block, with any that belongs to it; and each step that can follow, with the state on the way."""
    writer = Writer(region, state.copy())
    block = Block(writer.statements)
    block.stores = writer.stores
    blocks = {Label(start): block}
    end = region.blocks[start]
    try:
        for index in range(start, end):
            if not index % 32:
                region.check()
            writer.begin(index)
            step = writer.step
            if step.checkpoint and index == start and not step.inlined:
                block.fuel = _take_fuel(writer)
            elif step.checkpoint:
                writer.emit(_take_fuel(writer))
            if region.copies:
                writer.refresh_copies()
            if step.op in _WRITERS:
                _WRITERS[step.op](writer)
        if step.target is None:
            onward = [(end, writer.finish())] if step.falls_through else []
        elif step.op == Op.JUMP:
            onward = [(step.target, writer.finish())]
        elif step.op == Op.SUCCEEDED:
            caught = writer.has_kind(writer.read(step.operands[0]), Caught)
            block.test, block.site = folding.negation(caught), writer.site()
            onward = [(step.target, writer.finish()), (end, writer.finish())]
        elif step.op == Op.BRANCH:
            onward = _branch(writer, block, step.target, end)
        else:
            return _next(writer, blocks, step.target, end)
    except Unreachable:
        onward = []
    block.successors = [Label(to) for to, _ in onward]
    if Pass.FORWARD_TEMPORARIES in region.passes:
        needed = {variable for load in writer.state.loads.values() for variable in (load.holder, *load.needs)}
        fuse_last_value(block, needed if onward else ())
    return blocks, onward


def _take_fuel(writer: Writer) -> TakeFuel:
    """Between slices, a loop shows its globals to signal handlers and the memory limit, and sees theirs."""
    region = writer.region
    if writer.index not in region.sealed:
        return TakeFuel(writer.site(Stop.CHECKPOINT))
    changed = [
        folding.negation(folding.identical(GlobalPlace(key), Read(copy), region.integers))
        for key, copy in region.copies.items()
        if copy in writer.state.copies
    ]
    after = [Guard(folding.logic("or", changed), writer.site())] if changed else []
    return TakeFuel(writer.site(Stop.CHECKPOINT), store_promoted(region), after)


def store_promoted(region: Region) -> list[Statement]:
    return [Assign(GlobalPlace(key), Read(region.copies[key])) for key in region.promoted]


def _branch(writer: Writer, block: Block, taken: int, passed: int) -> list[tuple[int, State]]:
    rule, routes = writer.region.parts.truthiness, writer.step.routes
    paths = [path for path in rule.fast if any(route and route[0].path is path for route in routes)]

    def invoke(operands: Sequence[Expression]) -> Expression:
        writer.region.work[writer.index] = INVOKE_WORK
        writer.forget_everything()
        return Invocation((literal(rule.test), *operands), f"the truthiness rule {rule.id}", BOOLEAN)

    condition = [writer.read(writer.step.operands[0])]
    otherwise = invoke if writer.step.runs_other_code else None
    test = folding.truth(take_paths(writer, paths, condition, lambda _, value: value, otherwise))
    if test is TRUE or test is FALSE:
        return [(taken if test is TRUE else passed, writer.finish())]
    block.test, block.site = test, writer.site_of(test)
    onward, before = [], writer.state
    for to, outcome in ((taken, True), (passed, False)):
        writer.state = before.copy()
        learn(writer.state.facts, test, outcome)
        onward.append((to, writer.finish()))
    return onward


def _next(
    writer: Writer, blocks: dict[Label, Block], exhausted: int, passed: int
) -> tuple[dict[Label, Block], list[tuple[int, State]]]:
    (block,) = blocks.values()
    advance = write_next(writer, block)
    block.successors = [Label(passed), Label(exhausted)]
    if advance.exhausted:
        ending = Label(writer.index, Phase.EXHAUSTED)
        blocks[ending] = Block(advance.exhausted, [Label(exhausted)])
        block.successors = [Label(passed), ending]
    found = writer.finish().copy()
    found.facts[writer.region.slot(writer.step.writes[0])] = advance.element
    return blocks, [(passed, found), (exhausted, writer.finish())]


def _assign(writer: Writer) -> None:
    writer.write(writer.read(writer.step.operands[0], at_once=True))


def _caught(writer: Writer) -> None:
    writer.write(Attribute(writer.read(writer.step.operands[0]), "value"))


def _create(writer: Writer) -> None:
    body = writer.step.detail
    values = [writer.read(place) for place in writer.step.operands]
    function = writer.assign(writer.fresh(), Apply((literal(Function),), Fact(Function, callee=body)))
    fields: dict[str, Expression] = {
        "routine": Subscript((Attribute(Attribute(Read(ME), "routine"), "siblings"), literal(body.header))),
        "scope": writer.scope(0),
        "ordinal": Action((literal(next), Attribute(Attribute(Read(RUN), "context"), "ordinals"))),
    }
    if values:
        fields["values"] = folding.display(tuple, values)
    for name, value in fields.items():
        writer.emit(Assign(Attribute(function, name), value, writer.site()))
    writer.write(function)


def _return(writer: Writer) -> None:
    value = writer.read(writer.step.operands[0])
    if writer.region.shape.yields:
        write_finish(writer, value)
        value = NONE
    writer.emit(Return(value, writer.site()))


def _exit(writer: Writer) -> None:
    step, region = writer.step, writer.region
    stop = _STOPS[step.op]
    if (
        region.shape is not Shape.FRAGMENT
        or step.op == Op.COLD
        or step.inlined
        or step.pc == region.steps[0].pc
    ):
        raise writer.leave(stop)
    # A fragment has its frame at hand, and filling that in is far quicker than unwinding.
    site = writer.site(stop)
    for slot in step.reads:
        place = Subscript((Attribute(Read(ME), "locals"), literal(slot)))
        writer.emit(Assign(place, writer.read(Local(slot)), site))
    writer.emit(Assign(Attribute(Read(ME), "pc"), literal(step.pc), site))
    writer.emit(Return(literal(stop), site))
    raise Unreachable


_WRITERS: dict[Op, Callable[[Writer], None]] = {
    **{
        Op.ASSIGN: _assign,
        Op.CALL: write_call,
        Op.ENTER: write_enter,
        Op.CREATE: _create,
        Op.RETURN: _return,
    },
    **{Op.CAUGHT: _caught, Op.SUSPEND: write_suspend, Op.RESUME: write_resume},
    **dict.fromkeys(_STOPS, _exit),
}

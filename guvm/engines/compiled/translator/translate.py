"""One region as a Python function: its prologue, its text and its code object."""

from __future__ import annotations

from types import CodeType

from ....core.context import Routine
from ....core.verifier import Body
from ...run import Run
from ..budget import LONGEST_PART, longest_source
from ..passes import Pass
from ..profile import clock
from ..sites import Stop
from ..sources import compile_python
from ..translation import Listing, Shape, Translation
from .blocks import store_promoted
from .expressions import (
    CALL_BUDGET,
    COROUTINE,
    ME,
    Attribute,
    Expression,
    GlobalPlace,
    Read,
    Role,
    Subscript,
    Variable,
)
from .folding import FALSE, NONE, display, literal
from .inference import write_region
from .peephole import merge_displays, unpack_sequences
from .printer import Printer
from .region import Region
from .statements import Assign, Finally, If, Statement, Yield
from .steps import Op, may_call
from .structure import dispatched, structured


def translate(
    run: Run, routine: Routine, start: int, shape: Shape, passes: Pass, warmup: int
) -> Translation | None:
    """As much as fits in one part, from `start` on. None if even a little would be too long to compile."""
    made, longest = next(clock), longest_source(run.limits)
    most = LONGEST_PART
    while True:
        region = Region(
            routine.image,
            routine.body,
            start,
            shape,
            run.parts,
            passes,
            most=most,
            warmup=warmup,
            check=run.meter.check,
            namespace=run.namespace,
        )
        # Writing the statements takes memory too, so guess their length first.
        length = sum(80 + 8 * len(step.operands) for step in region.steps)
        if length <= longest and (length := len((listing := write(region)).source)) <= longest:
            break
        most = int(min(most, len(region.steps)) * min(0.9 * longest / length, 0.5))
        if most < 20:
            return None
    code = compile_python(listing.source, "<guvm>")
    for _ in range(2):
        code = next(constant for constant in code.co_consts if isinstance(constant, CodeType))
    called = [route[-1] for step in region.steps if step.op == Op.CALL for route in step.routes if route]
    return Translation(
        image=routine.image,
        body=routine.body,
        start=start,
        shape=shape,
        made=made,
        calls=any(step.op == Op.CALL and may_call(step.routes) for step in region.steps),
        callees=frozenset(
            hop.callee.header for hop in called if type(hop.callee) is Body and hop.image is routine.image
        ),
        work=len(listing.sites) + sum(region.work.values()),
        listing=listing,
        code=listing.fill_in(code),
    )


def write(region: Region) -> Listing:
    first, blocks = write_region(region)
    shape, entry = region.shape, blocks[first]
    fuel: list[Statement] = []
    if entry.fuel and not shape.takes_frame and 0 not in region.loops:
        fuel, entry.fuel = [entry.fuel], None  # first, so that the scope's first entries can be merged
    prologue = _prologue(region, Stop.RETRY if fuel else Stop.CHECKPOINT)
    if Pass.MERGE_DISPLAYS in region.passes:
        if fuel and not region.promoted:
            prologue, entry.statements = [], [*prologue, *entry.statements]
        for block in blocks.values():
            block.statements = merge_displays(block.statements)
    if Pass.UNPACK_SEQUENCES in region.passes:
        for block in blocks.values():
            block.statements = unpack_sequences(block.statements)
    body = (structured(first, blocks) if Pass.STRUCTURE in region.passes else None) or dispatched(
        first, blocks
    )
    region.check()
    if region.promoted:
        body = [Finally(body, store_promoted(region))]
    if shape.yields:
        body.append(If(FALSE, [Yield(NONE, None)], ()))  # a coroutine that never yields is a generator too
    parameters = [ME, COROUTINE if shape.yields else CALL_BUDGET]
    if not shape.takes_frame:
        parameters += map(region.slot, range(region.body.arity))
    printer = Printer(Pass.SMALL_BOUND_FIRST in region.passes)
    return printer.function(shape.name.lower(), parameters, [*fuel, *prologue, *body], region.slots)


def _prologue(region: Region, stop: Stop) -> list[Statement]:
    body, me = region.body, Read(ME)
    pairs: list[tuple[Expression, Expression]] = []

    def scope(up: int) -> Read:
        return Read(Variable(Role.SCOPE, up))

    if region.shape.takes_frame:
        # Values are moved in, not copied: the frame must not keep alive what the code lets go.
        for slot in region.incoming():
            place = Subscript((Attribute(me, "locals"), literal(slot)))
            pairs.append((Read(region.slot(slot)), place))
            pairs += [(place, region.default)] * (region.slot(slot) in region.assigned)
        pairs += [(scope(0), Attribute(me, "scope"))] * bool(region.scopes)
    else:
        for index, slot in enumerate(body.captured):
            if slot in region.lifetimes.incoming:
                pairs.append((Read(region.slot(slot)), Subscript((Attribute(me, "values"), literal(index)))))
    pairs += [(Read(variable), region.default) for variable in sorted(region.unassigned)]
    for up in range(1, max(region.scopes, default=0) + 1):
        direct = up == 1 and not region.shape.takes_frame
        pairs.append(
            (scope(up), Attribute(me, "scope") if direct else Subscript((scope(up - 1), literal(0))))
        )
    if region.needs_scope and not region.shape.takes_frame:
        pairs.append((scope(0), display(list, [Attribute(me, "scope"), *[region.default] * body.scoped])))
    statements: list[Statement] = [Assign(target, value, region.site(0, stop)) for target, value in pairs]
    for key in region.promoted:
        statements.append(
            Assign(Read(region.copies[key]), GlobalPlace(key), region.site(0, stop, hoisted=key))
        )
    return statements

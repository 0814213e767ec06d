"""The code for `Next`, and for the two halves of a `Yield`."""

from __future__ import annotations

from typing import NamedTuple

from ....core.context import Coroutine
from ....core.errors import NOTHING
from .. import runtime
from ..sites import Stop
from . import folding
from .calls import callee_budget
from .expressions import (
    COROUTINE,
    RUN,
    Action,
    Assigning,
    Attribute,
    Comparison,
    Expression,
    Literal,
    Read,
    Role,
    TypeOf,
)
from .facts import BOOLEAN, UNKNOWN, Fact, integer
from .folding import NONE, literal
from .paths import INVOKE_WORK
from .statements import Assign, Block, Guard, If, Iteration, Statement, Yield
from .writer import Writer

#: What some of Python's own iterators are sure to give.
_ELEMENTS: dict[type, Fact] = {
    type(iter(range(0))): integer(-(2**63), 2**63),
    type(iter("a")): Fact(str),
    type(iter("\xe9")): Fact(str),
    type(iter(b"")): integer(0, 255),
    type(iter({}.items())): Fact(tuple),
    enumerate: Fact(tuple),
    zip: Fact(tuple),
}


class Advance(NamedTuple):
    #: What is known about the value that was stored, and what must run if there was none.
    element: Fact
    exhausted: list[Statement]


def write_next(writer: Writer, block: Block) -> Advance:
    """End the block with a test that holds if there was a next value."""
    region, step = writer.region, writer.step
    alone = not writer.statements and region.blocks.get(writer.index) == writer.index + 1
    source = writer.hold(writer.read(step.operands[0]))
    kinds = [route[0].callee for route in step.routes if route]
    if not all(step.routes):
        kinds += [kind for kind, domain in region.parts.domains.copy().items() if domain.iterator]
        kinds.append(Coroutine)
    kinds = [kind for kind in dict.fromkeys(kinds) if source.fact.type in (None, kind)]
    if not kinds:
        raise writer.leave()
    if len(kinds) == 1:
        source = writer.require_kind(source, kinds[0])
    else:
        writer.require(folding.contains(TypeOf((source,), total=True), literal(frozenset(kinds))))
    iterator = source
    again: list[Statement] = []
    exhausted: list[Statement] = []
    if Coroutine in kinds:
        iterator, again, exhausted = _coroutine(writer, source)
    if any(kind is not Coroutine and not hasattr(kind, "__next__") for kind in kinds):
        iterator = Action((literal(iter), iterator))
    if any(kind.__module__ != "builtins" for kind in kinds):
        region.work[writer.index] = INVOKE_WORK

    (slot,) = step.writes
    target = writer.stored_by_loop(slot)
    block.site = writer.site(Stop.ADVANCE)
    if alone and type(source) is Read and source.variable.role == Role.SLOT:
        block.iteration = Iteration(target, iterator, source.variable, again)
    value = Read(writer.fresh())
    taken = Assigning(value.variable, Action((literal(next), iterator, literal(NOTHING))))
    found = folding.negation(Comparison("is", (taken, literal(NOTHING)), BOOLEAN))
    block.test = folding.logic("and", [found, Comparison("is", (Assigning(target, value), value), BOOLEAN)])
    element = _ELEMENTS.get(kinds[0], UNKNOWN) if len(kinds) == 1 else UNKNOWN
    if element.type is int:
        element = element.within(region.integers.low, region.integers.high)
    return Advance(element, exhausted)


def _coroutine(writer: Writer, source: Expression) -> tuple[Expression, list[Statement], list[Statement]]:
    """For a source that may be a coroutine: what to advance, and the code for each round and for the end."""
    is_coroutine, site = writer.has_kind(source, Coroutine), writer.site()
    iterator, native = Read(writer.fresh()), Attribute(source, "native")

    def only_then(statements: list[Statement], otherwise: list[Statement]) -> list[Statement]:
        return statements if is_coroutine is folding.TRUE else [If(is_coroutine, statements, otherwise)]

    budget: Statement = Assign(Attribute(source, "budget"), callee_budget(writer, far=True), site)
    make = Assign(iterator, Action((literal(runtime.make_native), Read(RUN), source)), site)
    missing = Comparison("is", (iterator, NONE), BOOLEAN)
    writer.statements += only_then(
        [budget, Assign(iterator, native), If(missing, [make], ())], [Assign(iterator, source)]
    )
    writer.forget_everything()
    # Its generator also ends when other code turns the coroutine back into a frame.
    unfinished = folding.negation(Comparison("is", (native, literal(runtime.FINISHED)), BOOLEAN))
    # A generator's own budget can change between two rounds of its loop.
    again = only_then([budget], []) if writer.region.shape.yields else []
    return iterator, again, only_then([Guard(unfinished, site)], [])


def write_suspend(writer: Writer) -> None:
    value = writer.read(writer.step.operands[0])
    writer.emit(Yield(value, writer.site()))
    writer.forget_everything()
    writer.consume()


def write_resume(writer: Writer) -> None:
    step, nothing = writer.step, literal(NOTHING)
    sent = Attribute(Read(COROUTINE), "sent")
    if writer.is_temporary(step.dst) and not writer.region.lifetimes.uses[writer.index, step.writes[0]]:
        writer.emit(Assign(sent, nothing))
        return
    value = writer.assign(writer.fresh(), sent)
    default = Assign(value, writer.region.default)
    writer.emit(If(Comparison("is", (value, nothing), BOOLEAN), [default], [Assign(sent, nothing)]))
    writer.write(value)


def write_finish(writer: Writer, value: Expression) -> None:
    """What a generator does in place of returning a value."""
    coroutine = Read(COROUTINE)
    if not (type(value) is Literal and value.value is writer.region.default.value):
        writer.emit(Assign(Attribute(coroutine, "result"), value, writer.site()))
    writer.emit(Assign(Attribute(coroutine, "native"), literal(runtime.FINISHED)))

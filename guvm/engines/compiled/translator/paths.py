"""One use of a built-in or of the truthiness rule, as the fast paths that the site has taken.

A site that has only ever taken one path assumes it: it checks what the path needs, or deoptimizes. Whatever
was checked is known from there on, so most later checks fall away. A site that has taken several tries them
in turn.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ....core.builtins import OPERAND_NAMES, FastPath
from ...meter import LINE_BYTES
from ..contracts import Narrowed
from ..passes import Pass
from ..profile import WIDTHS
from ..sites import Stop
from ..sources import is_slow, mentions
from . import folding, shapes
from .expressions import Assigning, Comparison, Construction, Entry, Expression, Literal, Logic, Read, occurs
from .facts import BOOLEAN, UNKNOWN, Fact
from .folding import FALSE, TRUE
from .implicit import checked_by_python
from .state import learn
from .statements import If, Statement
from .templates import Template
from .tracking import Unreachable
from .writer import Writer

#: Lines that take as long as a built-in may without charging.
INVOKE_WORK = 30

_HUGE = 2**100


class Case(NamedTuple):
    """One branch of a step. `write` adds its statements, and gives the step's result."""

    test: Expression
    write: Callable[[], Expression]


def choose(writer: Writer, cases: Sequence[Case], otherwise: Callable[[], Expression] | None) -> Expression:
    """Take the first case whose test holds. With none, and no `otherwise`, deoptimize."""
    cases = [case for case in cases if case.test is not FALSE]
    for index, case in enumerate(cases):
        if case.test is TRUE:
            cases, otherwise = cases[:index], case.write
            break
    if not cases:
        if otherwise is None:
            raise writer.leave()
        return otherwise()
    result = writer.result_variable()

    def finish(write: Callable[[], Expression] | None) -> None:
        if write is None:
            raise writer.leave()
        writer.assign(result, write())

    statements, state = writer.branch(partial(finish, otherwise))
    for case in reversed(cases):
        taken, end = writer.branch(partial(finish, case.write), case.test)
        chain: list[Statement] = [If(case.test, taken, statements, writer.site_of(case.test))]
        statements, state = chain, state.join(end) if state and end else state or end
    writer.statements += statements
    if state is None:
        raise Unreachable
    writer.state = state
    return Read(result, state.facts[result])


def take_paths(
    writer: Writer,
    paths: Sequence[FastPath],
    operands: Sequence[Expression],
    then: Callable[[FastPath, Expression], Expression],
    otherwise: Callable[[Sequence[Expression]], Expression] | None,
) -> Expression:
    """`then` gives the step's result from a path's value, and `otherwise` from the operands."""
    paths = [path for path in paths if all(map(writer.may_be, operands, path.operands))]
    if len(paths) == 1 and not otherwise:
        return then(paths[0], assume_path(writer, paths[0], operands))
    for path in paths:
        _note_work(writer, path)
    if paths:
        operands = [writer.hold(operand) for operand in operands]
    if not otherwise:
        for index, operand in enumerate(operands):
            if len(kinds := {path.operands[index] for path in paths}) == 1:
                writer.require_kind(operand, kinds.pop())
    cases = [_case(writer, path, operands, then) for path in paths]
    return choose(writer, cases, otherwise and partial(otherwise, operands))


def _case(
    writer: Writer,
    path: FastPath,
    operands: Sequence[Expression],
    then: Callable[[FastPath, Expression], Expression],
) -> Case:
    integers, known = writer.region.integers, writer.state.facts.copy()
    given, path = path, shapes.suited(writer, path, operands)

    def narrowed() -> list[Expression]:
        return [Read(o.variable, known.get(o.variable, o.fact)) if type(o) is Read else o for o in operands]

    tests = []
    for index, kind in enumerate(path.operands):
        tests.append(folding.has_kind(narrowed()[index], kind, integers))
        learn(known, tests[-1])
    if FALSE in tests:
        return Case(FALSE, lambda: FALSE)
    early: Read | None = None
    if "result" in mentions(path.guard):
        value = _declared(writer, path, Template(path, narrowed(), integers).expression(), bounded=False)
        early = Read(writer.fresh(), value.fact)
        tests.append(Comparison("is", (Assigning(early.variable, value), early), BOOLEAN))
    guard = Template(path, narrowed(), integers, early).guard()
    if type(path) is Narrowed:
        guard = shapes.test(path, operands)

    def write() -> Expression:
        current = [writer.current(operand) for operand in operands]
        if early:
            writer.state.facts[early.variable] = early.fact
            learn(writer.state.facts, guard)
        return then(given, _finish(writer, path, current, early and writer.current(early), assumed=False))

    return Case(FALSE if guard is FALSE else folding.logic("and", [*tests, guard]), write)


def _note_work(writer: Writer, path: FastPath) -> None:
    if work := path.allocates // LINE_BYTES + INVOKE_WORK * is_slow(path.expression):
        writer.region.work[writer.index] = max(writer.region.work.get(writer.index, 0), work)


def assume_path(writer: Writer, path: FastPath, given: Sequence[Expression]) -> Expression:
    """Write the path's checks and its effect, and return its value."""
    integers, operands = writer.region.integers, list(given)
    path = shapes.suited(writer, path, operands)
    _note_work(writer, path)
    if type(path) is Narrowed:
        operands[0] = shapes.require(writer, path, operands)
    unchecked = checked_by_python(writer, path, operands)
    for index, kind in enumerate(path.operands):
        if index != unchecked:
            operands[index] = writer.require_kind(operands[index], kind)
    operands = [writer.current(operand) for operand in operands]
    tests_result = "result" in mentions(path.guard)
    if path.guard and not tests_result:
        operands = _require_guard(writer, path, operands)
    # An operand that is still an expression must not be worked out twice.
    sources = (path.combined,) if path.combined else (path.expression, path.effect)
    counts = map(mentions(*sources).__getitem__, OPERAND_NAMES)
    operands = [
        writer.hold(o) if count > 1 else writer.current(o) for o, count in zip(operands, counts, strict=False)
    ]
    value = None
    if tests_result:
        value = _declared(writer, path, Template(path, operands, integers).expression(), bounded=False)
        if not value.total or Template(path, operands, integers, value).guard() is not TRUE:
            _note_sizes(writer, value)
            value = writer.hold(value)
            writer.require(Template(path, operands, integers, value).guard())
        value = writer.current(value)
    value = _finish(writer, path, operands, value, assumed=True)
    if unchecked is not None and type(operand := operands[unchecked]) is Read:
        # True once the line that uses the value has run, and nothing is written before that line.
        writer.state.facts[operand.variable] = folding.fact_of(path.operands[unchecked], integers)
    return value


def _require_guard(writer: Writer, path: FastPath, operands: list[Expression]) -> list[Expression]:
    """Gives the operands, with those that the guard reads held in variables."""
    integers = writer.region.integers
    guard = Template(path, operands, integers).guard()
    if guard is TRUE:
        return operands
    if any(not operand.simple and occurs(operand, guard) for operand in operands):
        operands = [writer.hold(operand) if occurs(operand, guard) else operand for operand in operands]
        guard = Template(path, operands, integers).guard()
    _note_sizes(writer, guard)
    if Pass.NARROW_INTEGERS in writer.region.passes and writer.step.width <= WIDTHS[-1]:
        guard = _narrowed_guard(writer, path, operands, guard)
    writer.require(guard)
    return operands


def _narrowed_guard(
    writer: Writer, path: FastPath, operands: list[Expression], guard: Expression
) -> Expression:
    """A test that implies the guard, and that also proves its integers to be as small as they have been."""
    read = {o.variable: o for o in operands if type(o) is Read and o.fact.type is int}
    tested = [operand for variable, operand in read.items() if variable in guard.variables]
    # One of them may be enough, as it is for a comparison.
    for chosen in [tested[-1:], tested] if len(tested) > 1 and _is_either(guard) else [tested]:
        bounds = _expected_bounds(chosen, 2**writer.step.width - 1)
        if bounds is TRUE:
            continue
        known = {variable: operand.fact for variable, operand in read.items()}
        learn(known, bounds)
        narrowed = [
            Read(o.variable, known.get(o.variable, o.fact)) if type(o) is Read else o for o in operands
        ]
        rest = Template(path, narrowed, writer.region.integers).guard()
        if rest is TRUE or (chosen is tested and rest is not FALSE and rest.size < guard.size):
            return folding.logic("and", [bounds, rest])
    return guard


def _is_either(guard: Expression) -> bool:
    return type(guard) is Logic and guard.sign == "or"


def _expected_bounds(values: Sequence[Read], most: int) -> Expression:
    """A test that these integers are within `most`, on each side where they could be huge."""
    tests = []
    for value in values:
        if value.fact.low < -_HUGE:
            tests.append(folding.compare(value, ">=", folding.literal(-most)))
        if value.fact.high > _HUGE:
            tests.append(folding.compare(value, "<=", folding.literal(most)))
    return TRUE if FALSE in tests else folding.logic("and", tests)


def _finish(
    writer: Writer, path: FastPath, operands: Sequence[Expression], value: Expression | None, assumed: bool
) -> Expression:
    """The path applies. Gives its value, which may be known already, once its effect is written."""
    integers = writer.region.integers
    if path.combined and value is None:
        writer.forget_entries()
        shapes.note_effect(writer, path, operands, assumed)
        return _declared(writer, path, Template(path, operands, integers).combined(), bounded=True)
    value = value or Template(path, operands, integers).expression()
    value = _declared(writer, path, writer.recall(value) if type(value) is Entry else value, bounded=True)
    value = shapes.with_method(writer, path, value)
    if path.effect:
        if not value.total or "result" in mentions(path.effect):
            value = writer.hold(value)
        writer.statements += Template(path, operands, integers, value).effect(writer.site(Stop.EFFECT))
        writer.forget_entries()
        shapes.note_effect(writer, path, operands, assumed)
    return value


def _note_sizes(writer: Writer, tested: Expression) -> None:
    """A range test rests on these integers, and could go if they were known to be small."""
    for variable in tested.variables:
        if writer.state.facts.get(variable, UNKNOWN).type is int:
            writer.region.demands.add((writer.index, variable, int))
            writer.region.sized.add(variable)


def _declared(writer: Writer, path: FastPath, value: Expression, bounded: bool) -> Expression:
    """The value with its declared type. Once it has passed its guard, it is within the machine's range."""
    if type(value) is Literal or type(value) is Construction:
        return value
    fact, integers = value.fact, writer.region.integers
    if fact.type is None and path.result is not object:
        fact = Fact(int) if path.result is int else folding.fact_of(path.result, integers)
    if bounded and fact.type is int:
        fact = fact.within(integers.low, integers.high)
    if fact == value.fact:
        return value
    if type(value) is Read:
        writer.state.facts[value.variable] = fact
        return Read(value.variable, fact)
    value.fact = fact
    return value

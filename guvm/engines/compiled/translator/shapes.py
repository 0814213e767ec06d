"""Checks of shapes. One check of an object gathers the claims of the uses that follow it.

What is known lasts until other code runs, or until a field is added to what may be the same object.
"""

from __future__ import annotations

from collections.abc import Sequence

from ....core.builtins import FastPath
from ....core.context import Function
from ....core.shapes import Shaped, Use
from ..contracts import Claim, Narrowed, narrowed
from ..passes import Pass
from ..sites import ShapeCheck
from . import folding
from .expressions import Construction, Expression, Fits, Literal, Read
from .facts import BOOLEAN, UNKNOWN, Fact
from .state import Checked
from .statements import Guard
from .writer import Writer


def suited(writer: Writer, path: FastPath, operands: Sequence[Expression]) -> FastPath:
    """The path as these operands allow: a claim needs a known name, and a known value needs no wide field."""
    if type(path) is not Narrowed:
        return path
    if type(operands[1]) is not Literal:
        return path.general
    if path.slot and path.use is not Use.FIELD and path.kind is object:
        return narrowed(path.general, path.use, path.slot, writer.current(operands[2]).fact.type or object)
    return path


def _claim(path: Narrowed, operands: Sequence[Expression], added: tuple[str, ...] = ()) -> Claim:
    name = operands[1]
    assert type(name) is Literal
    return Claim(added, name.value, path.use, path.slot, path.kind)


def test(path: Narrowed, operands: Sequence[Expression]) -> Expression:
    """For one of a site's several cases."""
    check = ShapeCheck(path.operands[0])
    check.claims[_claim(path, operands)] = set()
    return Fits(operands[0], check, BOOLEAN)


def require(writer: Writer, path: Narrowed, operands: Sequence[Expression]) -> Expression:
    """Deoptimize unless the first operand suits the path. Gives it, in a variable."""
    region, step, kind = writer.region, writer.step, path.operands[0]
    value = writer.hold(operands[0])
    if type(value) is not Read:
        raise writer.leave()
    known = writer.state.shapes.get(value.variable)
    if known is None or step.pc in step.profile.unmerged:
        check = region.shape_checks.setdefault((writer.index, path), ShapeCheck(kind))
        known = Checked(frozenset({check}), ())
        site = writer.site()._replace(check=check)
        writer.emit(Guard(folding.negation(Fits(value, check, BOOLEAN)), site))
        writer.state.facts[value.variable] = Fact(kind)
        if Pass.MERGE_SHAPE_CHECKS in region.passes:
            writer.state.shapes[value.variable] = known
    for check in known.checks:
        check.claims.setdefault(_claim(path, operands, known.added), set()).add((step.profile, step.pc))
    return writer.current(value)


def with_method(writer: Writer, path: FastPath, value: Expression) -> Expression:
    """A path's value, with what its claim says about a method in it."""
    if type(path) is not Narrowed or path.use is not Use.METHOD:
        return value
    bound, method, receiver = value.operands
    method.fact = UNKNOWN if path.kind is object else Fact(Function, callee=path.kind)
    method.total = writer.step.lazy
    return Construction((bound, method, receiver), value.fact, total=True)


def note_effect(writer: Writer, path: FastPath, operands: Sequence[Expression], required: bool) -> None:
    """`required`: the path's claim went to the checks that are known, and not to a `test` of its own."""
    shapes, subject = writer.state.shapes, operands[0] if operands else None
    if not shapes or not any(issubclass(kind, Shaped) for kind in path.operands):
        return
    if type(path) is Narrowed and path.use is Use.STORE:
        return
    known = shapes.get(subject.variable) if type(subject) is Read and required else None
    shapes.clear()
    if known and type(subject) is Read and type(path) is Narrowed and path.use is Use.ADD:
        shapes[subject.variable] = Checked(known.checks, (*known.added, _claim(path, operands).name))

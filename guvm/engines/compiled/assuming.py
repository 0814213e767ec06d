"""A site that has only ever taken one fast path: check what it needs, or leave compiled code.

Whatever was checked is known from there on, so most later checks fall away.
"""

from __future__ import annotations

import ast
from collections import deque
from collections.abc import Sequence

from attrs import evolve

from ...core.builtins import OPERAND_NAMES, Builtin, FastPath
from ...core.context import Function
from .facts import UNKNOWN, Fact
from .passes import Pass
from .templates import Template, mentions, parse, repeats
from .terms import TRUE, Term, compound
from .writer import Writer


def require_type(writer: Writer, term: Term, kind: type) -> None:
    test = writer.terms.has_type(term, kind)
    if test is not TRUE and writer.region.origins[writer.pc].paths:
        writer.region.demands.add((writer.pc, term.text, kind))
    writer.require(test)


def assume(writer: Writer, path: FastPath, operands: list[Term]) -> Term:
    """Write the path's checks and its effect, and return its result."""
    terms = writer.terms
    unchecked = _checked_by_python(writer, path, operands)
    for index, kind in enumerate(path.operands):
        if index != unchecked and terms.has_type(operands[index], kind) is not TRUE:
            operands[index] = writer.hold(operands[index])
            require_type(writer, writer.current(operands[index]), kind)
    operands = [writer.current(term) for term in operands]
    tests_result = "result" in mentions(path.guard)
    if not tests_result:
        operands = _require_guard(writer, path, operands)

    # An operand that is still an expression must not be worked out twice.
    twice = repeats(path.expression, path.effect)
    operands = [
        writer.hold(t) if name in twice else t for name, t in zip(OPERAND_NAMES, operands, strict=False)
    ]
    # A path cannot say "pop" as its expression, which must have no effect, but one call does both.
    if (path.expression, path.effect, path.guard) == ("a[-1]", "a.pop()", "") and path.operands[0] in (
        list,
        deque,
    ):
        writer.forget(everything=False)
        return declared(writer, path, compound(f"{operands[0].text}.pop()", operands), bounded=True)
    result = writer.recall(Template(terms, path, operands).expression())
    result = declared(writer, path, result, bounded=not tests_result)
    if tests_result:
        if Template(terms, path, operands, result).guard() is not TRUE or not result.total:
            _note_sizes(writer, result)
            result = writer.hold(result)
            writer.require(Template(terms, path, operands, result).guard())
        result = declared(writer, path, writer.current(result), bounded=True)
    if path.effect:
        result = result if result.total and "result" not in mentions(path.effect) else writer.hold(result)
        writer.emit(Template(terms, path, operands, result).effect())
        writer.forget(everything=False)
    if unchecked is not None and operands[unchecked].form == "variable":
        # True once the line that uses the result has run, and nothing is written before that line.
        writer.facts[operands[unchecked].text] = terms.of_type(path.operands[unchecked])
    return result


def _require_guard(writer: Writer, path: FastPath, operands: list[Term]) -> list[Term]:
    """Returns the operands, with what the guard has taught."""
    guard = Template(writer.terms, path, operands).guard()
    if guard is TRUE:
        return operands
    held = [writer.hold(term) if term.text in guard.text else term for term in operands]
    guard = Template(writer.terms, path, held).guard()
    _note_sizes(writer, guard)
    writer.require(guard)
    return [writer.current(term) for term in held]


def _note_sizes(writer: Writer, tested: Term) -> None:
    """A range test rests on these integers, and could go if they were known to be small."""
    names = {name for name in tested.variables if writer.facts.get(name, UNKNOWN).type is int}
    writer.region.demands.update((writer.pc, name, int) for name in names)
    writer.region.sized |= names


def declared(writer: Writer, path: FastPath, result: Term, bounded: bool) -> Term:
    """The result with its declared type; once it has passed its guard, it is within the machine's range."""
    fact = result.fact
    if fact.type is None and path.result is not object:
        fact = Fact(int) if path.result is int else writer.terms.of_type(path.result)
    if bounded and fact.type is int:
        fact = fact.within(writer.terms.integers.low, writer.terms.integers.high)
    if result.form == "variable":
        writer.facts[result.text] = fact
    return result if fact == result.fact else evolve(result, fact=fact)


def _checked_by_python(writer: Writer, path: FastPath, operands: Sequence[Term]) -> int | None:
    """An operand that needs no check, since the path starts with something that only its type supports."""
    if Pass.LET_PYTHON_CHECK not in writer.region.passes or (path.effect and mentions(path.expression)):
        return None
    node = parse(path.effect or path.expression)
    storing = isinstance(node, ast.Assign)
    node = node.targets[0] if storing else node.func if isinstance(node, ast.Call) else node
    if not isinstance(node, ast.Subscript | ast.Attribute) or not isinstance(node.value, ast.Name):
        return None
    names = list(OPERAND_NAMES[: len(operands)])
    if node.value.id not in names or {node.value.id, "result"} & mentions(path.guard):
        return None
    index = names.index(node.value.id)
    wanted = path.operands[index]
    if wanted is object or operands[index].fact.type is not None:
        return None
    others = {*writer.region.parts.domains, Function, Builtin} - {wanted}
    if isinstance(node, ast.Attribute):
        rivals = (k for k in others if hasattr(k, node.attr) or hasattr(k, "__getattr__") or k.__dictoffset__)
    else:
        key = node.slice.id if isinstance(node.slice, ast.Name) else ""
        by_text = key in names and path.operands[names.index(key)] is str
        method = "__setitem__" if storing else "__getitem__"
        rivals = (
            k for k in others if hasattr(k, method) and not (by_text and k in (str, list, tuple, bytes))
        )
    return None if any(True for _ in rivals) else index

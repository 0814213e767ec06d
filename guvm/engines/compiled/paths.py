"""One use of a built-in or of the truthiness rule, as the fast paths that the site has taken.

A site that has only ever taken one path assumes it, and leaves compiled code otherwise; what the path
needs is then known from there on. A site that has taken several tries them in turn.
"""

from __future__ import annotations

import ast
from collections.abc import Sequence

from attrs import define, evolve

from ...core.builtins import Builtin, FastPath
from ...core.context import Function
from ...core.instructions import Address
from . import facts
from .facts import UNKNOWN, Fact
from .lines import Stop
from .passes import Pass
from .profile import INVOKE, OPERAND_NAMES
from .templates import Template, mentions, parse
from .terms import FALSE, TRUE, Term, compound, learn, variable
from .writer import Writer


@define
class Operation:
    paths: Sequence[FastPath]
    #: The call to make where no path applies, up to its operands: `k3(run, `.
    call: str
    subject: str


def plan(writer: Writer, operation: Operation, operands: Sequence[Term]) -> tuple[list[FastPath], bool]:
    """The paths to write at this site, and whether the built-in's own call must follow them."""
    region = writer.region
    if Pass.INLINE_BUILTINS not in region.passes:
        return [], True
    possible = {
        index: path
        for index, path in enumerate(operation.paths)
        if all(
            kind is object or term.fact.type in (None, kind)
            for kind, term in zip(path.operands, operands, strict=True)
        )
    }
    seen = region.origins[writer.pc].paths
    if region.cautious:
        return [path for path in possible.values() if not path.partial], True
    if not seen:
        return list(possible.values())[:1], not possible
    taken = {first for first, _ in seen}
    if len(taken) > 1:
        taken = {solid for _, solid in seen}
    paths = [path for index, path in possible.items() if index in taken]
    return paths, INVOKE in taken or not paths


def apply(
    writer: Writer,
    operation: Operation,
    operands: list[Term],
    paths: list[FastPath],
    invoke: bool,
    dst: Address | None = None,
) -> Term:
    """Write the lines for a plan with at least one path, and return the result, for the caller to store."""
    writer.region.allocations[writer.pc] = max(path.allocates for path in paths)
    if len(paths) == 1 and not invoke:
        return _assume(writer, paths[0], operands)
    operands = [writer.hold(term) for term in operands]
    if not invoke:
        for index, term in enumerate(operands):
            if len(kinds := {path.operands[index] for path in paths}) == 1:
                _require_type(writer, writer.current(term), kinds.pop())
    if invoke or any(path.effect for path in paths):
        writer.forget(everything=False)
    # Where nothing can fail after the result is made, make it in place: CPython then grows a string in place.
    direct = not any(path.effect or "result" in mentions(path.guard) for path in paths)
    name = writer.target(dst) if dst and direct and writer.region.variable(dst) else writer.fresh()
    return _try_each(writer, operation, [writer.current(term) for term in operands], paths, invoke, name)


def call_text(operation: Operation, operands: Sequence[Term]) -> str:
    return f"{operation.call}{', '.join(term.text for term in operands)})"


def _require_type(writer: Writer, term: Term, kind: type) -> None:
    test = writer.terms.has_type(term, kind)
    if test is not TRUE and writer.region.origins[writer.pc].paths:
        writer.region.demands.add((writer.pc, term.text, kind))
    writer.require(test)


def _assume(writer: Writer, path: FastPath, operands: list[Term]) -> Term:
    terms = writer.terms
    unchecked = _checked_by_python(writer, path, operands)
    for index, kind in enumerate(path.operands):
        if index != unchecked and kind is not object and operands[index].fact.type is None:
            operands[index] = writer.hold(operands[index])
            _require_type(writer, writer.current(operands[index]), kind)
    operands = [writer.current(term) for term in operands]

    tests_result = "result" in mentions(path.guard)
    if not tests_result:
        guard = Template(terms, path, operands).guard()
        if guard is not TRUE:
            held = [writer.hold(term) if term.text in guard.text else term for term in operands]
            guard = Template(terms, path, held).guard()
            writer.region.demands.update(
                (writer.pc, t.text, int) for t in held if t.text in guard.variables and t.fact.type is int
            )
            writer.require(guard)
            operands = [writer.current(term) for term in held]

    def written() -> tuple[Term, str]:
        template = Template(terms, path, operands)
        return template.expression(), template.effect() if path.effect else ""

    result, effect = written()
    repeated = [not term.simple and (result.text + effect).count(term.text) > 1 for term in operands]
    if any(repeated):
        operands = [
            writer.hold(term) if again else term for term, again in zip(operands, repeated, strict=True)
        ]
        result, effect = written()
    result = _declared(writer, path, writer.recall(result), bounded=not tests_result)
    if tests_result:
        if Template(terms, path, operands, result).guard() is not TRUE or not result.total:
            result = writer.hold(result)
            writer.require(Template(terms, path, operands, result).guard())
            result = writer.current(result)
        result = _declared(writer, path, result, bounded=True)
    if effect:
        result = result if result.total else writer.hold(result)
        writer.emit(effect)
        writer.forget(everything=False)
    if unchecked is not None and operands[unchecked].form == "variable":
        # True once the line that uses the result has run, and nothing is written before that line.
        writer.facts[operands[unchecked].text] = terms.of_type(path.operands[unchecked])
    return result


def _declared(writer: Writer, path: FastPath, result: Term, bounded: bool) -> Term:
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


def _try_each(
    writer: Writer, operation: Operation, operands: list[Term], paths: list[FastPath], invoke: bool, name: str
) -> Term:
    terms = writer.terms
    outcomes: list[Fact] = []
    word = "if"
    for path in paths:
        known = {term.text: term.fact for term in operands if term.form == "variable"}

        def narrowed(known: facts.Facts = known) -> list[Term]:
            return [variable(t.text, known[t.text]) if t.form == "variable" else t for t in operands]

        tests = []
        for index, kind in enumerate(path.operands):
            tests.append(terms.has_type(narrowed()[index], kind))
            learn(known, tests[-1])
        if FALSE in tests:
            continue
        if computed_early := "result" in mentions(path.guard):
            value = Template(terms, path, narrowed()).expression()
            known[name] = value.fact if value.fact.type or path.result is not int else Fact(int)
            tests.append(compound(f"(({name} := {value.text}) is {name})", [value], facts.BOOLEAN))
            value = variable(name, known[name])
        tests.append(Template(terms, path, narrowed(), value if computed_early else None).guard())
        test = terms.logic("and", tests)
        if FALSE in tests:
            continue
        learn(known, test)
        template = Template(terms, path, narrowed())
        value = compound(name, [], known[name]) if computed_early else template.expression()
        outcomes.append(_declared(writer, path, compound(value.text, [], value.fact), bounded=True).fact)
        depth = int(test is not TRUE or word != "if")
        if depth:
            writer.emit("else:" if test is TRUE else f"{word} {test.text}:")
        writer.emit("pass" if computed_early else f"{name} = {value.text}", depth)
        if path.effect:
            writer.emit(template.effect(), depth)
        if test is TRUE:
            break
        word = "elif"
    else:
        if word == "if" and not invoke:
            raise writer.leave()
        if word != "if":
            writer.emit("else:")
        if invoke:
            writer.emit(
                f"{name} = {call_text(operation, operands)}",
                int(word != "if"),
                Stop.INVOKE,
                operation.subject,
            )
            outcomes.append(UNKNOWN)
        else:
            writer.emit("raise Exit", 1)
    fact = outcomes[0]
    for outcome in outcomes[1:]:
        fact = fact.join(outcome)
    return writer.assigned(name, fact)

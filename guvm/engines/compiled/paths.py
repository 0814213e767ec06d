"""One use of a built-in or of the truthiness rule, as the fast paths that the site has taken.

A site that has only ever taken one path assumes it. A site that has taken several tries them in turn.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from attrs import define

from ...core.builtins import FastPath
from ...core.instructions import Address
from . import facts
from .assuming import assume, declared, require_type
from .facts import UNKNOWN, Fact
from .lines import Stop
from .passes import Pass
from .profile import INVOKE
from .templates import Template, mentions
from .terms import FALSE, TRUE, Term, compound, learn, variable
from .writer import Writer

_SLOW_CALL = re.compile(r"\b(?!(?:len|type|int|float|str|get)\()\w+\(")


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
        if FALSE not in map(writer.terms.has_type, operands, path.operands)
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
    if any(_SLOW_CALL.search(path.expression) for path in paths):
        writer.region.slow.add(writer.pc)
    if len(paths) == 1 and not invoke:
        return assume(writer, paths[0], operands)
    operands = [writer.hold(term) for term in operands]
    if not invoke:
        for index, term in enumerate(operands):
            if len(kinds := {path.operands[index] for path in paths}) == 1:
                require_type(writer, writer.current(term), kinds.pop())
    if invoke or any(path.effect for path in paths):
        writer.forget(everything=False)
    # Where nothing can fail after the result is made, make it in place: CPython then grows a string in place.
    direct = not any(path.effect or "result" in mentions(path.guard) for path in paths)
    name = (
        writer.target(dst)
        if dst and direct and not writer.is_temporary(dst) and writer.region.variable(dst)
        else writer.fresh()
    )
    return _try_each(writer, operation, [writer.current(term) for term in operands], paths, invoke, name)


def call_text(operation: Operation, operands: Sequence[Term]) -> str:
    return f"{operation.call}{', '.join(term.text for term in operands)})"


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
        template = Template(terms, path, narrowed(), variable(name, UNKNOWN))
        value = compound(name, [], known[name]) if computed_early else template.expression()
        outcomes.append(declared(writer, path, compound(value.text, [], value.fact), bounded=True).fact)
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

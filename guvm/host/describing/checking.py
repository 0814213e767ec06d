"""Finding, in a program's core instructions, what is sure to fail if it is reached."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from ...core.builtins import Builtin
from ...core.descriptions import Survey
from ...core.errors import Error, Failure, SourceError, suggest
from ...core.instructions import Address, Assign, Call, FunctionHeader, Global, reads, writes
from ...core.program import Program
from ...core.signature import wrong_count
from ...engines.calls import check_arguments
from ..blueprint import Blueprint
from ..functions import HostFunction, as_builtin, declare
from .gathering import Gatherer

#: Each error takes time to word, and nobody reads more.
MOST_ERRORS = 100


def check(
    machine: Blueprint[Any, Any, Any],
    program: Program[Any],
    inputs: Mapping[str, Any],
    functions: Mapping[str, Any],
    types: bool,
) -> list[Error]:
    parts, source = machine._parts, program.source
    callees = {
        name: parts.builtins[f"host.{name}"] for name in parts.prelude if f"host.{name}" in parts.builtins
    }
    callees = {
        name: each for name, each in callees.items() if name not in inputs and name not in machine._globals
    }
    callees |= {name: as_builtin(name, declare(name, each)) for name, each in functions.items()}
    names = sorted({*machine._provided, *inputs, *functions})
    failures = [*_failures(program, program.inputs.difference(names), callees)]
    if machine._spec.check is None:
        known = [*names, *{*program.globals} - program.inputs]
        found = [(at, _worded(machine, failure, known)) for at, failure in failures[:MOST_ERRORS]]
    else:
        survey = Survey(
            source=source,
            failures=failures,
            names=names,
            modules=parts.finder,
            members=partial(_members, machine),
            try_call=_try_call,
            description=partial(Gatherer(machine, wide=True).describe, inputs, functions) if types else None,
        )
        found = [*machine._spec.check(survey)]
    errors: list[Error] = [
        SourceError(text, source.locate(at)) for at, text in sorted(set(found))[:MOST_ERRORS]
    ]
    for error in errors:
        machine._translator.sign(error)
    return errors


def _worded(machine: Blueprint[Any, Any, Any], failure: Failure, names: list[str]) -> str:
    hint = suggest(failure.message, names) if failure.kind == "unset" else ""
    return machine._parts.script_error(failure).message + (hint if "did you mean" in hint else "")


def _failures(
    program: Program[Any], unknown: frozenset[str], callees: Mapping[str, Builtin[Any, Any, Any]]
) -> Iterator[tuple[int, Failure]]:
    """One pass in the source's order, which follows a function from its global to the slot that is called."""
    stored = {
        program.globals[each.index] for each in map(writes, program.instructions) if type(each) is Global
    }
    held: dict[Address | None, str] = {}

    def name_at(address: Address) -> str:
        return program.globals[address.index] if type(address) is Global else held.get(address, "")

    for at, instruction in zip(program.positions, program.instructions, strict=False):
        for address in reads(instruction):
            if type(address) is Global and name_at(address) in unknown:
                yield at, Failure(name_at(address), "unset")
        if type(instruction) is FunctionHeader:
            held.clear()
        elif type(instruction) is Call and (name := name_at(instruction.callee)) not in stored:
            failure = _try_call(callees.get(name), len(instruction.arguments), instruction.keywords)
            yield from [(at, failure)] if failure else ()
        held[writes(instruction)] = name_at(instruction.src) if type(instruction) is Assign else ""


def _try_call(callee: Any, count: int, keywords: tuple[str, ...]) -> Failure | None:
    if type(callee) is not Builtin or not callee.id.startswith("host."):
        return None
    stated = callee.tag.arity if type(callee.tag) is HostFunction else None
    if stated is not None and stated != count - len(keywords):
        return wrong_count(callee, stated, count - len(keywords))
    try:
        check_arguments(callee, count, keywords)
    except Failure as failure:
        return failure
    return None


def _members(machine: Blueprint[Any, Any, Any], name: str) -> Mapping[str, Any] | None:
    """Only the host's own tables are sure to stay as they are."""
    parts = machine._parts
    if not isinstance(machine._recipe.get("modules", {}).get(name), Mapping) or name not in parts.modules:
        return None
    members, allowed = parts.load_module(parts, parts.modules[name]).members, parts.finder.members(name)
    return {key: each for key, each in members.items() if allowed is None or key in allowed}

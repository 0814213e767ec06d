"""Running one program in every way that must give the same result."""

from __future__ import annotations

import re
from io import StringIO
from os import PathLike
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from ..assembly.discovery import Registry
from ..core.errors import Error, LimitError, ScriptError, SourceError
from ..core.program import Program
from ..engines import reference
from ..engines.compiled import driver
from ..host.assembling import assemble
from ..host.context import Context
from ..host.machine import Machine
from ..host.tools.machines import check_sources
from ..host.tools.running import advance

_EXPECTATION = re.compile(r"(?:#|//|\||--|;|%) ?(expect|expect error|input):[ ]?(.*)")


@frozen
class Outcome:
    """What `guvm run` would print, the error with its position (or `""`), and the fuel used."""

    output: str
    error: str
    fuel: int


def outcome(machine: Machine, source: str | bytes, *, stdin: str = "", snapshots: int = 2) -> Outcome:
    """Run a program on both engines, then again across this many snapshots, and check that all agree."""
    check_sources(machine)
    try:
        program = machine.compile(source)
    except SourceError as error:
        return Outcome("", str(error), 0)
    engines: dict[str, Any] = {
        "on the reference engine": reference.execute,
        # A short test would otherwise end before anything was worth compiling.
        "compiled at once": driver.execute_eagerly,
        "on the compiled engine": driver.execute,
    }
    machines = {way: evolve(machine, execute=execute) for way, execute in engines.items()}
    results = {way: _run([each], evolve(program), stdin, []) for way, each in machines.items()}
    expected = results["on the reference engine"]
    if snapshots and (machine.limits.fuel is None or expected.fuel < machine.limits.fuel):
        budgets = [expected.fuel // (snapshots + 1)] * snapshots
        results["across snapshots"] = _run(list(machines.values()), program, stdin, budgets)
    for way, result in results.items():
        if result != expected:
            raise AssertionError(f"{way}: {result}\non the reference engine: {expected}")
    return expected


def _run(machines: list[Machine], program: Program, stdin: str, budgets: list[int]) -> Outcome:
    streams: dict[str, Any] = {"stdin": StringIO(stdin), "stdout": StringIO()}
    context: Context = machines[0].context(**streams)
    context.start(program)
    problem = ""
    try:
        for turn, fuel in enumerate(budgets, 1):
            if advance(context, fuel):
                break
            context = machines[turn % len(machines)].restore(context.snapshot(), **streams)
        else:
            if not advance(context):
                raise Error("the program waits for an external function")
    except (ScriptError, LimitError) as error:
        problem = str(error)
    return Outcome(streams["stdout"].getvalue(), problem, context.fuel_used)


def programs(folder: str | PathLike[str]) -> list[Path]:
    """Every file under a folder, in order, to parametrize a test that calls `check_program`."""
    paths = Path(folder).rglob("[!._]*.*")
    found = sorted(path for path in paths if path.is_file() and path.suffix not in (".py", ".pyc", ".md"))
    if not found:
        raise AssertionError(f"there are no programs in {folder}")
    return found


def check_program(path: str | PathLike[str], machine: Machine | None = None) -> None:
    """Check a file's `outcome` against what its comments say. The extension picks the machine unless given.

    `expect: TEXT` is the next line of output, `input: TEXT` the next line of input, and
    `expect error: TEXT` says that the program fails, with TEXT in the message or its `line:column`.
    """
    file = Path(path)
    text = file.read_text(encoding="utf-8")
    notes = _EXPECTATION.findall(text)
    output, stdin, failure = (
        "".join(f"{line}\n" for kind, line in notes if kind == wanted)
        for wanted in ("expect", "input", "expect error")
    )
    if not output and not failure:
        raise AssertionError(f"{file} expects nothing: add an `expect:` or `expect error:` comment")
    result = outcome(machine or assemble(Registry().machine_for(file.suffix)), text, stdin=stdin)
    if bool(result.error) != bool(failure) or not all(part in result.error for part in failure.splitlines()):
        raise AssertionError(f"{file}: expected the error {failure.strip()!r}, got {result.error!r}")
    if result.output != output:
        raise AssertionError(f"{file}: expected the output {output!r}, got {result.output!r}")

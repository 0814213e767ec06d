"""An expression in the script's language, as a function of a frame's variables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import Any

from attrs import evolve

from ....core.context import link
from ....core.errors import NOTHING, Error, Failure, LimitError, SourceError
from ....core.instructions import (
    Address,
    Assign,
    Call,
    Constant,
    FunctionHeader,
    Global,
    Local,
    Return,
    Scoped,
)
from ....core.program import Program
from ....core.values import Cell
from ....core.verifier import Body
from ....engines import driver, failures, reference
from ....engines.compiled.stack import BUDGETS
from ....engines.linking import image_of, static_function
from ....engines.run import Run
from ...context import Context
from .probes import Probes, Site
from .rewriting import readdress, rewrite
from .stops import content

#: How long an expression may run.
SECONDS = 5.0
_FAILED = "the condition of the breakpoint failed"


def compile_expression(context: Context, text: str) -> Program:
    """A program that returns the value of the text, or `SourceError`."""
    machine, name = context._machine, "<expression>"
    if template := machine._spec.expression:
        try:
            return machine.compile(template.replace("{}", text), name)
        except SourceError as error:
            with suppress(SourceError):  # It may be a statement.
                return machine.compile(text, name)
            raise error
    program = machine.compile(text.strip() + "\n", name)
    if machine._spec.echo:
        return program
    # The language says nothing of expressions. If the text ends by handing one value to a built-in, as a
    # statement that prints does, then that is its value.
    end, instructions = program.bodies[0].end, [*program.instructions]
    match instructions[end - 2 : end]:
        case [Call(callee=Constant(), arguments=[value]), Return(src=Constant())]:
            instructions[end - 2] = Return(value)
    return evolve(program, instructions=instructions)


class Expression:
    """It runs in the given module, and `names` are the variables that it takes in place of globals."""

    def __init__(self, run: Run, program: Program, module: str, variables: Collection[str]) -> None:
        self._run, scope = run, run.handle.globals(module)
        # A module has only the built-ins that its own code uses.
        lent = [name for name in program.globals if name in run.prelude and name not in variables]
        lent = [name for name in lent if module and scope.get(name, NOTHING) is NOTHING]
        self.names = [name for name in program.globals if name in variables]
        self._lead = [run.parts.default] * program.bodies[0].local + [run.prelude[name] for name in lent]
        function = _as_function(evolve(program, module=module), [*lent, *self.names])
        self._function = static_function(link(image_of(function, run.parts))[2])

    def __call__(self, values: Sequence[Any]) -> Any:
        return call(self._run, self._function, [*self._lead, *values])

    def shortcut(self) -> Callable[..., Any] | None:
        """Its compiled code, once it is hot and if it has no loop. That raises at anything unusual."""
        routine = self._function.routine
        enter = getattr(routine, f"enter{routine.body.arity}", None)
        if enter is None or len(routine.body.checkpoints) > 1:
            return None
        return partial(enter, self._function, BUDGETS[0], *self._lead)


def _as_function(program: Program, names: list[str]) -> Program:
    """The main function moves to counter 2. It takes each of its own slots, and then these globals."""
    main, count = program.bodies[0], len(names)
    numbers = {Global(program.globals.index(name)): number for number, name in enumerate(names)}
    shared = len(program.bodies) > 1  # Inner functions reach them through its scope.

    def expand(body: Body, pc: int) -> list[Any]:
        instruction: Any = program.instructions[pc]
        if pc == 0:
            slots = main.local + count
            header = evolve(instruction, arity=slots, local=slots, scoped=main.scoped + count * shared)
            copies = (
                Assign(Local(main.local + n), Scoped(0, main.scoped + n)) for n in range(count * shared)
            )
            return [header, *copies]
        up = 0
        while body.parent is not None:
            body, up = body.parent, up + 1

        def new(address: Address) -> Address:
            if type(address) is not Global or address not in numbers or body is not main:
                return address
            return (
                Scoped(up, main.scoped + numbers[address]) if shared else Local(main.local + numbers[address])
            )

        return [readdress(instruction, new)]

    return rewrite(program, expand, [*program.constants], [FunctionHeader(0, 1, 0), Return(Local(0))])[0]


def call(run: Run, callee: Any, arguments: Sequence[Any]) -> Any:
    """Call for the debugger, on top of whatever is in progress. It fails only with an `Error`."""
    try:
        return driver.call_frame(run, driver.frame_for(run, callee, arguments), nested=True)
    except Failure as failure:
        raise failures.explain(run, failure) from None


def look(probes: Probes, run: Run, work: Callable[..., Any], *arguments: Any) -> Any:
    """Do work in a run so that it counts as no step, and towards none of the run's limits."""
    meter, started = run.meter, monotonic()
    now, spent, written, fuel, deadline = (
        probes.now,
        meter.spent(),
        run.streams.written,
        meter.fuel,
        meter.deadline,
    )
    probes.looking, meter.fuel, meter.deadline = True, float("inf"), started + SECONDS
    try:
        return work(*arguments)
    except LimitError as error:
        if error.limit == "time":
            raise Error(f"the expression took more than {SECONDS:g} s") from None
        raise
    finally:
        probes.looking, probes.now, run.streams.written = False, now, written
        meter.origin += meter.spent() - spent
        meter.fuel, meter.deadline = fuel, deadline + (monotonic() - started)
        meter.pause_after(meter.pause_fuel, meter.pause_time)  # The slice must end where the fuel does.


class Condition:
    """The test of a breakpoint at one site. A condition that fails holds, and `report` is told why."""

    def __init__(self, probes: Probes, program: Program, site: Site, report: Callable[[str], None]) -> None:
        self._probes, self._program, self._site, self._report = probes, program, site, report
        self._run: Run | None = None
        self._expression: Expression
        self._indexes: list[int] = []
        self._shortcut: Callable[..., Any] | None = None

    def holds(self, run: Run, values: Sequence[Any]) -> bool | None:
        if run is not self._run:
            names = [*self._site.variables]
            self._expression = Expression(run, self._program, self._site.module, names)
            self._run, self._indexes, self._shortcut = run, [*map(names.index, self._expression.names)], None
        chosen = []
        for index in self._indexes:
            if index >= len(values):
                return None
            value = content(value) if type(value := values[index]) is Cell else value
            if value is self._probes.unset or value is NOTHING:
                self._report(f"{_FAILED}: {[*self._site.variables][index]} is not set")
                return True
            chosen.append(value)
        if self._shortcut:  # A hot loop may ask millions of times, so this is `look` cut down.
            probes, meter = self._probes, run.meter
            now, issued, tick, probes.looking = probes.now, meter.issued, meter.slice.cell_contents, True
            try:
                value = self._shortcut(*chosen)
                if type(value) is bool or "bool" not in run.parts.prelude:
                    return run.parts.truthiness.test(value)
            except Exception:  # The general way decides.
                pass
            finally:
                probes.now, meter.issued, meter.slice.cell_contents, probes.looking = now, issued, tick, False
        try:
            holds: bool = look(self._probes, run, _holds, run, self._expression, chosen)
        except Error as error:
            self._report(f"{_FAILED}: {error.message}")
            return True
        self._shortcut = self._expression.shortcut()
        return holds


def _holds(run: Run, expression: Expression, values: Sequence[Any]) -> bool:
    value = expression(values)
    # Where truth takes a call of the script's own code, the machine's rule sees only the result of that.
    if type(value) is not bool and "bool" in run.parts.prelude:
        value = call(run, run.parts.prelude["bool"], [value])
    try:
        return reference.truthy(run, value)
    except Failure as failure:
        raise run.parts.script_error(failure) from None

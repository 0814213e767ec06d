"""A call in front of each step of a program, which counts the step and can stop before it.

A probe is a built-in with a fast path, so the compiled engine runs between stops and no engine knows of the
debugger. It takes the named variables as arguments, so that compiled code keeps them when they are dead.
A probe takes no fuel, and the count is the same on both engines and in a replay: it is the debugger's time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any

from attrs import define, evolve

from ....core.builtins import OPERAND_NAMES, Builtin, FastPath, builtin
from ....core.context import Frame
from ....core.domains import Domain
from ....core.errors import Location
from ....core.instructions import Address, Assign, Call, Constant, Instruction, Jump, Local, Return, Scoped
from ....core.parts import Parts
from ....core.program import BuiltinId, Program
from ....core.verifier import Body
from ....engines.run import Run
from ....engines.signals import Pause
from ..steps import marks_of
from ..variables import Lifetimes
from .rewriting import rewrite

_PASSED = len(OPERAND_NAMES) - 2  # variables that fit in a fast path, beside the activation and the site


class Trap(Pause):
    """A probe may have to stop. The top frame stays on it, and the step is not counted yet."""


class Activation:
    """One call of a function with probes. It is in the frame's last slot."""

    __slots__ = ("armed", "last")
    #: The time of its latest step, which also names it across snapshots.
    last: int
    #: Whether its next step stops.
    armed: bool


def new_activation(last: int = 0) -> Activation:
    made = Activation()
    made.last, made.armed = last, False
    return made


@define(eq=False)
class Site:
    """Where a step starts."""

    number: int
    location: Location
    #: The variables in reach, by name. The probe is given the first few.
    variables: dict[str, Address]
    #: False for a later step on the same line, which a breakpoint leaves out.
    leads: bool
    module: str = ""
    #: It has a breakpoint.
    test: Test | None = None


#: Given the run and the values of a site's first variables: whether to stop, or None if it needs more.
Test = Callable[[Run, Sequence[Any]], bool | None]


class Probes:
    """The probes of one machine. Only one of its contexts may run at a time."""

    __slots__ = ("_sites", "looking", "now", "unset", "until", "verdict")

    def __init__(self, parts: Parts[Any, Any, Any], unbound: object) -> None:
        #: How many steps have begun, and the count from which every probe stops.
        self.now = self.until = 0
        #: What the site's test said at the latest trap.
        self.verdict: bool | None = False
        #: While it is set, code runs for the debugger and not for the script.
        self.looking = False
        self._sites = [Site(0, Location("", 0, 0), {}, False)]
        #: What a variable holds until it is first set.
        self.unset = unbound if type(unbound) in parts.domains else self._sites[0]
        for domain in self._domains():
            parts.domains[domain.types[0]] = parts.all_domains[domain.types[0]] = domain
        parts.builtins.update((each.id, each) for each in self._builtins())

    def _domains(self) -> Iterator[Domain[Any]]:
        for name, kind, encode, decode in (
            ("site", Site, lambda site: site.number, self._sites.__getitem__),
            ("activation", Activation, lambda each: each.last, new_activation),
        ):
            yield Domain(
                name, (kind,), id=f"debug.{name}", host_types=(), size=_free, encode=encode, decode=decode
            )

    def _builtins(self) -> Iterator[Builtin[Any, Any, Any]]:
        def step(handle: Any, activation: Activation, site: Site, /, *values: Any) -> Activation:
            if not self.looking:
                self.verdict = site.test is not None and site.test(handle.run, values)
                if self.verdict is not False or activation.armed or self.now >= self.until:
                    raise Trap
                activation.last = self.now + 1
            return activation

        def count(activation: Activation) -> Activation:
            self.now = activation.last
            return activation

        # Compiled code has a single assignment in line, so counting takes a call of its own.
        counting = FastPath((object,), "a", Activation, effect="probes.now = a.last", names={"probes": self})
        stepping = [
            FastPath(
                (object,) * (2 + size),
                "a",
                Activation,
                guard="probes.now < probes.until and not a.armed and b.test is None",
                effect="a.last = probes.now + 1",
                names={"probes": self},
            )
            for size in range(_PASSED + 1)
        ]
        keeping = [FastPath((object,) * (1 + size), "a", Activation) for size in range(_PASSED + 1)]
        entering = FastPath(
            (), "new()", Activation, effect="result.last = 0\nresult.armed = False", names={"new": Activation}
        )
        yield builtin("step", id="debug.step", hidden=True, calls=True, fast=stepping)(step)
        yield builtin("count", id="debug.count", hidden=True, fast=[counting])(count)
        yield builtin("keep", id="debug.keep", hidden=True, fast=keeping)(lambda activation, *_: activation)
        yield builtin("enter", id="debug.enter", hidden=True, fast=[entering])(lambda: new_activation())

    def tests(self) -> dict[Site, Test]:
        return {site: site.test for site in self._sites if site.test}

    def set_tests(self, tests: dict[Site, Test]) -> None:
        for site in self._sites:
            site.test = tests.get(site)

    def run_on(self) -> None:
        """Stop at no step for its time. Small integers compare fastest, so there is a trap now and then."""
        self.until = self.now + (1 << 28)

    def add_to(self, program: Program) -> Probed:
        return Probed(program, self._sites, self.unset)


def _free(_: object) -> int:
    return 0


class Probed:
    """A program with probes, and how its counters follow from those of the program that it was made of."""

    def __init__(self, original: Program, sites: list[Site], unset: object) -> None:
        self._original, self._all_sites = original, sites
        count = len(original.constants)
        self._step, self._count, self._keep, self._enter, self._unset = map(Constant, range(count, count + 5))
        builtins = (BuiltinId(f"debug.{name}") for name in ("step", "count", "keep", "enter"))
        self._constants = [*original.constants, *builtins, unset]
        self._steps = steps_of(original)
        self._lifetimes = cache(lambda body: Lifetimes(original, body.header))
        self._reach = cache(self._in_reach)
        #: By an old counter: how many instructions were put in front of that one.
        self._ahead: dict[int, int] = {}
        self.sites: list[Site] = []
        self.program, self._starts = rewrite(original, self._expand, self._constants)

    def counter(self, old: int, begun: bool) -> int:
        """An instruction that has `begun`, such as a call that is in progress, is past its probe."""
        return self._starts[old] + (self._ahead.get(old, 0) if begun else 0)

    def _expand(self, body: Body, pc: int) -> list[Instruction]:
        instruction: Any = self._original.instructions[pc]
        names = self._original.names.get(body.header)
        if names and names.hidden:
            return [instruction]
        result, activation = Local(body.local), Local(body.local + 1)
        if pc == body.header:
            fresh = (slot for slot in (names.local if names else ()) if self._starts_unset(body, slot))
            return [
                evolve(instruction, local=body.local + 2),
                Call(activation, self._enter, ()),
                *(Assign(self._unset, Local(slot)) for slot in fresh),
            ]
        added: list[Instruction] = []
        for location, leads in self._steps.get(pc, ()):
            site = Site(
                len(self._all_sites), location, self._variables(body, pc), leads, self._original.module
            )
            self._all_sites.append(site)
            self.sites.append(site)
            self._constants.append(site)
            operands = (*site.variables.values(),)
            own = Constant(len(self._constants) - 1)
            added.append(Call(activation, self._step, (activation, own, *operands[:_PASSED])))
            added += [
                Call(activation, self._count, (activation,)),
                *self._keeping(activation, operands[_PASSED:]),
            ]
        if type(instruction) is Return:
            added += self._keeping(activation, (*self._variables(body, pc).values(),))
        self._ahead[pc] = len(added)
        dst = instruction.dst if type(instruction) is Call else None
        if names and type(dst) is Local and dst.index in names.local:  # Its old value shows during the call.
            kept = self._keeping(activation, (dst,))
            return [*added, evolve(instruction, dst=result), *kept, Assign(result, dst)]
        return [*added, instruction]

    def _keeping(self, activation: Local, addresses: Sequence[Address]) -> Iterator[Call]:
        for start in range(0, len(addresses), _PASSED):
            yield Call(activation, self._keep, (activation, *addresses[start : start + _PASSED]))

    def _starts_unset(self, body: Body, slot: int) -> bool:
        """Whether no instruction can read the value that a new frame has there."""
        given = slot < body.arity or slot in body.captured
        return not given and not self._lifetimes(body).is_live(slot, body.header)

    def _in_reach(self, body: Body) -> tuple[dict[str, Address], list[tuple[str, Local]]]:
        """The variables by name; and the slots whose name an earlier slot has too, as in a nested block."""
        names, found, shadows = self._original.names, dict[str, Address](), []
        for slot, name in names[body.header].local.items() if body.header in names else ():
            if found.setdefault(name, Local(slot)) != Local(slot):
                shadows.append((name, Local(slot)))
        outer: Body | None = body
        up = 0
        while outer is not None:
            for index, name in names[outer.header].scoped.items() if outer.header in names else ():
                if not up or name not in found:  # An argument that was copied to the scope lives on there.
                    found[name] = Scoped(up, index)
            outer, up = outer.parent, up + 1
        return found, shadows

    def _variables(self, body: Body, pc: int) -> dict[str, Address]:
        found, shadows = self._reach(body)
        alive = {name: slot for name, slot in shadows if self._lifetimes(body).is_live(slot.index, pc)}
        return found | alive if alive else found


def steps_of(program: Program) -> dict[int, list[tuple[Location, bool]]]:
    """By counter, the steps of a trace, and whether each leads its line. A loop's next round is one too."""
    marks, found = marks_of(program), dict[int, list[tuple[Location, bool]]]()
    for body in program.bodies.values():
        if body.header in program.names and program.names[body.header].hidden:
            continue
        latest = -1
        marked: list[tuple[int, Location]] = []
        for pc in range(body.header + 1, body.end):
            instruction = program.instructions[pc]
            if pc in marks and (program.marks or body.header or type(instruction) is not Return):
                marked += [(pc, program.source.locate(at)) for at, _, _ in marks[pc]]
                latest = pc
            elif (
                type(instruction) is Jump and instruction.target < latest and instruction.target not in marks
            ):
                found[pc] = [(program.locate(pc), True)]
        marked.sort(key=lambda each: (each[1].line, each[1].column))
        for _, group in groupby(marked, key=lambda each: each[1].line):
            line = [*group]
            for pc, location in line:
                leads = not program.marks or location.column == line[0][1].column
                found.setdefault(pc, []).append((location, leads))
    return found


def activation_of(frame: Frame) -> Activation | None:
    """None for a frame of code that has no probes, or that has yet to begin."""
    return frame.locals[-1] if frame.locals and type(frame.locals[-1]) is Activation else None


def site_of(frame: Frame, pc: int) -> Site | None:
    """The site of the nearest probe at or before this counter."""
    image = frame.routine.image
    for index in range(pc, frame.routine.body.header, -1):
        instruction = image.instructions[index]
        if type(instruction) is Call and len(instruction.arguments) > 1:
            second = instruction.arguments[1]
            if type(second) is Constant and type(site := image.constants[second.index]) is Site:
                return site
    return None

"""The engines agree on programs that use every mechanism of the core, with a host that joins in."""

from random import Random

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.engines import reference
from guvm.engines.compiled.driver import Engine
from guvm.engines.compiled.passes import ALL, Pass

from .generators import mutate
from .mechanisms import Plugin, source_of

seeds = st.integers(0, 2**48)
pytestmark = pytest.mark.filterwarnings("error")


class Host:
    """Its functions and its stream read and write the script's globals, and call back."""

    def __init__(self):
        self.log = []
        functions = {"poke": self.poke, "peek": self.peek}
        limits = guvm.Limits(fuel=400, depth=14)
        self.machine = guvm.assemble("mechanisms", plugins=[Plugin()], functions=functions, limits=limits)

    def numbers(self):
        found = [self.context.globals.get(name) for name in "xy" if name in self.context.globals]
        return [value for value in found if type(value) in (int, str)]

    def write(self, text):
        self.log.append((text, self.numbers()))
        if len(self.log) % 7 == 0:
            self.context.globals["x"] = len(self.log)

    def poke(self, value):
        self.context.globals["y"] = len(self.log) % 4
        return 1

    def peek(self, value):
        self.log.append(self.numbers())
        return self.context.call("leaf", 2) if len(self.log) % 3 == 0 else 2

    def observe(self, program, engines, slice_=None, restore=False):
        """With `restore`, each pause moves the run to the next of the engines through a snapshot."""
        machines = [evolve(self.machine, execute=engine) for engine in engines]
        self.log = log = []
        self.context = machines[0].context(stdout=self)
        self.context.start(evolve(program))  # a copy, with no profile yet
        try:
            while (status := self.context.resume(slice_)) == guvm.Paused():
                log.append(self.context.fuel_used)
                if restore:
                    machines.append(machines.pop(0))
                    self.context = machines[0].restore(self.context.snapshot(), stdout=self)
            ending = status.value
        except (guvm.ScriptError, guvm.LimitError, guvm.ConversionError) as error:
            ending = (type(error), str(error), error.frames)
        return ending, log, self.context.fuel_used


HOST = Host()


def check_agreement(seed):
    random, program = Random(seed), HOST.machine.compile(source_of(seed))
    slice_ = random.choice([None, None, 1, 5, 23])
    expected = HOST.observe(program, [reference.execute], slice_)
    some = Pass(random.getrandbits(len(Pass))) | Pass(random.getrandbits(len(Pass)))
    for warmup, passes in ((0, ALL), (2, ALL), (1, some)):
        assert HOST.observe(program, [Engine(warmup, passes)], slice_) == expected, (warmup, passes, slice_)
    assert HOST.observe(program, [Engine(delay=10**9)], slice_) == expected, slice_
    return expected


@settings(max_examples=15)
@given(seeds)
def test_random_programs(seed):
    check_agreement(seed)


def check_restoring(seed):
    random, program = Random(seed), HOST.machine.compile(source_of(seed))
    slice_ = random.choice([37, 61, 100])
    expected = HOST.observe(program, [reference.execute], slice_)
    assert HOST.observe(program, [Engine(1), reference.execute], slice_, restore=True) == expected


@settings(max_examples=6)
@given(seeds)
def test_random_programs_restored_on_the_other_engine(seed):
    check_restoring(seed)


def test_a_mutated_program_is_rejected_or_runs_alike():
    verdicts = set()

    @settings(max_examples=20)
    @given(seeds)
    def check(seed):
        program = HOST.machine.compile(source_of(seed))
        instructions = list(program.instructions)
        mutate(instructions, Random(seed))
        try:
            program = evolve(program, instructions=instructions)
        except guvm.SourceError as error:
            assert "verification failed" in error.message
            verdicts.add("rejected")
        else:
            assert HOST.observe(program, [Engine(1)]) == HOST.observe(program, [reference.execute])
            verdicts.add("ran")

    check()
    assert verdicts == {"rejected", "ran"}

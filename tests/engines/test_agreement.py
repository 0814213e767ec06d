"""The two engines give the same result, output, failure, call stack and fuel."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm

from .generators import MITScript, core_program, mutate, with_instructions
from .harness import assert_engines_agree

LIMITS = guvm.Limits(fuel=300, depth=12)
CORE = {rule: guvm.assemble("core", limits=LIMITS, truthiness=rule) for rule in ("lua", "python", "strict")}
MITSCRIPT = [
    guvm.assemble("mitscript", limits=LIMITS),
    guvm.assemble("mitscript", limits=LIMITS, truthiness="python", plugins=["list", "float"]),
]

randoms = st.integers(0, 2**48).map(Random)
pytestmark = pytest.mark.filterwarnings("error")  # CPython must have nothing to say about generated code


@settings(max_examples=120)
@given(randoms)
def test_random_core_programs(random):
    assert_engines_agree(CORE[random.choice(list(CORE))], core_program(random), random)


@settings(max_examples=30)
@given(randoms)
def test_random_mitscript_programs(random):
    machine = random.choice(MITSCRIPT)
    assert_engines_agree(machine, machine.compile(MITScript(random).program()), random)


def test_a_mutated_program_is_rejected_or_runs_cleanly():
    verdicts = set()

    @settings(max_examples=120)
    @given(randoms)
    def check(random):
        instructions = list(core_program(random).instructions)
        for _ in range(random.randint(1, 2)):
            mutate(instructions, random)
        try:
            program = with_instructions(instructions)
        except guvm.SourceError as error:
            assert error.line and "verification failed" in error.message
            verdicts.add("rejected")
        else:
            assert_engines_agree(CORE["lua"], program, random)
            verdicts.add("ran")

    check()
    assert verdicts == {"rejected", "ran"}


SHARING = """
parent = fun() {
    shared = 0;
    read = fun() { return shared; };
    twice = fun() { return shared + read(); };
    while (shared < 45) {
        shared = shared + 1;
        print(read() + twice() - 3 * shared);
    }
    return twice;
};
return parent()();
"""

SHARING_WITH_WRITES = """
function main()
    scoped n
    local up, down, more
    n = 0
    up = function up
    down = function down
loop:
    up()
    up()
    down()
    n = @add(n, 10)
    more = @less(n, 495)
    if more goto loop
    return n
function up()
    main.n = @add(main.n, 1)
    return None
function down()
    main.n = @subtract(main.n, 1)
    return None
"""


@pytest.mark.parametrize(
    ("name", "source", "result", "output"),
    [("mitscript", SHARING, 90, "0\n" * 45), ("core", SHARING_WITH_WRITES, 495, "")],
)
def test_closures_and_their_parent_share_a_variable_across_any_pause(
    engine, name, source, result, output, capsys
):
    machine = guvm.assemble(name, engine=engine)
    program = machine.compile(source)
    whole = machine.context()
    assert (whole.run(program), capsys.readouterr().out) == (result, output)
    for fuel in range(whole.fuel_used):
        context = machine.context()
        context.start(program)
        assert (context.resume(fuel), context.fuel_used) == (guvm.Paused(), fuel)
        assert (context.resume(), capsys.readouterr().out) == (guvm.Done(result), output)
        assert context.fuel_used == whole.fuel_used

import tracemalloc
from collections import deque
from decimal import Decimal
from io import StringIO
from itertools import product
from typing import ClassVar

import pytest
from attrs import frozen
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import guvm
import guvm_stack
from guvm.engines.calls import invoke
from guvm.plugin import InstructionSet, hookimpl
from guvm.testing import check_fast_paths, outcome
from guvm_stack import lowering
from guvm_stack.values import Session, Trace
from tests.support.commands import guvm_command

from . import oracle

MACHINE = guvm.assemble("stack")
PLAIN = [*oracle.INTEGERS, *oracle.BOOLEANS, "Dup", "Pop", "Swap", "Over", "Not"]
PLAIN += ["Trace", "Bind", "Lookup", "Call", "Ret"]


def context_of(engine="compiled", plugins=(), **limits):
    machine = guvm.assemble("stack", engine=engine, plugins=plugins, limits=guvm.Limits(**limits))
    return machine.context(stdout=StringIO())


def loop(rounds, body):
    """Runs `body` with the count on the stack, going round by one continuation."""
    return f"""Push {rounds}; Push 0; Push grab; Fun Pop; Dup; Ret; End; Call; Swap; {body}
        Dup; Push 1; Lt; If Push -1; Add; Swap; Dup; Ret; Else End;"""


def commands(*words):
    return [(word,) if word in PLAIN else ("Push", word) for word in words]


def phrases(random, depth):
    """Commands that mostly take an integer and leave one, so that programs get far before they fail."""
    name, number = random.choice("abc"), random.choice([-3, 0, 1, 2, 7, 2**300])
    inner = lambda: [c for _ in range(random.randrange(4)) for c in phrases(random, depth - 1)]  # noqa: E731
    match random.randrange(14 if depth else 8):
        case 0:
            return commands(number, random.choice(["Add", "Sub", "Mul", "Div"]))
        case 1:
            return commands("Dup", "Trace", "Pop")
        case 2:
            return commands("Dup", name, "Bind")
        case 3:
            return commands(name, "Lookup", "Sub")
        case 4:
            return commands(
                *range(count := random.randrange(12)), "Over" if count else 0, *["Sub"] * (count + 1)
            )
        case 5:  # a name that only the run knows
            pick = [*commands("Dup", 0, "Lt"), ("If", commands(name), commands("b"))]
            return [*commands("Dup"), *pick, *commands(*random.choice([["Bind"], ["Lookup", "Add", "Sub"]]))]
        case 6:
            return [c for index in range(random.randrange(12)) for c in commands("Dup", f"v{index}", "Bind")]
        case 7:
            return commands(random.choice([*PLAIN, True, None, name, number, number, number, number]))
        case 8 | 9 | 10:
            test = commands("Dup", number, random.choice(["Lt", "Gt", "Eq"]))
            arms = [inner() + commands("Swap", "Ret") * (random.randrange(5) == 4) for _ in range(2)]
            return [*test, ("If", *arms)]
        case 11 | 12:
            return [*commands("f"), ("Fun", inner() + commands("Swap", "Ret")), *commands("Call")]
        case _:  # enters one continuation twice
            grab = [*commands(True, "g"), ("Fun", commands("Over", "Ret")), *commands("Call")]
            again = commands("k", "Bind") + inner() + commands(0, False, "k", "Lookup", "Ret")
            return [*grab, ("If", again, commands("Pop"))]


@st.composite
def programs(draw):
    random = draw(st.randoms(use_true_random=True))
    start = commands(1, "a", "Bind", 2, "b", "Bind", 3, "c", "Bind", 5)
    return start + [command for _ in range(random.randrange(1, 7)) for command in phrases(random, 3)]


def agree(program, snapshots):
    expected = oracle.run(program)
    assume(expected)
    (stack, trace, variables, _), failure = expected
    found = outcome(MACHINE, oracle.text(program), snapshots=snapshots)
    assert (found.output.splitlines(), found.error.partition(": ")[2]) == (trace, failure)
    if not failure and snapshots:
        context = MACHINE.context(stdout=StringIO())
        context.run(oracle.text(program))
        dump = "Trace; Pop;" * len(stack) + "".join(f"Push {name}; Lookup; Trace; Pop;" for name in variables)
        assert context.run(dump) == [oracle.show(value) for value in [*stack, *variables.values()]]
        with pytest.raises(guvm.ScriptError, match="Empty stack"):
            context.run("Pop")


@settings(max_examples=100)
@given(programs(), st.booleans())
def test_programs_do_what_the_rules_say(program, compact):
    with pytest.MonkeyPatch.context() as patch:
        if compact:
            patch.setattr(lowering, "_LARGE", 0)
        agree(program, snapshots=2)


@pytest.mark.parametrize("command", [*commands(*PLAIN), ("If", [], []), ("Fun", [])], ids=lambda c: c[0])
def test_every_command_on_every_short_stack(command):
    values = [commands(0), commands(True), commands("x"), [*commands("f"), ("Fun", commands("Trace"))]]
    stacks = [[], *values, *(x + y for x, y in product(values, repeat=2))]
    settle = [*commands(True), ("If", [], [])]  # moves the operands to the run-time stack
    for stack, between in product(stacks, [[], settle]):
        program = [*stack, *between, command, ("Trace",), *commands(0, "Pop") * 4]
        (_, trace, _, _), failure = oracle.run(program)
        context = MACHINE.context(stdout=StringIO())
        try:
            context.run(oracle.text(program))
            message = ""
        except guvm.ScriptError as error:
            message = error.message
        assert (guvm_stack.trace(context), message) == (trace, failure)


def sample_values():
    context = context_of()
    context.run("Push f; Fun End")
    [(name, _, code)] = context.state("stack.session").stack
    full = {f"v{index}": index for index in range(20)}
    environments = [{}, {"x": 1}, full, {"": full, "x": None}, {"": {"": {"x": 1}}}]
    closures = [(name, environment, code) for environment in environments]
    return [None, True, False, "", "x", "v3", deque(), deque([1, 2]), code, *environments, *closures]


def test_fast_paths(monkeypatch):
    values = sample_values()
    monkeypatch.setattr(guvm.plugin.Function, "__deepcopy__", lambda self, _: self, raising=False)
    numbers = [0, 1, -1, 7, -7, 2, 2**256 - 1, 2**256, -(2**256), 2**300]
    assert check_fast_paths(MACHINE, [*values, *numbers]) > 500


def test_built_ins_refuse_any_operand_without_a_python_error():
    ring = {}
    ring[""] = ring
    values = [*sample_values()[::2], 5, "stack", ring, deque([1]), Session(), Trace()]
    run = context_of()._run
    for builtin in run.parts.builtins.values():
        for operands in product(values, repeat=builtin.arity):
            try:
                assert run.handle.show(invoke(run, builtin, operands)) is not None
            except guvm.plugin.Failure as failure:
                assert failure.message or failure.has_value


def test_a_run_goes_on_from_the_last_one_that_finished(engine):
    context = context_of(engine)
    context.run("Push 2; Push 3; Push twice; Fun Dup; Add; Swap; Ret; End; Push twice; Bind")
    with pytest.raises(guvm.ScriptError):
        context.run("Trace; Push twice; Bind; Not")
    assert guvm_stack.trace(context) == ["3"]
    context = MACHINE.restore(context.snapshot(), stdout=StringIO())
    assert context.run("Push twice; Lookup; Call; Add; Trace") == ["8"]


def test_a_program_gives_the_same_trace_each_time(engine):
    context = context_of(engine)
    assert [context.run(loop(2, "Dup; Trace; Pop;")) for _ in range(3)] == [["2", "1"]] * 3


def test_the_trace_survives_a_snapshot(engine):
    context = context_of(engine)
    context.start(loop(50, "Dup; Trace; Pop;"))
    assert context.resume(fuel=40) == guvm.Paused()
    restored = MACHINE.restore(context.snapshot(), stdout=StringIO())
    assert guvm_stack.trace(restored) == guvm_stack.trace(context) != []
    assert restored.resume().value == guvm_stack.trace(restored) == [str(n) for n in range(50, 0, -1)]


@pytest.mark.parametrize(
    "source",
    [loop(10**6, "Dup; Trace; Pop;"), "Push 0; Push f; Fun Push f; Lookup; Call; End; Call"],
    ids=["trace", "stack"],
)
def test_memory_bounds_what_grows(engine, source):
    with pytest.raises(guvm.LimitError) as raised:
        context_of(engine, memory="200KB", fuel=3_000_000, depth=5).run(source)
    assert raised.value.limit == "memory"


def test_integers_have_a_size_limit(engine):
    with pytest.raises(guvm.LimitError, match="integer is too large"):
        context_of(engine).run("Push 3;" + "Dup; Mul;" * 30)
    digits = "9" * 5000
    assert context_of(engine).run(f"Push -{digits}; Trace") == [f"-{digits}"]


def test_rebinding_takes_no_more_room():
    context, sizes = context_of(), []
    program = MACHINE.compile("".join(f"Push 1; Push v{index}; Bind;" for index in range(50)))
    for _ in range(60):
        context.run(program)
        sizes.append(len(context.snapshot()))
    assert max(sizes[30:]) <= max(sizes[:30])


def test_thousands_of_functions_share_their_environments():
    count = 1500
    source = "".join(f"Push f{n}; Fun Push {n}; Add; Swap; Ret; End; Push f{n}; Bind;" for n in range(count))
    source += "Push 0;" + "".join(f"Push f{n}; Lookup; Call;" for n in range(0, count, 7)) + "Trace"
    program, context = MACHINE.compile(source), context_of("reference")
    tracemalloc.start()
    try:
        assert context.run(program) == [str(sum(range(0, count, 7)))]
        assert tracemalloc.get_traced_memory()[1] < 4000 * count  # whole copies would take 20,000 each
    finally:
        tracemalloc.stop()
    assert 700 < context.fuel_used < 3 * count


@pytest.mark.parametrize(
    ("opening", "closing"),
    [
        ("Push True; If Push 0; Push id; Lookup; Call; Pop;", "Else End; Push 1; Add;"),
        ("Push False; If Else", "End; Push 1; Add;"),
        ("Push f; Fun", "Swap; Ret; End; Call; Push 1; Add;"),
    ],
)
def test_nesting_up_to_the_limit_in_linear_code(engine, opening, closing):
    def source(depth):
        return f"Push id; Fun Swap; Ret; End; Push id; Bind; Push 0; {opening * depth}{closing * depth} Trace"

    opening += " "
    program = MACHINE.compile(source(1000))
    assert context_of(engine).run(program) == ["1000"]
    assert len(program.instructions) < 2.1 * len(MACHINE.compile(source(500)).instructions)
    with pytest.raises(guvm.SourceError, match="nesting limit"):
        MACHINE.compile(source(1001))


def test_a_stretch_works_without_the_run_time_stack():
    program = MACHINE.compile("Push 2; Push n; Bind; Push n; Lookup; Dup; Push 1; Swap; Sub; Mul; Pop")
    used = {getattr(constant, "id", "") for constant in program.constants}
    assert "stack.mul" in used and not used & {"stack.push", "stack.pop", "stack.lookup"}


def test_too_many_calls_are_refused(monkeypatch):
    monkeypatch.setattr(lowering, "MAX_STRETCHES", 5)
    with pytest.raises(guvm.SourceError, match="5:1: the program is too large"):
        MACHINE.compile("Call;\n" * 9)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("Push 1;\nPusj 2;", "2:1: unknown command 'Pusj'; did you mean 'Push'?"),
        ("Push 1 Trace", "1:8: expected ';'"),
        ("Push;", "1:5: expected an integer"),
        ("Push 1.5", "1:6: no value domain"),
        ("Push " + "9" * 400_000, "1:6: the integer is too large"),
        ("If Pop; End;", "1:9: expected a command or 'Else'"),
        ("Fun Pop;", "1:9: expected a command or 'End', found the end of the file"),
        ("Pop;;", "1:5: expected a command"),
        ("End;", "1:1: expected a command"),
    ],
    ids=lambda text: text[:20],
)
def test_syntax_errors(source, message):
    with pytest.raises(guvm.SourceError) as raised:
        MACHINE.compile(source)
    assert message in str(raised.value)


@frozen
class Rot:
    mnemonic: ClassVar[str] = "Rot"

    def lower(self, out):
        x, y, z = (out.pop("Rot failure") for _ in range(3))
        out.push(y, x, z)


class Rotation:
    @hookimpl
    def guvm_instruction_sets(self):
        return [InstructionSet("stack.commands", [Rot])]


def test_another_plugin_adds_a_command():
    machine = guvm.assemble("stack", plugins=[Rotation()])
    found = outcome(machine, "Push 1; Push 2; Push 3; Rot; Trace; Pop; Trace; Pop; Trace;\nRot")
    assert (found.output, found.error) == ("1\n3\n2\n", "<script>:2:1: Rot failure")


def test_other_plugins_add_values_and_truthiness():
    machine = guvm.assemble("stack", plugins=["decimal"], truthiness="python")
    source = "Push 0.1; Push 0.2; Add; Trace; Push 0; If Else Push 0; Not; Trace; End"
    assert outcome(machine, source).output == f"{Decimal('0.3')}\nTrue\n"


def test_guvm_trace_shows_the_three_parts(tmp_path):
    (file := tmp_path / "a.stack").write_text("Push 1; Trace; Push x; Bind; Push 2; Push True; Pop")
    assert '[True :: 2 :: ϵ | "1" :: ϵ | (x -> Unit) :: ϵ]' in guvm_command("trace", file).stdout

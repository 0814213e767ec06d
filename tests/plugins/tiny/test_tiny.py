import json
import math
from io import StringIO
from itertools import product
from typing import ClassVar

import pytest
from attrs import frozen
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
import guvm_tiny
from guvm.engines.calls import invoke
from guvm.plugin import Failure, InstructionSet, hookimpl
from guvm.testing import check_fast_paths, check_values, outcome
from guvm_tiny import Integer8, Integer32, Interpreter, Natural8, Natural64, Procedure, Real32, Real64, Status
from guvm_tiny.values import Stack
from tests.support.commands import guvm_command

from . import oracle

MACHINE = guvm.assemble("tiny")


def numbers(family):
    edges = [sign * 2**bits + step for sign in (1, -1) for bits in (0, 7, 15, 31, 63) for step in (-1, 0)]
    exact = st.sampled_from(edges) | st.integers()
    if family == "Real":
        exact = st.sampled_from([0.0, -0.0, 0.1, 3e38, 1e-45, math.inf, math.nan]) | st.floats()
    return st.builds(oracle.number, st.just(family), st.sampled_from(oracle.WIDTHS[family]), exact)


STRINGS = st.tuples(st.just("String"), st.text('a é"\\\n#\U0001f600', max_size=4))
NAMES = [*oracle.BINARY, "affirm", "negate", "concatenate", "size", "pop"]
PHRASES = st.one_of(
    *(st.tuples(numbers(f), numbers(f), st.sampled_from(list(oracle.BINARY))) for f in oracle.WIDTHS),
    st.tuples(STRINGS, STRINGS, st.just("concatenate")),
    st.tuples(st.tuples(st.just("Boolean"), st.booleans())),
    st.tuples(st.sampled_from(NAMES)),
)
PROGRAMS = st.lists(PHRASES, min_size=2, max_size=10).map(lambda found: [i for some in found for i in some])


def written(value):
    kind, held = value
    return f"{kind} {repr(held) if kind in oracle.NUMBERS else json.dumps(held, ensure_ascii=False)}"


def for_host(value):
    kind, held = value
    return getattr(guvm_tiny, kind)(held) if kind in oracle.NUMBERS else held


@settings(max_examples=80)
@given(PROGRAMS)
def test_a_file_does_what_the_rules_say(program):
    stack, place = [], ""
    for line, instruction in enumerate(program, 1):
        if (after := oracle.step(stack, instruction)) is None:
            place = f"<script>:{line}:1"
            break
        stack = after
    found = outcome(MACHINE, "\n".join(i if type(i) is str else f"push {written(i)}" for i in program))
    assert found.output == "".join(f"{written(value)}\n" for value in stack)
    assert found.error.partition(": Failure: ")[0] == place


@settings(max_examples=40)
@given(program=PROGRAMS)
def test_an_interpreter_does_what_the_rules_say(engine, program):
    interpreter, stack = Interpreter(engine=engine), []
    for instruction in program:
        after = oracle.step(stack, instruction)
        stack = stack if after is None else after
        named = type(instruction) is str
        status = getattr(interpreter, instruction)() if named else interpreter.push(for_host(instruction))
        assert status is interpreter.status is (Status.FAILURE if after is None else Status.SUCCESS)
        assert repr(interpreter.stack) == repr([for_host(value) for value in stack])


def difference(interpreter):
    for argument in interpreter.arguments:
        interpreter.push(argument)
    return interpreter.subtract()


def test_the_calling_convention(engine):
    by_hand, at_once = Interpreter(engine=engine), Interpreter(engine=engine)
    called = [Integer8(7), Integer32(9), Natural64(2), Procedure("difference", difference)]
    for value in called:
        by_hand.push(value)
    assert by_hand.invoke() is at_once.invoke(difference, called[:2]) is Status.SUCCESS
    assert by_hand.stack == at_once.stack == [*called, Integer32(-2)]


@pytest.mark.parametrize(
    "stack", [[], [difference], [Natural8(0), "f"], [Integer8(0), difference], ["a", Natural8(2), difference]]
)
def test_a_broken_convention_fails_and_changes_nothing(engine, stack):
    interpreter = Interpreter(engine=engine)
    for value in stack:
        interpreter.push(value)
    assert interpreter.invoke() is Status.FAILURE
    assert len(interpreter.stack) == len(stack) and "invoke" in interpreter.error.message


@pytest.mark.parametrize(
    ("ending", "status"),
    [
        (lambda _: None, Status.SUCCESS),
        (lambda _: True, Status.SUCCESS),
        (lambda i: i.negate() or Status.SUCCESS, Status.SUCCESS),
        (lambda _: Status.FAILURE, Status.FAILURE),
        (lambda i: setattr(i, "status", Status.FAILURE), Status.FAILURE),
        (lambda i: i.negate() or None, Status.FAILURE),
        (lambda _: "a result", Status.FAILURE),
        (lambda _: 1 / 0, Status.FAILURE),
    ],
)
def test_what_a_procedure_pushed_stays_however_it_ends(engine, ending, status):
    def procedure(interpreter):
        interpreter.push("left")
        return ending(interpreter)

    interpreter = Interpreter(engine=engine)
    assert interpreter.invoke(procedure) is status
    assert interpreter.stack == [Natural64(0), Procedure("procedure", procedure), "left"]


def test_procedures_call_each_other_and_files_call_them(engine):
    def outer(interpreter):
        interpreter.invoke(difference, [Natural8(0), Natural8(1)])
        return interpreter.push(interpreter.arguments[0])

    interpreter = Interpreter({"outer": outer}, engine=engine)
    assert interpreter.run("push Boolean true\npush Natural8 1\npush Procedure outer\ninvoke")
    assert interpreter.stack[-2:] == [Natural8(255), True]


def test_limits_reach_into_procedures(engine):
    def forever(interpreter):
        return interpreter.invoke(forever)

    for limits, limit in [(guvm.Limits(fuel=20), "fuel"), (guvm.Limits(), "depth")]:
        interpreter = Interpreter(engine=engine, limits=limits)
        with pytest.raises(guvm.LimitError) as raised:
            interpreter.invoke(forever)
        assert (raised.value.limit, interpreter.status) == (limit, Status.FAILURE)
        assert interpreter.size() is Status.SUCCESS


@pytest.mark.parametrize("value", [1, 1.5, None, [], object()])
def test_a_python_value_of_no_type_is_refused_before_anything_is_pushed(value):
    interpreter = Interpreter()
    with pytest.raises(guvm.ConversionError):
        interpreter.invoke(difference, ["fine", value])
    assert interpreter.stack == []


@pytest.mark.parametrize(
    ("kind", "value"), [(Natural8, 256), (Natural8, -1), (Integer8, 128), (Integer8, 1.0), (Real32, True)]
)
def test_a_number_must_fit(kind, value):
    with pytest.raises(guvm.ConversionError):
        kind(value)


def test_host_functions_and_globals(engine):
    machine = guvm.assemble("tiny", engine=engine, functions={"length": lambda text: Natural8(len(text))})
    context = machine.context({"word": "four"})
    context.run("push Global word\npush Natural8 1\npush Procedure length\ninvoke")
    context = machine.restore(context.snapshot())
    context.run("negate")
    assert guvm_tiny.stack(context)[-1] == Natural8(252)
    for name, message in [("word", "word is not a procedure"), ("other", "no procedure or global named")]:
        with pytest.raises(guvm.ScriptError, match=message):
            context.run(f"push Procedure {name}")


def test_a_python_procedure_needs_an_interpreter_and_cannot_be_saved():
    context = MACHINE.context({"f": Procedure("f", difference)})
    with pytest.raises(guvm.ScriptError, match="only under an Interpreter"):
        context.run("size\npush Procedure f\ninvoke")
    with pytest.raises(guvm.SnapshotError):
        context.snapshot()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("pop\nad", "2:1: expected an instruction, found 'ad'; did you mean 'add'?"),
        ("pop pop", "1:5: expected the end of the line"),
        ("push Natural7 1", "1:6: expected a type"),
        ("push Integer8 -129", "1:15: the literal is out of range: Integer8 holds only -128 to 127"),
        ("push Natural64 " + "9" * 5000, "1:16: the literal is out of range"),
        ("push Integer8 1.0", "1:15: expected a whole number"),
        ("push Integer8\n", "1:14: expected a whole number, found the end of the line"),
        ("push Real32 1_0", "1:13: expected a real number"),
        ("push Boolean 1", "1:14: expected true or false"),
        ("push String a", "1:13: expected a string"),
        ('push String "a', "1:13: a quote that opens no valid string"),
        (r'push String "\q"', "1:14: bad escape"),
        (r'push String "\ud800"', "1:13: the string holds half"),
    ],
    ids=lambda text: text[:20],
)
def test_syntax_errors(source, message):
    with pytest.raises(guvm.SourceError) as raised:
        MACHINE.compile(source)
    assert message in str(raised.value)


def test_fast_paths_and_values():
    values = ["", True, Natural64(2**64 - 1), Integer8(-128), Real32(0.1), Real64(-0.0), Real64(math.nan)]
    assert check_fast_paths(MACHINE, [*values, None, Stack(), Stack(["a", "b"])]) > 10
    check_values(MACHINE, values)


def test_built_ins_refuse_any_operand_without_a_python_error():
    run = MACHINE.context(stdout=StringIO())._run
    builtins = list(run.parts.builtins.values())
    values = [None, True, "a", Natural8(0), Natural8(1), Stack(), *(Procedure("p", b) for b in builtins)]
    for builtin in builtins:
        stacks = [[Stack([Stack(), x, y])] for x, y in product(values, repeat=2) if builtin.arity == 1]
        for operands in [*stacks, *product(values[:7], repeat=builtin.arity)]:
            try:
                assert run.handle.show(invoke(run, builtin, operands)) is not None
            except Failure as failure:
                assert failure.message or failure.has_value


@frozen
class Double:
    mnemonic: ClassVar[str] = "double"

    def lower(self, code, stack):
        code.call(code.temporary(0), "tiny.push", stack, code.builder.constant(Natural8(2)))
        code.call(code.temporary(0), "tiny.multiply", stack)


class Doubling:
    @hookimpl
    def guvm_instruction_sets(self):
        return [InstructionSet("tiny.instructions", [Double])]


def test_another_plugin_adds_an_instruction():
    machine = guvm.assemble("tiny", plugins=[Doubling()])
    assert outcome(machine, "push Natural16 200\nDOUBLE").output == "Natural16 400\n"


def test_guvm_trace_shows_the_stack(tmp_path):
    (file := tmp_path / "a.tiny").write_text('push Natural8 1\npush String "a"\npop')
    assert '[Natural8 1, String "a"]' in guvm_command("trace", file).stdout

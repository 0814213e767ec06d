"""`lower_stack`, through a small machine whose instructions try to trip it."""

from io import StringIO
from typing import ClassVar

import pytest
from attrs import frozen
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.core.instructions import Assign, Call, Global
from guvm.core.program import BuiltinId
from guvm.host.tools.running import advance
from guvm.plugin import (
    OPERAND_BUILTINS,
    OPERAND_DOMAIN,
    Failure,
    MachineSpec,
    Operands,
    View,
    builtin,
    hookimpl,
    lower_stack,
)
from guvm.testing import check_fast_paths, outcome


@frozen
class Word:
    """`x` is a local and `g`, `h` are globals. `bump` calls a function that sets `g` to 7."""

    mnemonic: ClassVar[str] = "word"
    name: str
    operand: str = ""

    def lower(self, stack):
        local, bump = stack.function
        builder, name, operand = stack.builder, self.name, self.operand
        variable = local if operand == "x" else builder.global_(operand) if operand.isalpha() else None
        if name == "push":
            stack.push(builder.constant(int(operand)))
        elif name == "load":
            stack.push(variable)
        elif name == "store":
            stack.store(variable)
        elif name == "exchange":  # uses what it popped after a store
            old = stack.pop()
            stack.store(variable)
            stack.push(old)
        elif name == "shuffle":
            values = stack.pop_many(3)
            for index in operand:
                stack.push(values[int(index)])
        elif name == "sub":
            stack.apply("core.subtract", 2)
        elif name == "bump":
            stack.create(bump)
            stack.call(stack.pop())
        elif name == "jump":
            stack.jump(int(operand))
        elif name == "if":
            stack.jump_if(stack.pop(), int(operand))
        elif name == "under":  # tests the second value, and keeps the top one
            condition, kept = stack.pop_many(2)
            stack.push(kept)
            stack.jump_if(condition, int(operand))
        elif name == "size":
            stack.call("core.add", builder.constant(0), size_of(stack))
        elif name == "many":
            stack.pop_many(int(operand))
        else:
            raise KeyError(name)


def size_of(stack):
    stack.call("size", stack.whole())
    return stack.pop()


@builtin(hidden=True, takes=[Operands])
def size(operands):
    return len(operands)


@builtin(hidden=True)
def outside():
    raise Failure("outside")


def end(stack):
    stack.return_(stack.pop())


def translate(source, builder):
    bump = builder.function("bump")
    bump.assign(builder.global_("g"), builder.constant(7))
    bump.return_(builder.constant(1))
    lines = source.text.split("\n")
    positions = [0]
    for line in lines[:-1]:
        positions.append(positions[-1] + len(line) + 1)
    lower_stack(
        builder.main,
        [Word(*line.split()) for line in lines],
        positions,
        outside=lambda stack: stack.fail("outside"),
        end=end,
        function=(builder.main.local("x"), bump),
    )


class Words:
    name = "words"

    @hookimpl
    def guvm_value_domains(self):
        return [OPERAND_DOMAIN]

    @hookimpl
    def guvm_builtins(self):
        return [*OPERAND_BUILTINS, size, outside]

    @hookimpl
    def guvm_machines(self):
        yield MachineSpec(
            name="words",
            translate=translate,
            default=0,
            domains=["*", "core.integer"],
            builtins=["*", "core.subtract", "core.add"],
            truthiness="core.python",
            show_result=lambda view: (
                [] if view.failed else [f"{view.result} {sorted(view.globals().items())}"]
            ),
        )


MACHINE = guvm.assemble("words", plugins=[Words()], limits=guvm.Limits(fuel=300))


def directly(lines):
    """The output and the error, and each counter with its stack; None for a long run."""
    stack, variables, counter, steps = [], {"x": 0}, 0, []
    line = 1
    try:
        while counter != len(lines):
            if counter > len(lines):
                return "", f"<script>:{line}:1: outside", steps
            if len(steps) > 100:
                return None
            steps.append((counter, stack[:]))
            name, _, operand = lines[counter].partition(" ")
            line = counter = counter + 1
            if name == "push":
                stack.append(int(operand))
            elif name == "load":
                stack.append(variables[operand])
            elif name == "store":
                variables[operand] = stack.pop()
            elif name == "exchange":
                variables[operand] = stack.pop(-2)
            elif name == "shuffle":
                values = [stack.pop(-3), stack.pop(-2), stack.pop()]
                stack += (values[int(index)] for index in operand)
            elif name == "sub":
                stack.append(stack.pop(-2) - stack.pop())
            elif name == "bump":
                variables["g"] = 7
                stack.append(1)
            elif name == "size":
                stack.append(len(stack))
            elif name == "jump" or stack.pop(-2 if name == "under" else -1):
                counter = int(operand)
        line = len(lines)
        del variables["x"]
        return f"{stack.pop()} {sorted(variables.items())}\n", "", steps
    except IndexError:
        return "", f"<script>:{line}:1: stack underflow", steps
    except KeyError as error:
        return "", f"<script>:{line}:1: {error.args[0]} is not set", steps


PLAIN = [
    *(f"{name} {variable}" for name in ("load", "load", "store", "exchange") for variable in "xg"),
    *(f"shuffle {order}" for order in ("021", "120", "210", "2210", "001")),
    *("push 0", "push 5", "sub", "bump", "load h", "store h"),
]
# Each leaves the depth as it was, so that jumps between them keep the stack in locals.
BALANCED = [
    ["shuffle 120"],
    ["shuffle 210"],
    ["load g", "sub"],
    ["load x", "exchange x"],
    ["store x", "load g"],
    ["load g", "bump", "sub", "store g"],
    ["load x", "push 1", "sub", "store x"],
    ["load g", "shuffle 201", "store g"],
    ["push 0", "under {}"],
    ["load x", "if {}"],
    ["shuffle 2210", "if {}"],
    ["jump {}"],
]
START = ["push 2", "store g", "push 3", "store x", "push 1", "load g", "load x", "push 0"]


@st.composite
def word_lists(draw):
    choices = draw(st.sampled_from([BALANCED, [[word] for word in PLAIN], [*BALANCED, ["size"], ["load g"]]]))
    groups = draw(st.lists(st.sampled_from(choices), min_size=3, max_size=12))
    starts = [len(START) + sum(map(len, groups[:index])) for index in range(len(groups) + 1)]
    targets = st.sampled_from([*starts, 999])
    words = [word.format(draw(targets)) if "{" in word else word for group in groups for word in group]
    return [*START, *words, "sub", "sub"]


def traced(text):
    context, program, steps = (
        MACHINE.context(stdout=StringIO()),
        MACHINE._translate(text, "<script>", True),
        [],
    )
    context.start(program)
    try:
        while True:
            for _, _, note in program.marks.get(context._run.context.frames[-1].pc, ()):
                steps.append((note.counter, note.operands(View(context._run))))
            if advance(context, step=True):
                return steps
    except guvm.ScriptError:
        return steps


@settings(max_examples=100)
@given(word_lists())
def test_lowered_code_does_what_a_plain_stack_does(lines):
    expected, text = directly(lines), "\n".join(lines)
    result = outcome(MACHINE, text)
    if expected:
        assert (result.output, result.error, traced(text)) == expected


def core_of(*lines):
    return MACHINE.compile("\n".join(lines))


def uses_run_time_stack(program):
    return BuiltinId("words.operands_push") in program.constants


def test_a_loop_over_set_variables_makes_no_copies():
    program = core_of("push 9", "store g", "load g", "push 1", "sub", "store g", "load g", "if 2", "push 0")
    body = program.instructions[2 : program.bodies[0].end]
    assert not any(type(instruction) is Assign for instruction in body)
    assert [type(found.dst) for found in body if type(found) is Call] == [Global]


def test_a_global_set_on_one_path_only_still_fails_at_its_load():
    with pytest.raises(guvm.ScriptError, match=":5:1: h is not set"):
        MACHINE.context().run("push 1\nif 4\npush 1\nstore h\nload h\npush 2\nsub")


def test_only_an_unknown_depth_needs_the_run_time_stack():
    assert not uses_run_time_stack(core_of("push 1", "push 1", "if 5", "push 2", "sub", "push 3"))
    assert not uses_run_time_stack(core_of("push 1", "jump 3", "size"))
    assert uses_run_time_stack(core_of("push 1", "push 1", "if 4", "push 2", "push 3"))


def test_a_very_deep_stack_works():
    assert MACHINE.context().run("push 1\n" * 16_500 + "sub\n" * 16_499 + "push 5\nsub") == -5


def test_a_huge_count_is_an_underflow_or_a_clear_refusal():
    with pytest.raises(guvm.ScriptError, match="underflow"):
        MACHINE.context().run("many 2000000000")
    with pytest.raises(guvm.SourceError, match=":2:1: too many operands"):
        core_of("size", "many 2000000000")
    with pytest.raises(guvm.SourceError, match=":3:1: too many operands"):
        core_of("size", "many 60000", "many 60000")


def test_a_broken_instruction_is_named():
    with pytest.raises(guvm.PluginError, match="the instruction word raised KeyError"):
        core_of("nonsense")


def test_fast_paths():
    check_fast_paths(MACHINE, [Operands(), Operands([1, 2]), 3])

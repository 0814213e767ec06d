from typing import ClassVar

import pytest
from attrs import frozen
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import guvm
from guvm.plugin import FastPath, InstructionSet, Operands, builtin, hookimpl
from guvm.testing import check_fast_paths, check_values, outcome
from guvm_minila import Variable, evaluate, interpret, listing
from tests.support.commands import guvm_command

from . import oracle

LIMITS = guvm.Limits(fuel=5000)
SOURCE, VM = (guvm.assemble(name, limits=LIMITS) for name in ("minila", "minila-vm"))

variables = st.sampled_from(["v(0)", "v(1)", "v(2)"] * 6 + ["v(10)"])
naturals = st.sampled_from([1, 2, 3, 0, 5, 7, 12, 2**30, 2**256 - 1, 2**513])
expressions = st.recursive(
    naturals | variables,
    lambda inner: st.tuples(st.sampled_from(list(oracle.SIGNS)), inner, inner),
    max_leaves=5,
)


def compound(block):
    counted = st.builds(
        lambda v, n, body: ("while", ("<<", v, n), [*body, (":=", v, ("++", v, 2))]),
        variables,
        st.integers(0, 12),
        block,
    )
    bound = st.integers(0, 6) | expressions
    return (
        st.tuples(st.just("if"), expressions, block, block)
        | st.tuples(st.just("for"), variables, bound, bound, block)
        | counted
    )


statements = st.recursive(
    st.tuples(st.just(":="), variables, expressions) | st.just(("estm",)),
    lambda inner: compound(st.lists(inner, min_size=1, max_size=3)),
    max_leaves=5,
)
commands = st.one_of(
    st.tuples(st.just("push"), naturals),
    st.tuples(st.sampled_from(["load", "store"]), variables),
    st.tuples(st.sampled_from([*oracle.COMMANDS, "quit"]), st.none()),
    st.tuples(st.sampled_from(["jump", "bjump", "jumpOnCond", "jumpOnCond"]), st.integers(1, 5)),
)


def defined(run, program):
    try:
        return run(program)
    except oracle.TooLong:
        assume(False)


def assert_ends_as(result, env):
    if env is None:
        assert result.output == "" and "errEnv" in result.error
    else:
        lines = [f"{name} = {env[name]}\n" for name in sorted(env, key=lambda name: int(name[2:-1]))]
        assert (result.output, result.error) == ("".join(lines), "")


@settings(max_examples=40)
@given(st.lists(statements, min_size=1, max_size=4))
def test_interpreter_listing_and_engines_agree_with_the_equations(body):
    program = [(":=", "v(0)", 4), (":=", "v(1)", 1), (":=", "v(2)", 9), *body]
    env, text = defined(oracle.interpret, program), oracle.program_text(program)
    assert_ends_as(result := outcome(SOURCE, text), env)
    assert_ends_as(outcome(VM, listing(text), snapshots=0), env)
    if env is None:
        with pytest.raises(guvm.ScriptError) as raised:
            interpret(text)
        assert str(raised.value) == result.error
    else:
        assert interpret(text) == env


@settings(max_examples=70)
@given(st.lists(commands, min_size=3, max_size=12))
def test_any_list_of_instructions_agrees_with_the_equations(body):
    start = [("push", n) for n in (3, 0, 8, 1, 6, 2, 5, 4)] + [("store", f"v({n})") for n in range(3)]
    program = [*start, *body, ("store", "v(3)"), ("quit", None)]
    text = " | ".join(name if operand is None else f"{name}({operand})" for name, operand in program)
    assert_ends_as(outcome(VM, text), defined(oracle.execute, program))


@settings(max_examples=50)
@given(expressions)
def test_calculator(expression):
    env, text = {"v(0)": 4, "v(1)": 0, "v(2)": 9}, oracle.expression_text(expression)
    expected = defined(oracle.interpret, [*((":=", *pair) for pair in env.items()), (":=", "=", expression)])
    for calculate in (lambda: evaluate(text, env), lambda: SOURCE.context(env).run(text)):
        if expected is None:
            with pytest.raises(guvm.ScriptError, match="errEnv"):
                calculate()
        else:
            assert calculate() == expected["="]


def test_layout_of_each_statement():
    assert listing("while v(0) do v(0) := 0 ; od") == (
        "load(v(0)) | jumpOnCond(2) | jump(4) | push(0) | store(v(0)) | bjump(5) | quit | clnil"
    )
    assert listing("if 1 then v(0) := 2 ; else estm fi") == (
        "push(1) | jumpOnCond(2) | jump(4) | push(2) | store(v(0)) | jump(1) | quit | clnil"
    )
    assert listing("for v(1) 2 3 do estm od") == (
        "push(2) | store(v(1)) | load(v(1)) | push(3) | greaterThan | push(0) | equal | jumpOnCond(2) | "
        "jump(6) | load(v(1)) | push(1) | add | store(v(1)) | bjump(11) | quit | clnil"
    )


def test_the_environment_is_the_contexts_globals(engine):
    context = guvm.assemble("minila", engine=engine).context({"v(0)": 6})
    assert context.run("v( 007 ) := v(0) ** 7 ;") is None
    assert dict(context.globals) == {"v(0)": 6, "v(7)": 42}
    assert context.run("v(7) -- 50") == 8
    with pytest.raises(guvm.ConversionError):
        context.globals["v(1)"] = -1
    with pytest.raises(guvm.ConversionError):
        interpret("estm", {"v(1)": -1})


@pytest.mark.parametrize(
    ("machine", "text", "error"),
    [
        (SOURCE, "v(0) := 1", "1:10: expected ';', found the end of the file"),
        (SOURCE, "v(0) = 1 ;", "1:6: expected ':=', found '='"),
        (SOURCE, "v(0) := (1 ++ 2 ;", "1:17: expected ')'"),
        (SOURCE, "v(0) := 1 + 2 ;", "1:11: expected ';', found '+'"),
        (SOURCE, "x := 1 ;", "1:1: expected a statement, found 'x'"),
        (SOURCE, "if 1 then estm fi", "1:16: expected a statement or 'else'"),
        (SOURCE, "while 1 do", "expected a statement or 'od', found the end of the file"),
        (SOURCE, "1 ++ 2 ;", "1:8: expected an operator or the end of the expression"),
        (SOURCE, "(" * 2000, "nests too deeply"),
        (SOURCE, "while 1 do " * 2000, "nests too deeply"),
        (SOURCE, "9" * 400_000, "1:1: the integer is too large"),
        (VM, "push(1) | ad", "1:11: there is no instruction 'ad'; did you mean"),
        (VM, "push(v(0))", "1:6: expected a natural number"),
        (VM, "load(3)", "1:6: expected a variable"),
        (VM, "quit | clnil | quit", "1:14: expected the end of the list"),
        (VM, "quit |", "expected an instruction"),
    ],
    ids=lambda value: value[:20] if type(value) is str else "",
)
def test_syntax_errors(machine, text, error):
    with pytest.raises(guvm.SourceError) as raised:
        machine.compile(text)
    assert error in str(raised.value)


def test_evaluate_takes_no_statements():
    with pytest.raises(guvm.SourceError, match="expected an expression"):
        evaluate("v(0) := 1 ;")


def test_long_and_deep_sources():
    deep = (
        "if 1 then " * 900
        + "v(0) := "
        + "(" * 90
        + " ++ ".join(["1"] * 3000)
        + ")" * 90
        + ";"
        + " else fi" * 900
    )
    context = SOURCE.context()
    context.run(deep)
    assert interpret(deep) == dict(context.globals) == {"v(0)": 3000}


def test_naturals_are_read_and_written_in_full():
    digits = "7" * 5000
    assert outcome(VM, listing(f"v(0) := {digits} ;")).output == f"v(0) = {digits}\n"
    assert "outside" in outcome(VM, f"jump({digits})").error


@pytest.mark.parametrize(
    ("text", "limits", "limit"),
    [
        ("while 1 do estm od", guvm.Limits(fuel=100), "fuel"),
        ("while 1 do estm od", guvm.Limits(seconds=0), "time"),
        ("v(0) := 3 ; while 1 do v(0) := v(0) ** v(0) ; od", guvm.Limits(memory=10_000), "memory"),
        ("v(0) := 2 ; while 1 do v(0) := v(0) ** v(0) ; od", None, "integer"),
    ],
)
def test_the_interpreter_keeps_to_limits(text, limits, limit):
    with pytest.raises(guvm.LimitError) as raised:
        interpret(text, limits=limits)
    assert raised.value.limit == limit


def test_a_growing_stack_meets_the_memory_limit(engine):
    machine = guvm.assemble("minila-vm", engine=engine, limits=guvm.Limits(memory=200_000))
    with pytest.raises(guvm.LimitError, match="memory"):
        machine.context().run("push(1) | bjump(1)")


def test_values_and_fast_paths():
    edges = [0, 1, 7, *(2**bits + step for bits in (255, 256, 512) for step in (-1, 0))]
    check_values(SOURCE, edges)
    check_fast_paths(SOURCE, [*edges, None, Operands(), Operands([1])])


def test_trace_shows_counter_stack_and_environment():
    text = b"push(2) | store(v(0)) | push(5) | load(v(0)) | minus | quit"
    lines = guvm_command("trace", "--machine", "minila-vm", "-", stdin=text).stdout.splitlines()
    assert "minus" in lines[4] and lines[4].endswith("pc: 4  stack: 2 | 5 | empstk  env: v(0) = 2")


@builtin(hidden=True, takes=[int, int], fast=[FastPath((int, int), "min(a, b)", int, guard="b < 2**64")])
def least(a, b):
    return min(a, b)


@frozen
class Clamp:
    mnemonic: ClassVar[str] = "clamp"
    variable: Variable
    most: int

    def lower(self, stack):
        stack.call("clamping.least", stack.pop(), stack.builder.constant(self.most))
        stack.store(stack.builder.global_(self.variable))


class Clamping:
    name = "clamping"

    @hookimpl
    def guvm_builtins(self):
        return [least]

    @hookimpl
    def guvm_instruction_sets(self):
        return [InstructionSet("minila.commands", [Clamp])]


@pytest.mark.parametrize("junk", ["", "push(0) |"], ids=["locals", "run-time stack"])
def test_a_separate_plugin_adds_an_instruction(junk):
    text = f"""push(0) | store(v(0)) | {junk} load(v(0)) | push(1) | add | clamp(v(0), 50) |
        load(v(0)) | push(50) | equal | jumpOnCond(2) | bjump({9 if junk else 8}) |
        push(99) | clamp(v(1), 7) | quit"""
    machine = guvm.assemble("minila-vm", plugins=[Clamping()])
    assert outcome(machine, text).output == "v(0) = 50\nv(1) = 7\n"
    assert "errEnv: stack underflow" in outcome(machine, "clamp(v(0), 1)").error
    assert "there is no instruction 'clamp'" in outcome(VM, text).error

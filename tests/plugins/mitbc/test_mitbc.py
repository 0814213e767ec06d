import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import guvm
from guvm.core.instructions import Call
from guvm.core.program import BuiltinId
from guvm.testing import check_fast_paths, outcome
from guvm_closure.values import Reference
from tests.plugins.closure.oracle import text
from tests.support.commands import guvm_command

from .oracle import Oracle, TooLong

MACHINE = guvm.assemble("mitbc", limits=guvm.Limits(fuel=50_000))
CONSTANTS = ["0", "1", "3", "-7", "2147483647", '"s"', "true", "None"]
STRAY = ["dup", "swap", "pop", "add", "not", "load_ref", "store_ref", "return", "call 1", "alloc_closure 0"]
STRAY += [
    "push_ref 0",
    "load_func 9",
    "load_global 3",
    "load_const 7",
    "goto 2",
    "goto 99",
    "goto -99",
    "if 2",
]


def fields(parameters=0, instructions=(), functions=(), frees=()):
    return {
        "functions": list(functions),
        "constants": CONSTANTS,
        "parameter_count": parameters,
        "local_vars": ["a", "b", "i", "r"],
        "local_ref_vars": ["b"],
        "free_vars": list(frees),
        "names": ["print", "g", "k", "unset"],
        "instructions": list(instructions),
    }


NATIVES = [fields(1), fields(0), fields(1)]
START = ["load_func 0", "alloc_closure 0", "store_global 0", "load_const 2", "store_global 1"]


class Writer:
    """Code as a compiler would write it; if `odd`, also functions closed late and stray instructions."""

    def __init__(self, random, depth, odd):
        self.random, self.odd, top = random, odd, depth == 2
        self.frees = [] if top else ["p", "q"][: random.randint(0, 2)]
        self.functions = NATIVES * top + [Writer(random, depth - 1, odd).fields for _ in range(depth)]
        self.first = 3 * top
        parameters = 0 if top else random.randint(0, 2)
        body = [*START * top, "alloc_record", "store_local 3"]
        body += (word for n in range(parameters, 2) for word in ("load_const 1", f"store_local {n}"))
        body += self.block(2) + (self.printed(["load_local 3"]) if top else [*self.number(2), "return"])
        self.fields = fields(parameters, body, self.functions, self.frees)

    def reference(self):
        return f"push_ref {self.random.randint(0, len(self.frees))}"

    def printed(self, value):
        return ["load_global 0", *value, "call 1", "pop"]

    def number(self, level):
        choice, kind = self.random.choice, self.random.randrange(8 if level else 3)
        if kind < 2:
            return [
                choice(
                    [*(f"load_const {n}" for n in range(5)), "load_local 0", "load_local 1", "load_global 1"]
                )
            ]
        if kind == 2:
            return [self.reference(), "load_ref", *choice([[], ["neg"]])]
        if kind < 6 or len(self.functions) == self.first:
            operands = [*self.number(level - 1), *self.number(level - 1), *choice([[], ["swap"]])]
            return [*operands, choice(["add", "sub", "mul"] * 3 + ["div"])]
        index = self.random.randrange(self.first, len(self.functions))
        function = self.functions[index]
        count, arity = len(function["free_vars"]), function["parameter_count"]
        closing = [*(self.reference() for _ in range(count)), f"alloc_closure {count}"]
        if self.odd:
            closing = choice([closing, ["dup", "pop", *closing], closing if count else []])
        arguments = [word for _ in range(arity) for word in self.number(level - 1)]
        return [f"load_func {index}", *closing, *arguments, f"call {arity}"]

    def condition(self):
        test = [*self.number(1), *self.number(1), self.random.choice(["gt", "geq", "eq"])]
        return test + self.random.choice([[], ["not"], ["load_const 6", "and"], ["dup", "not", "or"]])

    def block(self, level):
        return [word for _ in range(self.random.randint(1, 3)) for word in self.statement(level)]

    def statement(self, level):
        choice, kind = self.random.choice, self.random.randrange(9 if level else 7)
        if kind == 0:
            return [*self.number(2), choice(["store_local 0", "store_local 1", "store_global 1"])]
        if kind == 1:
            return [self.reference(), *self.number(2), "store_ref"]
        if kind == 2:
            stored = choice([["field_store 2"], [*self.number(0), "swap", "index_store"]])
            return ["load_local 3", *self.number(1), *stored]
        if kind == 3:
            return self.printed(
                ["load_local 3", *choice([["field_load 2"], [*self.number(0), "index_load"]])]
            )
        if kind == 4 and self.odd:
            return choice([[choice(STRAY)], self.number(1)])
        if kind < 7:
            return self.printed(["load_const 5", *self.number(2), "add"])
        body = self.block(level - 1)
        if kind == 7 or level == 1:
            return [*self.condition(), f"if {len(body) + 1}", *body]
        body += ["load_local 2", "load_const 1", "add", "store_local 2"]
        test = ["load_const 2", "load_local 2", "gt", f"if -{len(body) + 3}"]
        return ["load_const 0", "store_local 2", f"goto {len(body) + 1}", *body, *test]


@settings(max_examples=50)
@given(st.randoms(use_true_random=True), st.booleans())
def test_agrees_with_the_rules(random, odd):
    top = Writer(random, 2, odd).fields
    try:
        expected = Oracle(top)
    except TooLong:
        assume(False)
    result = outcome(MACHINE, text(top))
    assert (result.output, result.error and result.error.split(": ")[1]) == (
        expected.output,
        expected.exception,
    )


def program(instructions, *functions):
    return text(fields(0, [*START, *instructions.split(", ")], [*NATIVES, *functions]))


READ_FREE = fields(0, ["push_ref 1", "load_ref", "return"], frees=["p"])


@pytest.mark.parametrize(
    ("instructions", "error"),
    [
        ("load_func 3, alloc_closure 0", "RuntimeException: reference count mismatch (0 instead of 1)"),
        ("load_func 3, load_const 0, alloc_closure 1", "IllegalCastException: expected a reference"),
        ("load_func 3, call 0", "RuntimeException: a function with free variables needs alloc_closure"),
        ("load_global 0, alloc_closure 0", "IllegalCastException"),
        ("load_func 4, alloc_closure 0, call 0", "RuntimeException: the function ended without return"),
        ("load_global 0, push_ref 0, call 1", "RuntimeException: a reference has no text"),
        ("load_global 0, call 0", "RuntimeException: argument count mismatch (0 instead of 1)"),
        ("load_global 0, call -1", "RuntimeException: a count cannot be negative"),
        ("load_global 0, call 2000000000", "InsufficientStackException"),
        ("load_global 3, load_const 1, load_const 0, div", "UninitializedVariableException: unset"),
        ("load_const 1, if 1", "IllegalCastException"),
        ("goto 2", "RuntimeException: the jump leaves its function"),
        ("push_ref 1", "RuntimeException: index 1 is out of range"),
    ],
)
def test_exceptions(instructions, error):
    assert error in outcome(MACHINE, program(instructions, READ_FREE, fields())).error


def test_a_jump_may_land_between_a_function_and_its_closing():
    other = fields(0, ["load_const 2", "return"], frees=["p"])
    code = "load_global 0, load_func 4, load_const 6, if 3, pop, load_func 3, push_ref 0, alloc_closure 1"
    assert outcome(MACHINE, program(f"{code}, call 0, call 1", READ_FREE, other)).output == "3\n"


def test_each_closing_of_one_function_is_a_new_closure():
    code = "load_func 3, dup, alloc_closure 0, swap, alloc_closure 0, eq, return"
    assert MACHINE.context().run(program(code, fields())) is False


def test_usual_code_makes_plain_core_calls():
    inner = fields(2, ["load_local 0", "push_ref 1", "load_ref", "add", "return"], frees=["p"])
    code = "load_func 3, push_ref 0, alloc_closure 1, load_const 1, dup, call 2"
    compiled = MACHINE.compile(program(code, inner))
    assert not [found for found in compiled.constants if type(found) is BuiltinId and "mitbc." in found.id]
    last = [found for found in compiled.instructions[: compiled.bodies[0].end] if type(found) is Call][-1]
    assert len(last.arguments) == 2


def test_the_host_calls_in_and_is_called(engine):
    twice = fields(1, ["load_global 2", "load_local 0", "call 1", "dup", "add", "return"])
    context = guvm.assemble("mitbc", functions={"k": lambda n: n + 1}, engine=engine).context()
    context.run(program("load_func 3, alloc_closure 0, store_global 1", twice))
    assert context.call("g", 20) == 42


def test_input_and_intcast():
    code = "load_global 0, load_func 2, alloc_closure 0, load_func 1, call 0, call 1, neg, call 1"
    assert outcome(MACHINE, program(code), stdin="12\n").output == "-12\n"


def test_parameters_that_take_no_text_are_limited():
    with pytest.raises(guvm.SourceError, match="too many parameters"):
        MACHINE.compile(program("pop", fields(2_000_000_000)))


def test_trace_shows_stack_and_variables():
    source = program("load_const 5, store_local 1, push_ref 0, load_const 5, pop, load_local 1, load_local 0")
    steps = guvm_command("trace", "--machine", "mitbc", "-", stdin=source.encode()).stdout.splitlines()
    assert steps[-3].endswith('pc: 9  stack: [REF(b), "s"]  g = 3, b = "s"')  # nothing was stored in `a`


def test_fast_paths():
    check_fast_paths(MACHINE, [1, "a", None, Reference("a")])

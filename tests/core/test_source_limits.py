"""Sources at and past the limits on size and nesting."""

import cProfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import guvm
from guvm.core.errors import Location
from guvm.core.source import MAX_FILE, MAX_SOURCE, Source
from guvm.lowering.tokens import MAX_NESTING
from guvm.testing import outcome
from tests.support.fuzzing import MACHINES, samples
from tests.support.limits import peak_of


@pytest.mark.parametrize("name", MACHINES)
def test_the_size_limit_is_exact(name):
    machine, source = guvm.assemble(name), samples(name)[0]
    assert MAX_SOURCE >= 4 << 20
    assert machine.compile(source.ljust(MAX_SOURCE)).instructions == machine.compile(source).instructions
    for large in (source.ljust(MAX_SOURCE + 1), b" " * (MAX_SOURCE + 1), b"\xff" * (MAX_FILE + 1)):
        with pytest.raises(guvm.SourceError, match="size limit is 5,242,880"):
            machine.compile(large)


def nested(before, opening, inside, closing, after):
    return lambda depth: before + opening * depth + inside + closing * depth + after


#: The machine, a source of any depth, and the last thing that it prints.
NESTED = {
    "parentheses": ("mitscript", nested("print(", "(1 + ", "0", " - 1)", ");"), "0"),
    "calls": ("mitscript", nested("f = fun(x) { return x; }; print(", "f(", "7", ")", ");"), "7"),
    "indices": ("mitscript", nested("r = {}; r[7] = 7; print(", "r[", "7", "]", ");"), "7"),
    "records": ("mitscript", nested("print(", "{a: ", "7", ";}", ");"), "}"),
    "ifs": ("mitscript", nested("", "if (true) { ", "print(7);", "} else { } ", ""), "7"),
    "whiles": ("mitscript", nested("go = true;", "while (go) { ", "go = false;", "} ", "print(7);"), "7"),
    "functions": (
        "mitscript",
        nested("f = fun(x) {", "f = fun() { ", "print(x);", "}; f(); ", "}; f(7);"),
        "7",
    ),
    "minila parentheses": ("minila", nested("v(0) := ", "(0 ++ ", "7", ")", " ;"), "7"),
    "minila ifs": ("minila", nested("", "if 1 then ", "v(0) := 7 ; ", "else v(0) := 0 ; fi ", ""), "7"),
    "minila whiles": ("minila", nested("v(0) := 1 ; ", "while v(0) do ", "v(0) := 0 ; ", "od ", ""), "0"),
    "stack ifs": ("stack", nested("", "Push True; If ", "Push 7; Trace; ", "Else End; ", ""), "7"),
    "stack functions": ("stack", nested("", "Push f; Fun ", "", "End; ", "Trace;"), "Fun<f>"),
    "closure": (
        "closure",
        nested(
            "function { fns = [",
            "function { fns = [",
            "",
            "] }",
            "], names = [f], instructions = [LoadFunc 0 StoreGlobal 0] }",
        ),
        "FUNCTION",
    ),
    "mitbc": (
        "mitbc",
        nested(
            "function { constants = [7], instructions = [load_func 0 alloc_closure 0 load_const 0 call 1], "
            "functions = [",
            "function { parameter_count = 1, local_vars = [a], functions = [",
            "",
            "] }",
            "] }",
        ),
        "7",
    ),
}


@pytest.mark.parametrize("shape", NESTED)
def test_nesting(shape):
    name, source, last = NESTED[shape]
    machine = guvm.assemble(name)
    result = outcome(machine, source(200), snapshots=0)
    assert (result.error, result.output.split()[-1]) == ("", last)
    machine.compile(source(MAX_NESTING - 2))
    for depth in (MAX_NESTING + 1, 50_000):
        with pytest.raises(guvm.SourceError, match="nesting limit is 1,000"):
            machine.compile(source(depth))


def each(text, count):
    return "".join(text.replace("#", str(number)) for number in range(count))


#: The machine, and a source of any length that prints that length last.
LONG = {
    "a sum": ("mitscript", lambda n: f"print(0{' + 1' * n});"),
    "signs": ("mitscript", lambda n: f"print({'- - ' * n}{n});"),
    "fields": ("mitscript", lambda n: f"r = {{n: {n};}}; r.a = r; print(r{'.a' * n}.n);"),
    "else if": ("mitscript", lambda n: f"x = {n}; {each('if (x == #) { } else ', n)} {{ print(x); }}"),
    "globals": ("mitscript", lambda n: each("v# = # + 1; ", n) + f"print(v{n - 1});"),
    "captured locals": (
        "mitscript",
        lambda n: (
            f"f = fun() {{ {each('v# = 1; ', n)} "
            f"return fun() {{ print(0{each(' + v#', n)}); }}; }}; g = f(); g();"
        ),
    ),
    "arguments": (
        "mitscript",
        lambda n: f"f = fun({each('a#, ', n)} z) {{ print(z); }}; f({each('#, ', n)} {n});",
    ),
    "core": ("core", lambda n: "x = 0\n" + each("goto l#\nl#: x = @add(x, 1)\n", n) + "print(x)"),
    "minila": ("minila", lambda n: each("v(#) := 1 ; ", n) + f"v({n}) := 0{each(' ++ v(#)', n)} ;"),
    "minila-vm": (
        "minila-vm",
        lambda n: "push(0) | " + "push(1) | " * n + "add | " * n + "store(v(0)) | quit",
    ),
    "stack": (
        "stack",
        lambda n: (
            each("Push 1; Push v#; Bind; ", n) + "Push 0; " + each("Push v#; Lookup; Add; ", n) + "Trace;"
        ),
    ),
    "tiny": ("tiny", lambda n: "push Natural32 0\n" + "push Natural32 1\n" * n + "add\n" * n),
    "closure": (
        "closure",
        lambda n: (
            f"function {{ consts = [1], names = [x], instructions = ["
            f"{'LoadConst 0 ' * n}{'Add ' * (n - 1)} StoreGlobal 0] }}"
        ),
    ),
    "mitbc": (
        "mitbc",
        lambda n: (
            "function { functions = [function { }], constants = [1], instructions = ["
            "load_func 0 alloc_closure 0 "
            f"{'load_const 0 goto 1 ' * n}{'add ' * (n - 1)} call 1] }}"
        ),
    ),
}


@pytest.mark.parametrize("shape", LONG)
@pytest.mark.slow
def test_long_sources_run_and_load_in_linear_steps(shape):
    name, source = LONG[shape]
    machine = guvm.assemble(name)
    result = outcome(machine, source(3100), snapshots=0)
    assert (result.error, result.output.split()[-1]) == ("", "3100")

    def calls(length):
        with cProfile.Profile() as profile:
            machine.compile(source(length))
        return sum(entry.callcount for entry in profile.getstats())

    assert calls(1000) <= 12 * calls(100)


@pytest.mark.parametrize(
    ("name", "before", "unit", "after"),
    [
        ("mitscript", "", "//\n", ""),
        ("mitscript", 'x = "', "\\n", ""),
        ("closure", 'function { consts = ["', "\\n", ""),
        ("core", 'x = "', "\\n", '"'),
        ("core", "x = ", "9", "a"),
        ("stack", "Push ", "9", "a;"),
        ("tiny", 'push String "', "\\n", '"'),
    ],
)
def test_one_long_token_takes_little_memory(name, before, unit, after):
    machine, source = guvm.assemble(name), before + unit * 300_000 + after

    def load():
        with suppress(guvm.SourceError):
            machine.compile(source)

    assert peak_of(load)[1] < 10 * len(source)


@given(st.lists(st.sampled_from([0, 1, 5, 1022, 1023, 1024, 3000]), min_size=1, max_size=8))
def test_positions(lengths):
    lines = [str(number) * length for number, length in enumerate(lengths)]
    source, start = Source("\n".join(lines)), 0
    for number, line in enumerate(lines, 1):
        for column in {0, len(line) // 2, len(line)}:
            assert source.locate(start + column) == Location("<script>", number, column + 1, line)
        start += len(line) + 1


def test_placing_an_error_does_not_index_every_line():
    machine = guvm.assemble("mitscript", limits=guvm.Limits(fuel=2))
    program = machine.compile("\n" * 4_000_000 + "while (true) { }")

    def run():
        with pytest.raises(guvm.LimitError, match=":4000001:"):
            machine.context().run(program)

    assert peak_of(run)[1] < 2_000_000


def test_the_count_of_functions_is_bounded(monkeypatch):
    monkeypatch.setattr("guvm.lowering.builder.MAX_FUNCTIONS", 10)
    machine = guvm.assemble("mitscript")
    machine.compile("f = fun() { };\n" * 10)
    with pytest.raises(guvm.SourceError, match=":11:5: too many functions"):
        machine.compile("f = fun() { };\n" * 11)


def test_the_names_of_a_bytecode_file_are_bounded(monkeypatch):
    monkeypatch.setattr("guvm_closure.syntax._MAX_ALL_NAMES", 10)
    machine, source = (
        guvm.assemble("closure"),
        nested("function { fns = [", "function { locals = [a, b] },", "", "", "] }"),
    )
    machine.compile(source(5))
    with pytest.raises(guvm.SourceError, match="too many names"):
        machine.compile(source(6))

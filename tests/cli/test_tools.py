"""`guvm check`, `dis`, `trace` and `plugins`."""

import json
import re
from io import StringIO

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.cli.gasm import assembly
from guvm.host.tools.machines import compile_with_marks
from guvm.host.tools.steps import trace
from guvm.plugin import Label, MachineSpec, Scoped, Signature, Source, builtin, hookimpl
from guvm.testing import programs
from guvm_core.syntax import parse
from tests.support import PROGRAMS
from tests.support.commands import command, install, saved

SQUARE = "square = fun(n) {\n    return n * n;\n};\nx = square(7);\nprint(x);\n"


def test_check_reports_every_file_and_runs_none(tmp_path):
    good, other = saved(tmp_path, "a.mit", "print(1 / 0);"), saved(tmp_path, "b.gasm", "return 1")
    bad = saved(tmp_path, "c.gasm", "function main()\n  x = 1")
    ran = command("check", good, bad, tmp_path / "d.mit", other)
    assert (ran.returncode, ran.stdout) == (2, f"{good}: ok\n{other}: ok\n")
    assert "c.gasm:2:3: verification failed" in ran.stderr and "cannot read" in ran.stderr
    assert command("check", good, other).returncode == 0


def test_dis_puts_each_form_beside_the_source(tmp_path):
    path = saved(tmp_path, "p.mit", SQUARE)

    def beside_line_2(*flags):
        lines = command("dis", path, *flags).stdout.splitlines()
        return next(line for line in lines if line.endswith("# 2: return n * n;")).partition("#")[0].strip()

    assert beside_line_2() == beside_line_2("--core") == "t1 = @mitscript.multiply(n, n)"
    assert beside_line_2("--own") == "0  return n * n;"
    assert re.search(r"\*|multiply", command("dis", path, "--python").stdout.replace("return n * n", ""))
    assert beside_line_2("--python") not in ("", beside_line_2())
    compile(command("dis", path, "--python").stdout, "listing", "exec")


def tables(program):
    """A program with its constants and globals in place of their numbers."""

    def spell(item):
        if isinstance(item, tuple):
            return tuple(map(spell, item))
        kind = type(item).__name__
        if kind in ("Constant", "Global"):
            return kind, repr((program.constants if kind == "Constant" else program.globals)[item.index])
        fields = getattr(item, "__attrs_attrs__", None)
        return (kind, *(spell(getattr(item, field.name)) for field in fields if field.eq)) if fields else item

    return list(map(spell, program.instructions))


@st.composite
def signatures(draw, name):
    names = draw(st.lists(name, min_size=6, max_size=6, unique=True))
    positional, named = names[: draw(st.integers(0, 2))], names[2 : draw(st.integers(2, 4))]
    return Signature(
        tuple(positional),
        positional_only=draw(st.integers(0, len(positional))),
        rest=names[4] * draw(st.booleans()),
        keyword_only=tuple(named),
        rest_keywords=names[5] * draw(st.booleans()),
        optional=tuple(each for each in draw(st.permutations(positional + named)) if draw(st.booleans())),
    )


class Drawn:
    """A machine with the core's parts, whose translator draws any valid program."""

    name = "drawn"
    draw = None

    @hookimpl
    def guvm_builtins(self):
        return [builtin("odd name?")(lambda: None)]

    @hookimpl
    def guvm_machines(self):
        parts = {"domains": ["core.*"], "builtins": ["core.*"], "truthiness": "core.lua"}
        yield MachineSpec(name="drawn", translate=self.translate, default=None, **parts)

    def translate(self, source, builder):
        draw = self.draw
        words = [
            "",
            "a",
            "a_2",
            "t0",
            "s0",
            "f1",
            "L1",
            "main",
            "if",
            "None",
            "local",
            "next",
            "yield",
            "catch",
            "else",
            "1",
            "a.b",
            "$",
            "#\n",
        ]
        name = st.sampled_from(words) | st.text(max_size=4)
        value = st.none() | st.booleans() | st.integers() | st.text(max_size=6) | st.just(-(7**900))
        pending = [(builder.main, [], "")]
        for code, outer, kind in pending:
            scopes = [[code.scoped(text) for text in draw(st.lists(name, max_size=3))], *outer]
            slots = [*code.parameters, *map(code.local, draw(st.lists(name, min_size=1, max_size=3)))]
            local = st.sampled_from([*slots])
            slots += (Scoped(up, slot.index) for up, scope in enumerate(scopes) for slot in scope)
            target = st.sampled_from(slots) | name.map(builder.global_)
            builtins = st.sampled_from(["core.add", "odd name?"]).map(builder.builtin)
            operand = target | value.map(builder.constant) | builtins
            labels = [Label() for _ in range(draw(st.integers(1, 6)))]
            for label in labels:
                code.place(label)
                match draw(st.integers(0, 8)):
                    case 0:
                        code.jump(draw(st.sampled_from(labels)))
                    case 1:
                        code.jump_if(draw(operand), draw(st.sampled_from(labels)))
                    case 2:
                        code.call(draw(target), *draw(st.lists(operand, min_size=1, max_size=3)))
                    case 3 if len(pending) < 5:
                        parameters = draw(st.lists(name, max_size=3) | signatures(name))
                        inner = builder.function(draw(name), parameters, coroutine=(its_kind := draw(name)))
                        pending.append((inner, scopes, its_kind))
                        for slot in draw(st.lists(local, max_size=2)):
                            inner.capture(code, slot)
                        defaults = [draw(operand) for _ in getattr(parameters, "optional", ())]
                        code.create(draw(target), inner, defaults)
                    case 4:
                        keywords = draw(st.lists(name, max_size=2, unique=True))
                        code.call(draw(target), *(draw(operand) for _ in range(3)), keywords=keywords)
                    case 5:
                        code.next(draw(target), draw(operand), draw(st.sampled_from(labels)))
                    case 6 if kind:
                        code.yield_(draw(target), draw(operand))
                    case 7:
                        code.handler = draw(st.none() | st.tuples(st.sampled_from(labels), local))
                    case _:
                        code.assign(draw(target), draw(operand))
            code.return_(draw(operand))


DRAWN = Drawn()
WRITER, READER = (guvm.assemble(name, plugins=[DRAWN]) for name in ("drawn", "core"))


@settings(max_examples=60)
@given(st.data())
def test_assembly_reads_back_as_the_same_program(data):
    DRAWN.draw = data.draw
    program = WRITER.compile("")
    text = "\n".join(line for _, line in assembly(program, WRITER.context()._run))
    assert tables(READER.compile(text.encode())) == tables(program)


def test_assembly_keeps_the_literals_of_other_domains(tmp_path):
    source = 'a = 0.10\nb = 1e2\nc = ~"2.5"\nreturn 1e0'
    for plugin in ("float", "decimal"):
        machine = guvm.assemble("core", plugins=[plugin])
        listing = command("dis", saved(tmp_path, "p.gasm", source), "--plugin", plugin).stdout
        assert tables(machine.compile(listing)) == tables(machine.compile(source))


def samples():
    """A few programs of every machine."""
    by_extension = {}
    for path in programs(PROGRAMS):
        if path.suffix != ".toml":
            by_extension.setdefault((path.parent, path.suffix), []).append(path)
    return [path for paths in by_extension.values() for path in paths[:3]]


@pytest.mark.parametrize("path", samples(), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_tool_on_every_machine(path):
    if command("dis", path).returncode:
        assert command("check", path).stderr == command("run", path).stderr
        assert (
            command("dis", path).stderr == command("trace", path).stderr == command("run", path).stderr != ""
        )
        return
    assert "  # " in command("dis", path, "--own").stdout
    assert parse(Source(command("dis", path, "--core").stdout))
    ran, traced = (command(tool, path, "--fuel", 300) for tool in ("run", "trace"))
    assert traced.stdout.split()[0] == "1"
    if ran.returncode != 3:
        assert (traced.returncode, traced.stderr) == (ran.returncode, ran.stderr)
        assert set(ran.stdout.splitlines()) <= set(traced.stdout.splitlines())


def test_trace_shows_lines_and_variables(tmp_path):
    rows = command("trace", saved(tmp_path, "p.mit", SQUARE)).stdout.splitlines()
    assert [" ".join(row.split()) for row in rows] == [
        "1 1:1 square = fun(n) {",
        "2 4:1 x = square(7); square = FUNCTION",
        "3 2:5 return n * n; n = 7, square = FUNCTION",
        "4 5:1 print(x); x = 49, square = FUNCTION",
        "49",
        "5 (end) x = 49, square = FUNCTION",
    ]


def test_trace_shows_a_variable_from_when_it_is_set_until_nothing_reads_it(tmp_path):
    source = "f = fun(a) {\nb = a + 1;\nunread = 0;\nwhile (b < 3) {\nb = b + 1;\n}\n"
    source += "late = 7;\nreturn late;\n};\nf(1);"
    rows = command("trace", saved(tmp_path, "p.mit", source)).stdout.splitlines()[2:-1]
    states = [(row.split()[1].split(":")[0], row[48:].strip().removesuffix("f = FUNCTION")) for row in rows]
    assert states == [
        ("2", "a = 1, "),
        ("3", "b = 2, "),
        ("4", "b = 2, unread = 0, "),
        ("5", "b = 2, "),
        ("4", "b = 3, "),
        ("7", ""),
        ("8", "late = 7, "),
    ]


def test_trace_stops_at_its_step_limit(tmp_path):
    ran = command("trace", saved(tmp_path, "p.mit", "while (true) {}"), "--steps", 20)
    assert (ran.returncode, len(ran.stdout.splitlines())) == (3, 20)
    assert "p.mit:1:1: the trace stops here" in ran.stderr
    assert command("trace", saved(tmp_path, "p.mit", SQUARE), "--steps", 4).returncode == 0
    assert command("trace", tmp_path / "p.mit", "--steps", 0).returncode == 2


def test_trace_stops_a_loop_that_passes_no_mark(monkeypatch):
    monkeypatch.setattr("guvm.host.tools.steps._UNMARKED", 100)
    machine = guvm.assemble("core")
    program = evolve(machine.compile("x = 1\nagain: goto again"), marks={1: [(0, "once", None)]})
    with pytest.raises(guvm.LimitError, match="made no step"):
        trace(machine.context(), program, 10, 80, lambda step: None)


def test_showing_any_state_is_short_and_free():
    source = """
        ring = {}; ring.next = ring; tree = {}; text = "\x1b\\n"; i = 0;
        while (i < 60) { tree = {a: tree; b: tree;}; if (i < 18) { text = text + text; } i = i + 1; }
        print(i);
    """
    plain = guvm.assemble("mitscript").context(stdout=StringIO())
    plain.run(source)
    machine = guvm.assemble("mitscript", limits=guvm.Limits(fuel=plain.fuel_used, memory="4MB"))
    steps, context = [], machine.context(stdout=(stdout := StringIO()))
    trace(context, compile_with_marks(machine, source, "p"), 1000, 200, steps.append)
    assert (stdout.getvalue(), context.fuel_used) == ("60\n", plain.fuel_used)
    assert max(len(step.state) for step in steps) <= 200
    assert "ring = {next:... }" in steps[-1].state and "tree = {a:{a:" in steps[-1].state
    assert 'text = "\\x1b\\n' in steps[-1].state


def test_plugins_lists_parts_and_failures(tmp_path, monkeypatch):
    install(tmp_path, monkeypatch, "broken", "guvm_broken", "1 / 0")
    listed = {record["name"]: record for record in json.loads(command("plugins", "--json").stdout)}
    assert "ZeroDivisionError" in listed["broken"]["error"] and listed["broken"]["version"] == "1.0"
    assert [name for name, record in listed.items() if record["error"]] == ["broken"]
    assert listed["core"]["machines"] == {"core": [".gasm"]}
    assert "lua" in listed["core"]["truthiness"] and "record" in listed["core"]["domains"]
    assert "print" in listed["core"]["builtins"] and "add" in listed["core"]["hidden_builtins"]
    ran = command("plugins")
    assert ran.returncode == 0 and "mitscript (.mit)" in ran.stdout
    assert "FAILED" in ran.stdout and "ZeroDivisionError" in ran.stdout
    assert command("run", saved(tmp_path, "p.mit", "print(1);")).stdout == "1\n"

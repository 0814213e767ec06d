"""Every command on the `python` machine."""

import subprocess
import sys

import pytest

from tests.support.commands import command, saved

SCRIPT = """\
import tools

def evens(n):
    for i in range(n):
        if i % 2 == 0:
            yield i

def main(name):
    try:
        total = sum(tools.double(e) for e in evens(3))
        {}[name]
    except KeyError as error:
        print("no", error)
    return sorted([total, 9], key=lambda n: -n)

print(main("tea"))
"""
PRINTED = "no 'tea'\n[9, 4]\n"
MODULE = ("--module", "tools.py")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    saved(tmp_path, "p.py", SCRIPT)
    saved(tmp_path, "tools.py", "FACTOR = 2\ndef double(n):\n    return FACTOR * n\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_run_prints_no_result_and_reports_an_error_with_its_call_stack(folder):
    assert command("run", "p.py", *MODULE).stdout == PRINTED
    assert command("run", saved(folder, "q.py", "6 * 7")).stdout == ""
    saved(folder, "tools.py", "def double(n):\n    return n.rael\n")
    failed = command("run", "p.py", *MODULE)
    assert failed.returncode == 1 and failed.stderr.startswith("tools.py:2:")
    assert "AttributeError" in failed.stderr and "'real'" in failed.stderr
    stack = [line.split() for line in failed.stderr.partition("innermost first:\n")[2].splitlines()]
    assert [place.rpartition(":")[0] for place, *_ in stack] == [
        "tools.py:2",
        "p.py:10",
        "p.py:10",
        "p.py:16",
    ]


def test_check_runs_nothing_and_refuses_by_name(folder):
    assert command("check", "p.py", *MODULE).stdout == "p.py: ok\n"
    saved(folder, "q.py", "print(1)\nclass A:\n def __del__(self): pass\n")
    ran = command("check", "q.py", saved(folder, "r.py", "x = (1,\n"))
    assert (ran.returncode, ran.stdout) == (2, "")
    assert "q.py:3:2: " in ran.stderr and "__del__" in ran.stderr and "r.py:1:5: SyntaxError" in ran.stderr


def test_dis_in_each_form():
    own, core, python = (command("dis", "p.py", form).stdout for form in ("--own", "--core", "--python"))
    assert [line.split("#")[0].strip() for line in own.partition("evens:\n")[2].splitlines()[:3]] == [
        "0  for i in range(n):",
        "1  if i % 2 == 0:",
        "2  yield i",
    ]
    assert command("dis", "p.py").stdout == core
    for listing in (core, python):
        (line,) = (line for line in listing.splitlines() if line.endswith("# 6: yield i"))
        assert "yield" in listing.replace("# 6: yield i", "") and line.partition("#")[0].strip()
    compile(python, "listing", "exec")


def test_trace_follows_modules_generators_handlers_and_callbacks():
    rows = command("trace", "p.py", *MODULE).stdout.splitlines()
    steps = [row.split()[1].rpartition(":")[0] for row in rows if row.startswith(" ")]
    assert " ".join(steps[:-1]) == (
        "1 tools.py:1 tools.py:2 3 8 16 9 10 4 5 6 tools.py:3 5 5 6 tools.py:3 11 12 13 14 14 14"
    )
    assert [row for row in rows if not row.startswith(" ")] == PRINTED.splitlines()

    def state(text):
        return next(row for row in rows if text in row).partition(text)[2].strip()

    assert state("return FACTOR * n") == "n = 0, FACTOR = 2, double = <function>"
    assert state("try:").startswith('name = "tea", evens = ')
    assert state('print("no", error)').startswith("total = 4, error = ")
    assert state("key=lambda n: -n)").startswith("total = 4, evens = ")


def test_save_and_resume_on_alternate_engines():
    ran = command("run", "p.py", *MODULE, "--fuel", 2, "--save", "state")
    printed, rounds = ran.stdout, 0
    while ran.returncode == 3:
        engine = ("reference", "compiled")[(rounds := rounds + 1) % 2]
        ran = command("resume", "state", *MODULE, "--fuel", 2, "--save", "state", "--engine", engine)
        printed += ran.stdout
    assert (printed, ran.returncode, ran.stderr) == (PRINTED, 0, "") and rounds > 3


def test_a_configuration_gives_floats_dates_and_modules(folder):
    table = "day = 2024-02-29\nat = [09:30:00, 2024-02-29T09:30:00+01:00]\nrates = {tea = 0.1}\n"
    saved(folder, "guvm.toml", f'[modules]\nkit = "tools.py"\n[globals]\n{table}')
    script = saved(folder, "q.py", "import kit\nprint(day.year, *at, kit.double(rates['tea']))")
    ran = command("run", script, "--config", "guvm.toml")
    assert (ran.stdout, ran.stderr) == ("2024 09:30:00 2024-02-29 09:30:00+01:00 0.2\n", "")


def session(text, *arguments):
    return command("repl", *(arguments or ("--machine", "python")), stdin=text)


def test_the_repl_takes_blocks_and_shows_values_as_python_does():
    ran = session(
        "x = 5\nx\n'a'\nNone\nprint('a')\n"
        "def f(a):\n    return [a,\n\n 2]\n\nf(1.0)\n"
        "if not x:\n  print(1)\nelse:\n  print(2)\n\n"
        "class P:\n\tdef __repr__(self):\n\t\treturn 'P!'\n\n[P()]\n"
        "len = 3\nlen\ndel len\nlen('a\\\nb')\n"
        "for i in range(2):\n    print(i)"
    )
    assert (ran.stdout, ran.stderr) == ("5\n'a'\na\n[1.0, 2]\n2\n[P!]\n3\n2\n0\n1\n", "")


def test_a_mistake_ends_only_its_entry():
    ran = session("x = 1\nx +\n1 / 0\nclass B:\n  def __repr__(self): raise ValueError('no')\n\nB()\nx\n")
    problems = [line for line in ran.stderr.splitlines() if not line.startswith(" ")]
    assert ran.stdout == "1\n" and problems == [
        "<entry 2>:1:4: SyntaxError: invalid syntax",
        "<entry 3>:1:1: ZeroDivisionError: division by zero",
        "<entry 4>:2:23: ValueError: no",
    ]


def test_the_repl_runs_a_file_first_and_leaves_on_exit():
    ran = session("list(evens(5))\nexit()\nprint('never')\n", "p.py", *MODULE)
    assert (ran.stdout, ran.returncode) == (PRINTED + "[0, 2, 4]\n", 0)


def imported(folder, source):
    """The modules that `guvm run` has imported by its end."""
    host = "import sys; from guvm.cli.main import main; main(); print(*sys.modules)"
    arguments = [sys.executable, "-c", host, "run", saved(folder, "line.py", source)]
    return set(subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.split())


def test_one_line_imports_nothing_that_it_does_not_ask_for(folder):
    modules = imported(folder, "print(sorted({'a': 1.5}))")
    assert {name.partition(".")[0] for name in modules if name.startswith("guvm_")} == {
        "guvm_core",
        "guvm_python",
        "guvm_stdlib",
    }
    unasked = {
        "asyncio",
        "datetime",
        "decimal",
        "difflib",
        "importlib.metadata",
        "json",
        "random",
        "regex",
        "tomllib",
    }
    unused = (
        "guvm_python.modules.",
        "guvm.host.snapshot",
        "guvm.engines.compiled.translator",
        "guvm.testing",
    )
    assert [name for name in modules if name in unasked or name.startswith(unused)] == []
    added = imported(folder, "import heapq") - modules
    assert {name for name in added if name.startswith("guvm")} == {"guvm_python.modules.heapq"}

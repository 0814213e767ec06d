"""The tutorial's package as an installed plugin, and the reference pages against the code."""

import os
import re
import subprocess
import sys

import pytest

import guvm
import guvm.plugin
import guvm.testing
from guvm.assembly import hooks
from tests.support.commands import CALC, command, install_calc, saved

DOCS = CALC.parent.parent
TUTORIAL = (DOCS / "tutorial.md").read_text(encoding="utf-8")


@pytest.fixture
def calc(tmp_path, monkeypatch):
    install_calc(tmp_path, monkeypatch)
    monkeypatch.chdir(CALC)


def test_the_tutorial_is_the_package():
    blocks = re.findall(r"```python\n(.*?)```", TUTORIAL, re.S)[:-1]
    assert "".join(blocks).split() == (CALC / "guvm_calc.py").read_text().partition("\n")[2].split()
    for name in ("pyproject.toml", "tests/test_calc.py", "tests/programs/factorial.calc"):
        assert (CALC / name).read_text() in TUTORIAL
    files = [path for path in CALC.rglob("*") if path.suffix in (".py", ".toml", ".calc")]
    assert sum(len(path.read_text().splitlines()) for path in files) < 150


def test_the_tutorials_commands_print_what_it_says(calc):
    sessions = re.findall(r"^\$ guvm (.*)\n((?:[^$`].*\n)*)", TUTORIAL, re.M)
    assert len(sessions) == 3
    for arguments, shown in sessions:
        ran = command(*arguments.split())
        assert (ran.stdout + ran.stderr).startswith(shown.removesuffix("...\n"))


def test_the_tools_need_only_the_hooks(calc, tmp_path):
    assert "calc (.calc)" in command("plugins").stdout
    assert command("check", "forever.calc").returncode == 0
    assert command("run", "forever.calc", "--fuel", 100_000).returncode == 3
    assert len(command("trace", "forever.calc", "--steps", 7).stdout.splitlines()) == 7
    path = saved(tmp_path, "p.calc", "let n = 2\nwhile n {\n  let n = n - 1\n}\nn\n")
    places = [row.split()[1] for row in command("trace", path).stdout.splitlines() if row != "0"]
    assert [place.partition(":")[0] for place in places] == [*"1232325", "(end)"]
    for form, text in (("--own", "let n = n - 1"), ("--core", "@calc.sub($n, "), ("--python", " - ")):
        assert any(text in row.partition("#")[0] for row in command("dis", path, form).stdout.splitlines())


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("(" * 5000, "nests too deeply"),
        ("1 2", "expected the end of the line"),
        ("while 0 {", "expected '}'"),
    ],
    ids=["nesting", "two on a line", "open block"],
)
def test_a_bad_program_is_refused(calc, source, message):
    with pytest.raises(guvm.SourceError, match=message):
        guvm.assemble("calc").compile(source)


def test_the_packages_own_tests_pass(calc, tmp_path):
    env = {**os.environ, "PYTHONPATH": str(tmp_path), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    arguments = [sys.executable, "-B", "-m", "pytest", "-c", "pyproject.toml", "-p", "no:cacheprovider"]
    ran = subprocess.run(arguments, env=env, capture_output=True, text=True)
    assert "3 passed" in ran.stdout and ran.returncode == 0, ran.stdout


def mentioned(page):
    """The words in a page's code spans."""
    prose = re.sub(r"```.*?```", "", (DOCS / page).read_text(encoding="utf-8"), flags=re.S)
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", prose))))


def members(*kinds):
    names = (name for kind in kinds for name in (*vars(kind), *getattr(kind, "__annotations__", ())))
    return {name for name in names if not name.startswith("_")}


def test_every_public_name_is_in_the_reference():
    assert not {*guvm.__all__, *members(guvm.Machine, guvm.Context, guvm.Limits)} - mentioned("api.md")
    api = guvm.plugin
    wanted = {
        *api.__all__,
        *guvm.testing.__all__,
        *(name for name in vars(hooks) if name.startswith("guvm_")),
    }
    wanted |= members(api.MachineSpec, api.FastPath, api.Handle, api.Builder, api.Code, api.Tokens, api.View)
    wanted |= members(api.Domain, api.Builtin, api.Builtins, api.Module, api.Exports, api.Signature)
    wanted |= members(api.Failure, api.Variable, api.Bound, api.Cell, api.OperandStack) | {*api.TASK_BUILTINS}
    # These serve the engines too, which use the members that are left out here.
    wanted |= members(api.Function) - {"replaced", "routine", "scope", "values"}
    wanted |= members(api.Coroutine) - {
        "frame",
        "native",
        "routine",
        "sent",
        "throwing",
        "settled",
        "settle",
        "budget",
    }
    wanted |= members(api.Namespace) - {"members"}
    assert not wanted - {"expand"} - mentioned("plugin-api.md")


@pytest.mark.parametrize("tool", ["run", "resume", "check", "dis", "trace", "repl", "plugins"])
def test_every_option_is_in_the_reference(tool):
    assert not {tool, *re.findall(r"--\w+", command(tool, "--help").stdout)} - mentioned("command-line.md")

"""`guvm repl`, through a pipe and at a terminal."""

import os
import select
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.support.commands import command, install, install_calc, saved

ECHO = """
from attrs import evolve
import guvm_core
from guvm.plugin import hookimpl

@hookimpl
def guvm_machines():
    (core,) = guvm_core.guvm_machines()
    parts = {"domains": ["core.*"], "builtins": ["core.*"]}
    yield evolve(core, name="echo", extensions=[], expression="# first\\nreturn {}", **parts)
"""


def session(text, *flags, machine="mitscript"):
    ran = command("repl", "--machine", machine, *flags, stdin=text)
    assert ran.returncode == 0
    return ran


def test_state_lasts_and_entries_span_lines():
    ran = session("x = 20;\nf = fun(n) {\n\n  return n +\n x;\n};\n\nprint(f(22));")
    assert (ran.stdout, ran.stderr) == ("42\n", "")


def test_errors_and_limits_end_only_their_entry():
    ran = session("x = 1;\nx = );\nx = 2; y = 1 / 0;\nwhile (true) {}\nprint(x);\n", "--fuel", 100)
    assert ran.stdout == "2\n"
    assert all(part in ran.stderr for part in (":1:5: expected", ":1:14: IllegalArithmetic", "out of fuel"))


def test_an_unfinished_entry_is_reported():
    assert "end of the file" in session("if (true) {").stderr
    ran = session("if (true) {\n\n\nprint(1);\n")
    assert ran.stdout == "1\n" and "end of the file" in ran.stderr


def test_a_backslash_continues_an_entry():
    assert session("if (false) {} \\\nelse { print(1); }\n").stdout == "1\n"


def test_a_script_reads_the_next_line():
    assert session('name = input();\nAda\nprint("hello " + name);\n').stdout == "hello Ada\n"


def test_a_file_runs_first_and_picks_the_machine(tmp_path):
    assert command("repl", saved(tmp_path, "p.mit", "x = 5;"), stdin="print(x);").stdout == "5\n"
    ran = command("repl")
    assert ran.returncode == 2 and "--machine" in ran.stderr and "mitscript" in ran.stderr


def test_the_machines_result_is_shown():
    assert session("x = @add(1, 2)\nreturn x\n", machine="core").stdout == "3\n"


def test_a_bare_expression_shows_its_value(tmp_path, monkeypatch):
    install(tmp_path, monkeypatch, "echo", "guvm_echo", ECHO)
    ran = session("x = 5\nx\nNone\n  y\nx 1\n", machine="echo")
    assert ran.stdout == "5\n"
    assert ran.stderr.splitlines()[:2] == ["<entry 4>:1:1: y is not set", "    y"]
    assert ":1:3: expected '='" in ran.stderr


def test_a_strangers_language(tmp_path, monkeypatch):
    install_calc(tmp_path, monkeypatch)
    ran = session("let n = 2\n1 +\nwhile n {\nn\nlet n = n - 1\n}\n", machine="calc")
    assert ran.stdout == "2\n1\n" and "found the end of the line" in ran.stderr


@contextmanager
def terminal(state):
    """Yields a function that types keys, then waits for a text to appear."""
    ours, theirs = os.openpty()
    own_it = "import os, sys; os.login_tty(0); from guvm.cli.main import main; sys.exit(main(sys.argv[1:]))"
    env = {**os.environ, "XDG_STATE_HOME": str(state), "TERM": "dumb", "INPUTRC": os.devnull}
    arguments = [sys.executable, "-c", own_it, "repl", "--machine", "mitscript"]
    process = subprocess.Popen(arguments, stdin=theirs, stdout=theirs, stderr=theirs, env=env)
    screen = ""

    def send(keys, wanted):
        nonlocal screen
        os.write(ours, keys.encode())
        while wanted not in screen:
            assert select.select([ours], [], [], 60)[0], f"{wanted!r} is not in {screen!r}"
            screen += os.read(ours, 4096).decode().replace("\r", "")
            assert "Traceback" not in screen
        screen = screen.partition(wanted)[2]
        # Python can miss a signal that comes just as it starts to wait for a key.
        select.select([ours], [], [], 0.05)

    try:
        send("", ">>> ")
        yield send
        send("\x04", "\n")
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal")
def test_ctrl_c_and_history_at_a_terminal(tmp_path):
    pytest.importorskip("readline")
    with terminal(tmp_path) as send:
        send("x = 6; if (true) {\n", "... ")
        send("}\n", ">>> ")
        send("x = fun() {\n", "... ")
        send("\x03", "interrupted\n>>> ")
        send("print(x + 1); while (true) {}\n", "7\n")
        send("\x03", "interrupted")
        send("", ">>> ")
        send("print(x + 2); x = input();\n", "8\n")
        send("\x03", "interrupted")
        send("", ">>> ")
        send("print(x * 7);\n", "42\n>>> ")
        send("print(50 + 5);\n", "55\n>>> ")
    with terminal(tmp_path) as send:
        send("\x1b[A\n", "55\n>>> ")

"""How the command line ends, whatever it is given."""

import os
import signal
import subprocess
import sys
from importlib.metadata import version

import pytest

from tests.support.commands import command, guvm_command, saved

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and a terminal")
ENDLESS = 'while (true) { print("again"); }'


def start(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen([sys.executable, "-m", "guvm", *map(str, arguments)], **options)


@pytest.mark.parametrize(
    ("source", "flags", "status", "message"),
    [
        ("x = 1;", [], 0, ""),
        ("x = 1 / 0;", [], 1, "p.mit:1:7: IllegalArithmeticException"),
        ("x = ;", [], 2, "p.mit:1:5: expected"),
        ("x = 1;", ["--machine", "mitscrip"], 2, "did you mean 'mitscript'"),
        ("x = 1;", ["--plugin", "absent"], 2, "no plugin named 'absent'"),
        ("x = 1;", ["--memory", "lots"], 2, "'lots' is not a size"),
        ("x = 1;", ["--fuel", "-1"], 2, "'fuel' must be"),
        ("x = 1;", ["--fule", "1"], 2, "unrecognized arguments"),
        ("while (true) {}", ["--fuel", "100"], 3, "fuel"),
        ("while (true) {}", ["--timeout", "0"], 3, "time"),
        ('s = "x"; while (true) { s = s + s; }', ["--memory", "1MB"], 3, "memory"),
        ("f = fun() { f(); }; f();", ["--depth", "50"], 3, "depth"),
        (ENDLESS, ["--output", "1KB"], 3, "output"),
    ],
)
@pytest.mark.parametrize("tool", ["run", "trace"])
def test_exit_status(tmp_path, tool, source, flags, status, message):
    ran = command(tool, saved(tmp_path, "p.mit", source), *flags)
    assert ran.returncode == status
    assert message in ran.stderr and bool(ran.stderr) == bool(status)


@pytest.mark.parametrize("tool", ["run", "check", "dis", "trace", "repl"])
def test_a_file_that_cannot_be_used(tmp_path, tool):
    (tmp_path / "folder.mit").mkdir()
    for path, message in [
        (tmp_path / "missing.mit", "cannot read"),
        (tmp_path / "folder.mit", "cannot read"),
        (saved(tmp_path, "bare", ""), "--machine"),
        (saved(tmp_path, "p.mitt", ""), "no machine reads '.mitt' files"),
    ]:
        ran = command(tool, path)
        assert (ran.returncode, ran.stdout) == (2, "")
        assert ran.stderr.startswith("guvm: ") and message in ran.stderr


def test_an_extension_in_upper_case(tmp_path):
    assert command("run", saved(tmp_path, "P.MIT", "print(1);")).stdout == "1\n"


def test_a_dash_reads_standard_input():
    ran = command("run", "-", "--machine", "mitscript", stdin="print(1);\nprint(x);")
    assert (ran.returncode, ran.stdout) == (1, "1\n")
    assert ran.stderr.startswith("<stdin>:2:7: ")
    assert "--machine" in command("run", "-", stdin="print(1);").stderr


def test_an_error_has_a_caret_and_a_call_stack(tmp_path, monkeypatch, engine):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "p.mit", "f = fun(n) {\n\tif (n == 0) { return 1 / n; }\n\tf(n - 1);\n};\nf(500);\n")
    assert command("run", "p.mit", "--engine", engine).stderr.splitlines() == [
        "p.mit:2:25: IllegalArithmeticException: divide by zero",
        "  \tif (n == 0) { return 1 / n; }",
        "  \t                       ^",
        "call stack, innermost first:",
        "  p.mit:2:25 in f",
        "  p.mit:3:2 in f (500 times)",
        "  p.mit:5:1 in main",
    ]


def test_a_long_line_and_a_long_call_stack_are_cut(tmp_path):
    source = "x = 1; " * 5000 + "f = fun() { g(); }; g = fun() { f(); }; f();"
    ran = command("run", saved(tmp_path, "p.mit", source), "--depth", "1000")
    lines = ran.stderr.splitlines()
    assert len(lines) < 30 and len(lines[1]) < 120 and "more calls" in ran.stderr
    assert lines[1][lines[2].index("^") :].startswith("fun()")


def test_a_script_cannot_send_escapes_through_an_error(tmp_path):
    ran = command("run", saved(tmp_path, "p.gasm", 'x = $"\x1b[2J"'))
    assert "\\x1b[2J is not set" in ran.stderr and "\x1b" not in ran.stderr


def test_a_locale_that_is_not_utf8(tmp_path):
    path = saved(tmp_path, "p.mit", 'print("\u00e9" + input()); x = "\u65e5" - 1;')
    env = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    ran = guvm_command("run", path, stdin="\u672c\n".encode(), env=env)
    assert (ran.returncode, ran.stdout) == (1, "\u00e9\u672c\n")
    assert "\u65e5" in ran.stderr


@posix
@pytest.mark.parametrize("tool", ["run", "trace", "repl"])
def test_a_closed_pipe_ends_quietly(tmp_path, tool):
    with start(tool, saved(tmp_path, "p.mit", ENDLESS), stdin=subprocess.DEVNULL) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@posix
def test_ctrl_c(tmp_path):
    with start("run", saved(tmp_path, "p.mit", ENDLESS)) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == (b"guvm: interrupted\n", 130)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_a_full_disk(tmp_path):
    with (
        open("/dev/full", "w") as full,
        start("run", saved(tmp_path, "p.mit", "print(1);"), stdout=full) as ran,
    ):
        assert b"cannot write the output" in ran.stderr.read()
        assert ran.wait() == 1


@posix
@pytest.mark.parametrize("no_color", ["", "1"])
def test_colour_on_a_terminal_unless_refused(no_color):
    ours, theirs = os.openpty()
    env = {**os.environ, "TERM": "xterm", "NO_COLOR": no_color}
    with start("run", "missing.mit", stderr=theirs, env=env) as process:
        process.wait()
    text = os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"cannot read" in text and (b"\x1b[" in text) == (not no_color)


def test_help_and_version():
    assert command("--version").stdout == f"guvm {version('guvm')}\n"
    for tool in ("run", "resume", "check", "dis", "trace", "repl", "plugins"):
        assert f"    {tool} " in command("--help").stdout
        assert command(tool, "--help").stdout.startswith(f"usage: guvm {tool}")
    assert command().returncode == 2


def test_run_imports_no_other_tool_or_machine(tmp_path):
    script = "import sys; from guvm.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    arguments = [sys.executable, "-c", script, "run", saved(tmp_path, "p.mit", "x = 1;")]
    modules = set(subprocess.check_output(arguments, text=True).split())
    assert not modules & {
        f"guvm.cli.{name}" for name in ("check", "dis", "trace", "steps", "repl", "plugins")
    }
    assert {name.partition(".")[0] for name in modules if name.startswith("guvm_")} == {
        "guvm_core",
        "guvm_mitscript",
    }

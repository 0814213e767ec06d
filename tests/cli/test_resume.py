"""`guvm run --save` and `guvm resume`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import guvm
from guvm.cli.main import main
from tests.support.commands import guvm_command

COUNT = "i = 0; while (i < 30) { print(i); i = i + 1; }"
COUNTED = "".join(f"{i}\n" for i in range(30))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in a folder that holds `count.mit`."""
    monkeypatch.chdir(tmp_path)
    Path("count.mit").write_text(COUNT)

    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def test_a_run_in_slices(command):
    status, output, message = command("run count.mit --fuel 8 --save state")
    os.remove("count.mit")
    statuses = [status]
    assert "fuel" in message
    assert "saved to state" in message
    for engine in ("reference", "compiled", "reference"):
        status, more, _ = command(f"resume state --fuel 8 --save state --engine {engine}")
        output += more
        statuses.append(status)
    assert (statuses, output, os.listdir()) == ([3, 3, 3, 0], COUNTED, ["state"])


def test_nothing_is_saved_unless_the_fuel_runs_out(command):
    assert command("run count.mit --fuel 32 --save state") == (0, COUNTED, "")
    assert command("run count.mit --fuel 20 --output 5 --save state")[0] == 3
    assert os.listdir() == ["count.mit"]


def test_fuel_without_save_is_a_limit(command):
    command("run count.mit --fuel 8 --save state")
    before = Path("state").read_bytes()
    status, _, message = command("resume state --fuel 2")
    assert (status, Path("state").read_bytes()) == (3, before)
    assert message.startswith("count.mit:1:")


def test_a_built_in_may_overdraw(command):
    Path("big.mit").write_text('s = "x"; i = 0; while (i < 20) { s = s + s; i = i + 1; } print(i);')
    assert command("run big.mit --fuel 100 --save state")[0] == 3
    assert command("resume state") == (0, "20\n", "")


def test_the_state_names_its_plugins(command):
    Path("money.mit").write_text("t = 0.10; i = 0; while (i < 9) { t = t + 0.10; i = i + 1; } print(t);")
    assert command("run money.mit --plugin decimal --fuel 3 --save state")[0] == 3
    assert command("resume state") == command("resume state --plugin decimal") == (0, "1.00\n", "")
    Path("plain.toml").write_text('machine = "mitscript"')
    status, _, message = command("resume state --config plain.toml")
    assert (status, "plugin 'decimal'" in message) == (2, True)


def test_a_configured_fuel_limit_pauses_too(command):
    Path("guvm.toml").write_text('machine = "mitscript"\n[limits]\nfuel = 20')
    status, output, _ = command("run count.mit --config guvm.toml --save state")
    assert status == 3
    assert command("resume state --config guvm.toml") == (0, COUNTED.removeprefix(output), "")


def test_a_failed_write_keeps_the_old_state(command, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    command("run count.mit --fuel 8 --save state")
    before = Path("state").read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    status, _, message = command("resume state --fuel 8 --save state")
    assert (status, "No space left" in message) == (1, True)
    assert (Path("state").read_bytes(), sorted(os.listdir())) == (before, ["count.mit", "state"])


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_saving_keeps_a_link_and_a_mode(command):
    Path("real").touch(0o600)
    os.symlink("real", "state")
    command("run count.mit --fuel 8 --save state")
    assert (os.path.islink("state"), os.stat("real").st_mode & 0o777) == (True, 0o600)
    assert command("resume real")[0] == 0


@pytest.mark.parametrize("target", ["count.mit", ".", "-", "missing/state"])
def test_a_bad_target_is_refused_before_running(command, target):
    assert command(f"run count.mit --fuel 8 --save {target}")[:2] == (2, "")
    assert Path("count.mit").read_text() == COUNT


def test_bad_states(command):
    command("run count.mit --fuel 8 --save state")
    Path("short").write_bytes(Path("state").read_bytes()[:-9])
    Path("idle").write_bytes(guvm.assemble("mitscript").context().snapshot())
    for line, cause in {
        "missing": "cannot read missing",
        "count.mit": "not a guvm snapshot",
        "short": "cut short",
        "idle": "no paused program",
        "state --machine core": "not 'core'",
    }.items():
        status, _, message = command(f"resume {line}")
        assert (status, cause in message) == (2, True), message


@pytest.mark.parametrize("kind", ["pipe", "file"])
def test_unread_input_is_left_for_the_next_command(tmp_path, kind):
    lines = "".join(f"é{i}\r\n" for i in range(10)).encode()
    (tmp_path / "echo.mit").write_text('s = input(); while (!(s == "")) { print(s); s = input(); }')
    if kind == "pipe":
        source, sink = os.pipe()
        os.write(sink, lines)
        os.close(sink)
    else:
        (tmp_path / "input").write_bytes(lines)
        source = os.open(tmp_path / "input", os.O_RDONLY)
    with open(source, "rb") as stdin:
        line = [sys.executable, "-m", "guvm", "run", "echo.mit", "--fuel", "4", "--save", "state"]
        first = subprocess.run(line, stdin=stdin, cwd=tmp_path, capture_output=True)
        second = guvm_command("resume", "state", stdin=stdin.read(), cwd=tmp_path)
    assert (first.returncode, second.returncode) == (3, 0)
    assert (first.stdout.decode() + second.stdout).split() == lines.decode().split()


@pytest.mark.skipif(sys.platform == "win32", reason="folders cannot be synced")
def test_saving_syncs_the_file_and_then_its_folder(command, tmp_path, monkeypatch):
    state, synced = tmp_path / "state", []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_ino, state.exists())))
    assert main(["run", "count.mit", "--fuel", "9", "--save", "state"]) == 3
    assert synced == [(state.stat().st_ino, False), (tmp_path.stat().st_ino, True)]

"""The command line's `--isolate`."""

import pytest

from tests.support.commands import command, install, saved

from . import faults
from .conftest import on_linux

SUM = "i = 0; t = 0; n = intcast(input()); while (i < n) { t = t + i; i = i + 1; } print(t); print(1 / 0);"


def test_it_prints_saves_and_fails_as_a_run_in_one_process_does(tmp_path):
    script, state = saved(tmp_path, "sum.mit", SUM), tmp_path / "state"
    assert command("run", script, "--isolate", "--fuel", 100, "--save", state, stdin="300\n").returncode == 3
    resumed = command("resume", state, "--isolate")
    assert resumed == command("run", script, stdin="300\n")
    assert (resumed.returncode, resumed.stdout) == (1, "44850\n")


@pytest.mark.slow
def test_arguments_mounts_and_exports(tmp_path):
    (tmp_path / "data").mkdir()
    saved(tmp_path / "data", "in.txt", "tea")
    script = saved(tmp_path, "copy.py", "import sys\nopen('/out.txt', 'w').write(open(sys.argv[1]).read())")
    flags = ["--isolate", "--mount", tmp_path / "data", "--export", tmp_path / "out"]
    assert command("run", script, *flags, "--", "/data/in.txt").returncode == 0
    assert (tmp_path / "out/out.txt").read_text() == "tea"


@on_linux
@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "status", "message"),
    [("hang();", 3, "out of time"), ("crash();", 1, "died of signal 11"), ("x = ;", 2, "bad.mit:1:5")],
)
def test_each_way_of_ending(tmp_path, monkeypatch, source, status, message):
    install(tmp_path, monkeypatch, "faults", "faulty", f"from {faults.__name__} import guvm_builtins")
    flags = ["--isolate", "--plugin", "faults", "--timeout", 0.3, "--export", tmp_path / "out"]
    ran = command("run", saved(tmp_path, "bad.mit", source), *flags)
    assert ran.returncode == status and message in ran.stderr

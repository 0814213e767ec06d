"""Each script prints what it prints on CPython, where it runs in an empty folder."""

import subprocess
import sys
from io import StringIO
from pathlib import Path

import pytest

import guvm
from guvm.testing import outcome

SCRIPTS = sorted(Path(__file__).with_name("scripts").glob("*.py"))
MACHINE = guvm.assemble("python", limits=guvm.Limits(seconds=120))


def on_cpython(source, folder):
    command = [sys.executable, "-I", "-X", "utf8", "-c", source]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.stdout and not done.returncode, done.stderr
    return done.stdout


#: These load many modules.
SLOW = ("archives", "programs", "texts")


@pytest.mark.parametrize(
    "path",
    [pytest.param(path, id=path.stem, marks=[pytest.mark.slow] * (path.stem in SLOW)) for path in SCRIPTS],
)
def test_script(path, tmp_path):
    source = path.read_text(encoding="utf-8")
    MACHINE.run(f"{source}\npass", stdout=(out := StringIO()), stderr=StringIO())
    assert out.getvalue() == on_cpython(source, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["files", "threads"])
def test_script_on_both_engines_and_across_snapshots(name, tmp_path):
    source = SCRIPTS[0].with_stem(name).read_text(encoding="utf-8")
    found = outcome(MACHINE, source, snapshots=3)
    assert (found.output, found.error) == (on_cpython(source, tmp_path), "")

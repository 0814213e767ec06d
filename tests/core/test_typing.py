"""`V`, `B` and `S` under `mypy --strict`."""

import subprocess
import sys

import pytest

from tests.support import ROOT


def test_right_machines_are_accepted_and_each_mistake_is_refused():
    pytest.importorskip("mypy")
    files = ["tests/typed/machines.py", "tests/typed/mistakes.py"]
    ran = subprocess.run([sys.executable, "-m", "mypy", *files], cwd=ROOT, capture_output=True, text=True)
    assert (ran.stdout.strip(), ran.returncode) == ("Success: no issues found in 2 source files", 0)

from pathlib import Path

import pytest

import guvm
from guvm.testing import check_fast_paths, check_program, check_values, programs


@pytest.mark.parametrize("path", programs(Path(__file__).parent / "programs"), ids=str)
def test_program(path):
    check_program(path)


def test_parts():
    machine, numbers = guvm.assemble("calc"), [0.0, -1.5, 1e308]
    check_fast_paths(machine, numbers)
    check_values(machine, numbers)

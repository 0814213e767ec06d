"""Each file under tests/programs says in its comments what it prints."""

from pathlib import Path

import pytest

from guvm.testing import check_program, programs

FOLDER = Path(__file__).parent / "programs"


@pytest.mark.parametrize("path", programs(FOLDER), ids=lambda path: path.relative_to(FOLDER).as_posix())
def test_program(path):
    check_program(path)

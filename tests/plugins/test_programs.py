"""Each file under tests/programs says in its comments what it prints."""

import pytest

from guvm.testing import check_program, programs
from tests.support import PROGRAMS


@pytest.mark.parametrize("path", programs(PROGRAMS), ids=lambda path: path.relative_to(PROGRAMS).as_posix())
def test_program(path):
    check_program(path)

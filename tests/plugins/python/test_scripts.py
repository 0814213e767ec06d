"""Each script prints what it prints on CPython: on both engines, and across snapshots."""

from pathlib import Path

import pytest

from .oracle import assert_agrees_everywhere, on_cpython

FOLDER = Path(__file__).with_name("scripts")


@pytest.mark.parametrize("path", sorted(FOLDER.rglob("*.py")), ids=lambda path: str(path.relative_to(FOLDER)))
def test_script(path):
    source = path.read_text(encoding="utf-8")
    output, exception = on_cpython(source)
    assert output and not exception
    assert_agrees_everywhere(source)

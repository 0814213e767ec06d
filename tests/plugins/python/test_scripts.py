"""Each script prints what it prints on CPython: on both engines, and across snapshots."""

import re
from pathlib import Path

import pytest

from .oracle import assert_agrees, assert_agrees_everywhere, on_cpython

FOLDER = Path(__file__).with_name("scripts")
#: Each snapshot of such a script holds much of the standard library.
_HEAVY = re.compile(r"(?:import|from) .*\b(?:copy|collections|dataclasses|enum|functools|pickle|typing)\b")
HEAVY = {path: bool(_HEAVY.search(path.read_text(encoding="utf-8"))) for path in sorted(FOLDER.rglob("*.py"))}


def name_of(path):
    return str(path.relative_to(FOLDER))


@pytest.mark.parametrize("path", [path for path in HEAVY if HEAVY[path]], ids=name_of)
def test_script_that_uses_the_library(path):
    assert_agrees(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "path", [pytest.param(path, marks=[pytest.mark.slow] * HEAVY[path]) for path in HEAVY], ids=name_of
)
def test_script(path):
    source = path.read_text(encoding="utf-8")
    output, exception = on_cpython(source)
    assert output and not exception
    assert_agrees_everywhere(source)

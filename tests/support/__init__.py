"""Helpers that several test modules share."""

from io import StringIO
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "docs" / "examples"
PROGRAMS = ROOT / "tests" / "programs"


def output_of(machine, source, **options):
    """What a script prints in a new context."""
    stdout = StringIO()
    machine.context(stdout=stdout, **options).run(source)
    return stdout.getvalue()

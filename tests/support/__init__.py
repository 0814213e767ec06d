"""Helpers that several test modules share."""

from io import StringIO
from pathlib import Path
from types import SimpleNamespace

from guvm.plugin import hookimpl

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "docs" / "examples"
PROGRAMS = ROOT / "tests" / "programs"


def output_of(machine, source, **options):
    """What a script prints in a new context."""
    stdout = StringIO()
    machine.context(stdout=stdout, **options).run(source)
    return stdout.getvalue()


def plugin_of(name="trial", **parts):
    """A plugin that offers these parts, each by its hook's name without `guvm_`."""
    hooks = {f"guvm_{hook}": hookimpl(lambda *, found=found: found) for hook, found in parts.items()}
    return SimpleNamespace(name=name, **hooks)

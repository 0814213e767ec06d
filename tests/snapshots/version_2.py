"""The kept snapshots of format version 2. Each is of the program beside it, and has calls open."""

from functools import partial
from io import StringIO
from pathlib import Path

import guvm
from tests.support import workshop

from . import engines as engines_of

FOLDER = Path(__file__).with_name("version-2")
FUNCTIONS = {"ask": guvm.external()}
#: By the program's file: how to assemble its machine on each engine.
KEPT = {"workshop.gasm": workshop.engines, "python.script": partial(engines_of, "python")}


def engines(name, **options):
    return KEPT[name](functions=FUNCTIONS, **options)


def path_of(name, suffix):
    return (FOLDER / name).with_suffix(suffix)


def take(name):
    """A snapshot from the step that opens the call with the keyword `urgent`."""
    context = engines(name)[0].context(stdout=StringIO())
    context.start(engines(name)[0].compile((FOLDER / name).read_text(encoding="utf-8"), name))
    while not any(call.keywords.get("urgent") for call in context.waiting):
        assert context.step() == guvm.Paused() or context.waiting[-1].keywords
    return context.snapshot()


def output_after(machine, snapshot):
    """What the rest of the run prints, if each call is answered with the text of its first argument."""
    context = machine.restore(snapshot, stdout=(stdout := StringIO()))
    while isinstance(status := context.resume(), guvm.Waiting):
        context.reply(f"<{status.arguments[0] if status.arguments else ''}>"[:100])
    return stdout.getvalue()

"""What the seeded fuzz tests of this machine and its coverage-guided runs both check."""

import ast
import re
from contextlib import suppress
from functools import cache
from io import BytesIO, StringIO
from pathlib import Path
from random import Random

import guvm
from tests.host.snapshot.test_version_2 import mutate
from tests.snapshots import put_together, take_apart

from .arguments import ORDINARY, PRELUDE

_LIMITS = guvm.Limits(fuel=1500, seconds=1, memory="32MB", depth=100, output=100_000)
MACHINES = [guvm.assemble("python", engine=engine, limits=_LIMITS) for engine in ("compiled", "reference")]

_MORE = [
    *("map(abs, [1, 2])", "itertools.cycle('ab')", "itertools.product('ab', 'c')", "itertools.tee('ab')"),
    *("iter(deque('ab'))", "reversed({1: 2})", "re.finditer('a', 'aa')"),
    *(
        "{Plain(): 1, Data(1): 2}",
        "frozenset({Pair(1, 2), Colour.RED})",
        "suspended()",
        "caught(lambda: {}[1])",
    ),
]
_SUPPORT = """
def suspended():
    def generator(x):
        try:
            yield from [x, x]
        finally:
            x = lambda: x
    next(running := generator(1))
    return running
"""

#: A script that does all sorts of things with each of its `values`, after a restore.
_USE = """
import copy
for value in values:
    for action in (repr, hash, bool, len, list, next, copy.copy, type, lambda v: v == v, lambda v: v + v,
                   lambda v: v(1), lambda v: v[0], lambda v: v.x, lambda v: isinstance(1, v),
                   lambda v: v.close()):
        try:
            action(value)
        except BaseException:
            pass
raise values[0]
"""


@cache
def snippets():
    """Short runs of the statements of the tests' scripts."""
    found = []
    for path in sorted(Path(__file__).parents[1].glob("scripts/*/*.py")):
        lines = (text := path.read_text(encoding="utf-8")).splitlines(keepends=True)
        starts = [
            min(part.lineno for part in (node, *getattr(node, "decorator_list", ()))) - 1
            for node in ast.parse(text).body
        ]
        found += ["".join(lines[start:end]) for start, end in zip(starts[::3], starts[3::3], strict=False)]
    return [text for text in found if len(text) < 700]


@cache
def _definitions():
    statements = ast.parse(PRELUDE + _SUPPORT).body
    return {
        node.targets[0].id
        if type(node) is ast.Assign and hasattr(node.targets[0], "id")
        else getattr(node, "name", ""): ast.unparse(node)
        for node in statements
    }


@cache
def original(number):
    """The manifest and the rows of a context that has a few values, and is paused inside a handler."""
    listed = ", ".join([*ORDINARY[20:], *_MORE][number::ORIGINALS])
    names = set(re.findall(r"\w+", listed))
    imports = [line for line in PRELUDE.splitlines() if line.startswith("from ")]
    needed = [text for name, text in _definitions().items() if name in names]
    names |= set(re.findall(r"\w+", " ".join(needed)))
    modules = sorted({"math"} | names & set(MACHINES[0]._parts.finder.names()))
    ending = "try:\n raise ValueError(1)\nexcept ValueError:\n sorted([3, 1] * 50, key=lambda x: -x)"
    context = guvm.assemble("python").context()
    context.run("\n".join([f"import {', '.join(modules)}", *imports, *needed, f"values = [{listed}]"]))
    context.start(ending)
    context.resume(fuel=20)
    return take_apart(context.snapshot())


ORIGINALS = 30


def forge(random, manifest, rows):
    """A snapshot in which a value has another's type, or parts, or a built-in stands for another."""
    way, rows = random.random(), [*rows]
    if way < 0.6:
        return mutate(random, manifest, rows)
    named = [at for at, row in enumerate(rows) if row[0] == ("domain" if way < 0.8 else "builtin")]
    parts, at = MACHINES[0]._parts, random.choice(named)
    if way < 0.8:
        rows[at] = ["domain", random.choice(sorted(domain.id for domain in parts.domains.values()))]
    else:
        rows[at] = [
            "builtin",
            *random.choice(
                [
                    [id, found.arity]
                    for id, found in sorted(parts.builtins.items())
                    if found.arity == rows[at][2]
                ]
            ),
        ]
    return put_together(manifest, rows, version=2)


class _Choices(Random):
    """Takes each choice from the next bytes, so that a small change to them changes a forgery little."""

    def __init__(self, data):
        super().__init__(0)
        self._data = BytesIO(data)

    def getrandbits(self, count):
        taken = self._data.read(size := (count + 7) // 8)
        return int.from_bytes(taken) % (1 << count) if len(taken) == size else super().getrandbits(count)

    def random(self):
        return self.getrandbits(8) / 256


@cache
def _user(machine):
    return machine.compile(_USE)


def check_snapshot(data):
    """Bytes choose a forgery. It is refused, or it runs with only ordinary errors. True if it ran."""
    random = _Choices(data)
    snapshot, machine = forge(random, *original(random.randrange(ORIGINALS))), random.choice(MACHINES)
    try:
        context = machine.restore(snapshot, stdout=StringIO())
    except guvm.SnapshotError:
        return False
    for step in (context.resume, lambda: context.run(_user(machine)), lambda: context.globals.get("values")):
        with suppress(guvm.ScriptError, guvm.LimitError, guvm.ConversionError):
            if step != context.resume or context._resumable.live:
                step()
    with suppress(guvm.SnapshotError):
        context.snapshot()
    return True

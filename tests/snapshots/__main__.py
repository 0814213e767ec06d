"""`python -m tests.snapshots [NAME]...` writes the kept snapshots that are named or missing.

A snapshot that a release has shipped is a promise: never write it again.
"""

import sys
from io import StringIO

import guvm
from guvm.host.tools.running import advance

from . import EXTRAS, FOLDER, KEPT, assemble, examples, output_after, version_2

MOST_STEPS = 20_000

WITH_EXTRAS = """
prices = list(); append(prices, 0.10); append(prices, 19.99); append(prices, prices);
shout = upper; total = 0; i = 0;
while (i < 40) { total = total + prices[0] + prices[1]; i = i + 1; }
print(shout("total ") + total);
print(len(prices[2][2]));
"""


def stepped(machine, program, steps):
    """A context after at most this many steps, and how many of them left it paused."""
    context = machine.context(stdout=StringIO())
    context.start(program)
    return context, next((step for step in range(steps) if advance(context, step=True)), steps)


def halfway(machine, program):
    """A snapshot from the middle of a program that ends well and soon, or `None`."""
    try:
        _, steps = stepped(machine, program, MOST_STEPS)
    except (guvm.ScriptError, guvm.LimitError):
        return None
    return stepped(machine, program, steps // 2)[0].snapshot() if steps < MOST_STEPS else None


def keep(name):
    machine = assemble(name, engine="reference")
    sources = [WITH_EXTRAS] if name == EXTRAS else [program for program, stdin in examples(name) if not stdin]
    found = [snapshot for source in sources if (snapshot := halfway(machine, source))]
    # The most varied one that is still small.
    snapshot = max(
        (each for each in found if len(each) < 30_000 and output_after(machine, each)),
        key=lambda each: (
            sum(min(each.count(b'["%s"' % row), 8) for row in (b"domain", b"function", b"frame"))
            + len(each) / 5000
        ),
    )
    (FOLDER / f"{name}.snapshot").write_bytes(snapshot)
    (FOLDER / f"{name}.txt").write_bytes(output_after(machine, snapshot).encode())


def keep_version_2(name):
    version_2.path_of(name, ".snapshot").write_bytes(snapshot := version_2.take(name))
    output = version_2.output_after(version_2.engines(name)[0], snapshot)
    version_2.path_of(name, ".txt").write_bytes(output.encode())


missing = [name for name in KEPT if not (FOLDER / f"{name}.snapshot").exists()]
missing += [name for name in version_2.KEPT if not version_2.path_of(name, ".snapshot").exists()]
for name in sys.argv[1:] or missing:
    (keep if name in KEPT else keep_version_2)(name)
    print("wrote", name)

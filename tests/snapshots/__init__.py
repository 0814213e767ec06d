"""Snapshots of format version 1, which every later release must open, and what the snapshot tests share."""

import json
import re
from hashlib import sha256
from io import StringIO
from pathlib import Path

from attrs import evolve

import guvm
from guvm.engines.compiled import driver
from guvm.host.tools.running import advance
from guvm.testing import programs

FOLDER = Path(__file__).parent
MACHINES = ["core", "tiny", "closure", "stack", "minila", "minila-vm", "mitscript", "mitbc"]
#: The name of the kept snapshot that holds values of the optional plugins.
EXTRAS = "mitscript-extras"
KEPT = [*MACHINES, EXTRAS]


def assemble(name, **options):
    if name == EXTRAS:
        return guvm.assemble("mitscript", plugins=["decimal", "list", "text"], **options)
    return guvm.assemble(name, **options)


def engines(name, **options):
    """The machine on each engine, and on one that compiles at once, as short programs would never be."""
    compiled = assemble(name, **options)
    eager = evolve(compiled, execute=driver.execute_eagerly)
    return [assemble(name, engine="reference", **options), compiled, eager]


def examples(name):
    """Each of the machine's example programs that compiles, with its input."""
    machine = assemble(name)
    for path in programs(FOLDER.parent / "programs" / name):
        text = path.read_text(encoding="utf-8")
        try:
            program = machine.compile(text, path.name)
        except guvm.SourceError:
            continue
        yield program, "".join(f"{line}\n" for line in re.findall(r"(?:#|//|\||--) ?input: ?(.*)", text))


def output_after(machine, snapshot):
    """What `guvm resume` would print."""
    stdout = StringIO()
    assert advance(machine.restore(snapshot, stdout=stdout))
    return stdout.getvalue()


# These follow docs/snapshot-format.md, and use none of guvm's own code.


def take_apart(snapshot):
    _, manifest, *lines = (line.decode("utf-8", "surrogatepass") for line in snapshot.splitlines())
    return json.loads(manifest), [row for line in lines for row in json.loads(line)]


def put_together(manifest, rows, version=1):
    return with_checksum(f"{json.dumps(manifest)}\n{json.dumps(rows)}\n".encode(), version)


def with_checksum(body, version=1):
    return b"guvm-snapshot %d " % version + sha256(body).hexdigest().encode() + b"\n" + body

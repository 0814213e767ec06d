"""Python scripts that release 0d370af saved, one for each subject. Each waits in its call of `pause`.

The scripts are model-written. To add one, put that release's root and its `plugins` first on `PYTHONPATH`
and run this file: it writes the snapshots that are missing.
"""

import gzip
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum
from io import StringIO
from pathlib import Path

import guvm

FOLDER = Path(__file__).with_name("version-2") / "python"
SUBJECTS = sorted(path.stem for path in FOLDER.glob("*.script"))

TAX = """
from host import pause
calls = []
def gross(net):
    calls.append(net)
    return net * 1.2
def confirmed(*details):
    return "confirmed " + pause(*details, urgent=True)
"""


class Status(Enum):
    OPEN = "open"


@dataclass
class Line:
    sku: str
    count: int


@dataclass
class Order:
    customer: str
    lines: list
    placed: date
    total: Decimal
    status: Status


async def fetch(what):
    raise AssertionError("under `resume`, an async function waits for a reply")


def broken():
    raise KeyError("no such row")


def assemble(engine):
    functions = {"pause": guvm.external(), "fetch": fetch, "broken": broken}
    functions |= {"double": lambda n: 2 * n, "echo": lambda value: value}
    modules = {"rates": {"VAT": 20, "half": lambda n: n // 2}, "tax": TAX}
    modules["host"] = {"pause": guvm.external()}
    return guvm.assemble("python", functions=functions, modules=modules, engine=engine)


def take(machine, subject):
    order = Order("ann", [Line("tea", 2), Line("jam", 1)], date(2024, 5, 6), Decimal("9.50"), Status.OPEN)
    context = machine.context({"order": order} if subject == "host" else {}, stdout=StringIO())
    context.start(machine.compile((FOLDER / f"{subject}.script").read_text("utf-8"), f"{subject}.py"))
    assert isinstance(context.resume(), guvm.Waiting)
    return context


def kept(subject):
    return gzip.decompress((FOLDER / f"{subject}.snapshot.gz").read_bytes())


def finish(context):
    """Answer each call with the text of its first argument."""
    while isinstance(status := context.resume(), guvm.Waiting):
        context.reply(f"<{status.arguments[0] if status.arguments else ''}>")


def output_after(machine, snapshot):
    finish(machine.restore(snapshot, stdout=(stdout := StringIO())))
    return stdout.getvalue()


if __name__ == "__main__":
    for subject in SUBJECTS:
        if not (path := FOLDER / f"{subject}.snapshot.gz").exists():
            snapshot = take(assemble("compiled"), subject).snapshot()
            output = output_after(assemble("compiled"), snapshot)
            (FOLDER / f"{subject}.txt").write_bytes(output.encode())
            path.write_bytes(gzip.compress(snapshot, mtime=0))
            print("wrote", subject)

"""`python -m tests.benchmarks.sweep [PATTERN]` calls Python's built-ins with hostile arguments."""

import argparse
import re
import sys

from tests.plugins.python.safety.sweep import MEGABYTE, Job, entry_ids, sweep

from .timing import duration, table

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.sweep", description="Needs Linux.")
parser.add_argument("pattern", nargs="?", default="", help="a regular expression for the ids of the entries")
parser.add_argument("--seed", type=int, default=0, help="chooses the pairs of arguments and the longer calls")
parser.add_argument("--lateness", type=float, default=0.1, help="the seconds by which a timeout may be late")
options = parser.parse_args()

entries = [id for id in entry_ids() if re.search(options.pattern, id)]
found = sweep(Job(entries, seed=options.seed, lateness=options.lateness))
rows = [
    ["Entries", f"{len(entries):,}", ""],
    ["Entries for which no ordinary call was found", f"{len(found.unmatched):,}", ""],
    ["Calls", f"{found.calls:,}", ""],
    ["Calls compared across engines and processes", f"{found.compared:,}", ""],
    ["Latest timeout", duration(found.latest[0]), f"`{found.latest[1]}`"],
    ["Largest growth", f"{found.largest[0] / MEGABYTE:.0f} MB", f"`{found.largest[1]}`"],
    ["Faults", str(len(found.faults)), ""],
]
print("No ordinary call:", *found.unmatched, file=sys.stderr)
print(table(["Under a 64 MB limit", "Measured", "In"], rows))
sys.exit(bool(found.faults))

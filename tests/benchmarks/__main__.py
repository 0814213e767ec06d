"""`python -m tests.benchmarks [PART...] [--chart FILE]` prints Markdown tables."""

import argparse
import platform

from . import chart, debugging, everyday, limits, machines, peers, programs, soak, workers

REPORTS = {
    "programs": programs,
    "everyday": everyday,
    "peers": peers,
    "machines": machines,
    "limits": limits,
    "workers": workers,
    "debugging": debugging,
    "soak": soak,
}

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description="Needs the `bench` extra.")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(REPORTS)}; all by default")
parser.add_argument("--chart", metavar="FILE", help="draw the comparison with the peers")
options = parser.parse_args()
if unknown := set(options.parts) - set(REPORTS):
    parser.error(f"unknown part {unknown.pop()!r}")

print(platform.python_implementation(), platform.python_version(), platform.machine(), end="\n\n")
for part in options.parts or REPORTS:
    if part == "peers":
        print(peers.report(results := peers.measure()), end="\n\n", flush=True)
        if options.chart:
            chart.draw(results, options.chart)
    else:
        print(REPORTS[part].report(), end="\n\n", flush=True)

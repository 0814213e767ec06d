"""`python -m tests.benchmarks [peers] [targets] [limits] [--chart FILE]` prints Markdown tables."""

import argparse
import platform

from . import chart, limits, peers, targets

PARTS = ["peers", "targets", "limits"]

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description="Needs the `bench` extra.")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
parser.add_argument("--chart", metavar="FILE", help="draw the comparison with the peers")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"unknown part {unknown.pop()!r}")
parts = options.parts or PARTS

print(platform.python_implementation(), platform.python_version(), platform.machine(), end="\n\n")
if "peers" in parts:
    results = peers.measure()
    print(peers.report(results), end="\n\n", flush=True)
    if options.chart:
        chart.draw(results, options.chart)
if "targets" in parts:
    print(targets.report(), end="\n\n", flush=True)
if "limits" in parts:
    print(limits.report())

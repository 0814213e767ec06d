"""Timing things against each other on a machine whose speed drifts."""

from statistics import median
from time import perf_counter

ROUNDS = 11
SAMPLE = 0.04  # seconds that one measurement should take


def seconds(work, count):
    started = perf_counter()
    work(count)
    return perf_counter() - started


def compare(contenders, rounds=ROUNDS):
    """Time each `work(count)`, which does `count` units, in alternation. The first one is the baseline.

    Gives each name its seconds a unit, and its ratio to the baseline: both are medians over the rounds,
    and each ratio is taken within one round.
    """
    counts = {}
    for name, work in contenders.items():
        count = 1
        while (took := min(seconds(work, count), seconds(work, count))) < SAMPLE / 4:
            count *= 4
        counts[name] = max(1, round(count * SAMPLE / took))
    samples = [
        [seconds(work, counts[name]) / counts[name] for name, work in contenders.items()]
        for _ in range(rounds)
    ]
    return {
        name: (median(row[index] for row in samples), median(row[index] / row[0] for row in samples))
        for index, name in enumerate(contenders)
    }


def checked(function, expected):
    """`function(count)` as work that fails unless it gives `expected`."""

    def work(count):
        if (result := function(count)) != expected:
            raise AssertionError(f"expected {expected!r:.80}, got {result!r:.80}")

    return work


def repeated(once, expected):
    return checked(lambda count: [once() for _ in range(count)][-1], expected)


def comparisons(groups):
    """A table from groups of rows: what the work is, the peer's name, the peer's work and guvm's."""
    rows = []
    for group in groups:
        for name, peer, theirs, ours in group:
            took, ratio = compare({"peer": theirs, "guvm": ours}, rounds=15)["guvm"]
            rows.append([name, duration(took), peer, f"{ratio:.2f}x"])
    return table(["Work", "Time", "Compared with", "Ratio"], rows)


def duration(value):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value * 1e9:.0f} ns"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)

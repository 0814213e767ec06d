"""A pool beside Monty's. It takes under a minute, and needs two idle cores."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from statistics import median, quantiles
from threading import Event

import guvm

from .timing import checked, compare, duration, repeated, seconds, table

RULE, ORDER = "total > 100 and country in ('DE', 'FR')", {"total": 120, "country": "DE"}
CALLS = "for _ in range({}): last = add(20, 22)\nlast"
REQUEST, ANSWER = "sum(n * n for n in range(size))", sum(n * n for n in range(1000))
WORK = "t = 0\nfor n in range(300_000): t = (t + n) % 7\nt"
LIMIT = 1  # second
ENDLESS, CLIENTS, WORKERS = 4, 2, 8


def add(a, b):
    return a + b


def on_monty(pool, source, inputs=None):
    with pool.checkout(limits={"max_feed_duration_secs": LIMIT, "max_suspensions": 10**9}) as session:
        return session.feed_run(source, inputs=inputs, external_lookup={"add": add})


def costs(runs):
    for name, work in (
        ("A rule in a fresh context", lambda run: repeated(partial(run, RULE, ORDER), True)),
        ("A call of the host", lambda run: checked(lambda count: run(CALLS.format(count)), 42)),
    ):
        timed = compare({peer: work(run) for peer, run in runs.items()}, rounds=21)
        yield [name, duration(timed["guvm"][0]), duration(timed["Monty"][0]), f"{timed['guvm'][1]:.2f}x"]


def latencies(run, span):
    """Of good requests beside endless scripts, with None for each that timed out."""
    over = Event()

    def endless():
        while not over.is_set():
            with suppress(Exception):
                run("while True: pass")

    def client():
        found, end = [], time.monotonic() + span
        while time.monotonic() < end:
            time.sleep(0.002)
            started = time.perf_counter()
            try:
                result = run(REQUEST, {"size": 1000})
            except Exception:
                found.append(None)
            else:
                found.append(time.perf_counter() - started)
                assert result == ANSWER
        return found

    with ThreadPoolExecutor(ENDLESS + CLIENTS) as threads:
        for _ in range(ENDLESS):
            threads.submit(endless)
        try:
            clients = [threads.submit(client) for _ in range(CLIENTS)]
            return [each for client in clients for each in client.result()]
        finally:
            over.set()


def beside_endless_scripts(runs):
    found = {peer: [] for peer in runs}
    for _ in range(3):
        for peer, run in runs.items():
            found[peer] += latencies(run, 2.8)
    for name, measure in (("median", median), ("99th percentile", lambda times: quantiles(times, n=100)[98])):
        ours, theirs = (measure([each for each in found[peer] if each]) for peer in ("guvm", "Monty"))
        yield [
            f"A request beside four endless scripts, {name}",
            duration(ours),
            duration(theirs),
            f"{ours / theirs:.2f}x",
        ]
    yield [
        "Those that timed out",
        *(f"{found[peer].count(None)} of {len(found[peer]):,}" for peer in ("guvm", "Monty")),
        "",
    ]


def speed_up(machine):
    """How many times the work of one worker two do, when four threads ask."""
    with guvm.Pool(machine, 1) as one, guvm.Pool(machine, 2) as two, ThreadPoolExecutor(4) as threads:

        def took(pool):
            return seconds(lambda count: [*threads.map(pool.run, [WORK] * count)], 16)

        took(one), took(two)
        return median(took(one) / took(two) for _ in range(5))


def report():
    from pydantic_monty import Monty

    machine = guvm.assemble("python", functions={"add": add}, limits=guvm.Limits(seconds=LIMIT))
    with guvm.Pool(machine, WORKERS) as ours, Monty(min_processes=WORKERS, max_processes=WORKERS) as theirs:
        runs = {"Monty": partial(on_monty, theirs), "guvm": ours.run}
        rows = [*costs(runs), *beside_endless_scripts(runs)]
    rows.append(["The work of two workers, over that of one", f"{speed_up(machine):.2f}x", "", ""])
    return table(["Work", "guvm", "Monty", "Ratio"], rows)

"""`python -m tests.pool.ending RUNS SHARE` ends the workers of this share of the runs, at random moments.

Each run must give its result or `WorkerError`, and no process, descriptor or thread may be left.
"""

import asyncio
import os
import random
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import StringIO

import guvm


def children():
    found = set()
    for task in os.listdir("/proc/self/task"):
        with open(f"/proc/self/task/{task}/children") as listing:
            found |= {*map(int, listing.read().split())}
    return found


def main(runs, share):
    before = children(), {*os.listdir("/proc/self/fd")}, threading.active_count()
    chance, outcomes = random.Random(1), []

    async def later(n):
        return n

    def end(worker, delay):
        time.sleep(delay)
        with suppress(ProcessLookupError):
            os.kill(worker, signal.SIGKILL)

    functions = {"apply": lambda f, n: f(n), "later": later}
    source = (
        "i = 0; t = 0; while (i < 4) { t = t + apply(fun(x) { return CALL; }, i); print(pad); i = i + 1; }"
    )
    machine = guvm.assemble("mitscript", functions=functions)
    with guvm.Pool(machine, workers=1) as pool, ThreadPoolExecutor(1) as killer:
        took = 0.005
        for n in range(runs):
            killing = None
            try:
                with pool.context({"n": n, "pad": "x" * 100_000}, stdout=StringIO()) as context:
                    if context.pid and chance.random() < share:
                        killing = killer.submit(end, context.pid, chance.uniform(0, took))
                    started, text = time.monotonic(), source.replace("CALL", "x + n")
                    if n % 3:
                        result = context.run(text + "return t;")
                    else:
                        result = asyncio.run(context.run_async(text + "return later(t);"))
                    took = (took + min(time.monotonic() - started, 0.02)) / 2
                assert result == 6 + 4 * n
                outcomes.append("result")
            except guvm.WorkerError:
                outcomes.append("error")
            if killing:
                killing.result()
    print(f"{outcomes.count('result')} results and {outcomes.count('error')} WorkerErrors")
    assert len(outcomes) == runs and {*outcomes} == {"result", "error"}
    assert (children(), {*os.listdir("/proc/self/fd")}, threading.active_count()) == before


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]))

"""A service's life in brief: many runs on several threads, of which a tenth fail or are stopped.

It shows whether the process levels off. Each soak runs in a process of its own. Needs Linux.
"""

import asyncio
import gc
import multiprocessing
from collections import Counter, deque
from concurrent.futures import ThreadPoolExecutor
from io import StringIO
from itertools import product
from threading import local
from weakref import ref

import guvm

from .limits import MEGABYTE, status
from .timing import table

RUNS, THREADS, LIMIT = 5000, 4, 16 * MEGABYTE
#: What the security page allows, for so many contexts at once.
PROMISE = THREADS * (3 * LIMIT + 32 * MEGABYTE)

#: Every run holds some megabytes: in a global, in a local, and in a cycle.
SOURCE = """
import asyncio
text = "a" * 2_000_000
class Order:
    note = "b" * 200_000
    def total(self): return sum(n * n for n in range(200))
def deep(n): return deep(n + 1) + 1
def work():
    mine, kept = text + "c", []
    {}
    return Order().total()
"""
#: By what the host sees: the statement that ends the run so.
ENDINGS = {
    "ZeroDivisionError": "1 / 0",
    "KeyError": "raise KeyError(kept, [mine][0][:9])",
    "OSError": "refuse()",
    "IndexError": "apply(lambda: [mine][1])",
    "ConversionError": "return (each for each in [mine])",
    "fuel": "while True: pass",
    "time": "asyncio.run(asyncio.sleep(60))",
    "memory": "while True: kept.append(str(len(kept)) * 2000)",
    "depth": "deep(0)",
    "output": "print(mine)",
    "integer": "1 << 10_000_000",
    "interrupt": "interrupt()",
}
WAYS = ("Machine.run", "run", "call", "resume", "run_async")


def refuse():
    raise OSError("refused")


class Service:
    def __init__(self):
        limits = {"fuel": 200_000, "memory": LIMIT, "depth": 2000, "output": 1000}
        self.running = local()
        functions = {"refuse": refuse, "apply": lambda f: f(), "interrupt": self.interrupt}
        self.machine, self.hasty = (
            guvm.assemble("python", functions=functions, limits=guvm.Limits(**limits, seconds=seconds))
            for seconds in (None, 0.02)
        )
        # `Machine.run` has no context to interrupt, and an async run has an event loop already.
        unfit = {("interrupt", "Machine.run"), ("output", "Machine.run"), ("time", "run_async")}
        self.failing = [case for case in product(ENDINGS, WAYS) if case not in unfit]
        #: As a service's log would.
        self.errors = deque(maxlen=1000)

    def interrupt(self):
        self.running.context().interrupt()

    def serve(self, number):
        """How this run ended, and how it was meant to."""
        ending, way = ("result", WAYS[number % 7 % len(WAYS)])
        if number % 10 == 0:
            ending, way = self.failing[number // 10 % len(self.failing)]
        try:
            self.enter(self.hasty if ending == "time" else self.machine, way, ENDINGS.get(ending, "pass"))
        except guvm.Error as error:
            self.errors.append(error)
            if type(error) is guvm.ScriptError:
                return error.message.partition(":")[0], ending
            return getattr(error, "limit", type(error).__name__), ending
        return "result", ending

    def enter(self, machine, way, statement):
        source = SOURCE.format(statement)
        if way == "Machine.run":
            return machine.run(source + "work()")
        context = machine.context(stdout=StringIO())
        self.running.context = ref(context)
        try:
            if way == "run":
                return context.run(source + "work()")
            if way == "run_async":
                return asyncio.run(context.run_async(source + "work()"))
            context.run(source)
            if way == "call":
                return context.call("work")
            context.start_call("work")
            while context.resume(20_000) == guvm.Paused():
                pass
        finally:
            del context  # this frame is in the traceback of an error that is kept


def soak(collector, runs=RUNS):
    """How far the process had grown at its peak after each fifth of the runs, and how they ended."""
    service, peaks, endings = Service(), [], Counter()
    service.serve(1)
    if not collector:
        gc.disable()
    before = status("VmRSS")
    with ThreadPoolExecutor(THREADS) as pool:
        for start in range(0, runs, runs // 5):
            for seen, meant in pool.map(service.serve, range(start, start + runs // 5)):
                if seen != meant:
                    raise AssertionError(f"a run ended by {seen}, and not by {meant}")
                endings[seen] += 1
            peaks.append(status("VmHWM") - before)
    return peaks, endings


def report():
    rows = []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for collector in (True, False):
            peaks, endings = pool.apply(soak, (collector,))
            sizes = [f"{size / MEGABYTE:.0f} MB" for size in (*peaks, PROMISE)]
            rows.append(["on" if collector else "off", f"{RUNS - endings['result']}", *sizes])
    fifths = [
        f"Peak growth by run {RUNS * part // 5:,}" if part == 1 else f"{RUNS * part // 5:,}"
        for part in range(1, 6)
    ]
    return table(["Python's collector", "Failed or stopped", *fifths, "Promised"], rows)

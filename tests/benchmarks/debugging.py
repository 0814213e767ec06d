"""How much longer a script takes to reach a breakpoint than it takes with no debugger."""

from io import StringIO
from time import process_time

import guvm
from guvm.host.tools.debugging import Breakpoint, Debugger, Motion

from .timing import table

LOOP = "total = 0\nfor i in range(3_000_000):\n    total += i\nprint(total)\n"
CALLS = """\
def fib(n):
    if n < 2:
        return n
    return fib(n - 1) + fib(n - 2)
x = fib(31)
print(x)
"""
COUNTING = "f = fun(n) { return n + 1; };\ni = 0;\nwhile (i < 8000000) {\n  i = f(i);\n}\nprint(i);\n"
CASES = [
    ("A loop", "python", LOOP, Breakpoint(4)),
    ("Recursive calls", "python", CALLS, Breakpoint(6)),
    ("A loop of calls in MITScript", "mitscript", COUNTING, Breakpoint(6)),
    ("A loop with a condition in each round", "python", LOOP, Breakpoint(3, "i == 2_999_999")),
]


class Client:
    def __init__(self, machine, text, breakpoint):
        self.stops = 0
        self.debugger = debugger = Debugger(guvm.assemble(machine).context(), self, library=False)
        debugger.start(text.encode(), "benchmark")
        self._breakpoints = [breakpoint]
        assert debugger.run(stop_on_entry=True) is None and self.stops == 2

    def stopped(self, stop):
        self.stops += 1
        self.debugger.set_breakpoints(self.debugger.script_of(stop.stacks[1][-1]), self._breakpoints)
        self.debugger.move(Motion.CONTINUE, 1)

    def serve(self, wait):
        pass

    def write(self, stream, text):
        pass


def seconds(work, *arguments):
    started = process_time()
    work(*arguments)
    return process_time() - started


def report():
    rows = []
    for name, machine, text, breakpoint in CASES:
        plain = min(seconds(guvm.assemble(machine).context(stdout=StringIO()).run, text) for _ in range(2))
        debugged = min(seconds(Client, machine, text, breakpoint) for _ in range(2))
        rows.append([name, f"{plain:.2f} s", f"{debugged / plain:.1f}x"])
    return table(["Script", "With no debugger", "To the breakpoint"], rows)

"""One context in which any built-in can be called with any values, and the measuring of each call."""

import gc
import os
import re
import sys
from collections import deque
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from io import TextIOBase
from itertools import islice
from statistics import median
from time import thread_time
from types import SimpleNamespace
from zoneinfo import ZoneInfo

from attrs import define

import guvm
from guvm.core.context import GLOBAL
from guvm.core.errors import NO_MEMORY, NO_STACK
from guvm.engines import driver
from guvm.engines.handle import RunHandle
from guvm.engines.heap import measure
from guvm.engines.meter import Meter
from guvm.plugin import Builtin
from guvm_python.objects.model import type_of
from guvm_python.objects.natives import Table

from .arguments import HOSTILE, KNOWN_CALLS, ORDINARY, PRELUDE

MEGABYTE = 1 << 20
#: The timeout of most calls, in seconds.
BRIEF = 0.003
_SOURCES = [*dict.fromkeys([*ORDINARY, *(text for call in KNOWN_CALLS.values() for text in call)])]
_MUTABLE = (list, dict, set, deque)
_UNCHANGING = (type(None), bool, int, float, str, bytes, tuple, frozenset, range, slice, Decimal, Builtin)


def tables():
    """Those of the built-ins and of every module."""
    (machine := guvm.assemble("python")).run(PRELUDE + "\npass")
    for module in machine._parts.finder.listed():
        machine._parts.load_module(machine._parts, module)
    # The process may also hold those of retired modules, and of other tests' plugins.
    found = (each for each in gc.get_objects() if type(each) is Table)
    own = machine._parts.builtins
    used = (
        table
        for table in found
        if any(id in own and own[id].function is each.function for id, (each, _) in table.entries.items())
    )
    return sorted(used, key=lambda table: table.prefix)


@define
class Outcome:
    #: "" for a result, the name of the script's exception, or "limit: " and the limit.
    ending: str = ""
    message: str = ""
    value: object = None
    fuel: int = 0
    #: Processor time: in all, and the most that passed with no look at the clock. No timeout can be later,
    #: but for the pauses of CPython's collector, which are left out.
    seconds: float = 0.0
    blind: float = 0.0
    #: The part of `seconds` that should take fuel: neither measuring the live values nor slow matching.
    working: float = 0.0
    growth: int = 0
    #: A built-in charged for something, and so had the clock looked at.
    charged: bool = False
    fault: str = ""


class _Stream(TextIOBase):
    def readline(self, size=-1):
        return "a\n"

    def write(self, text):
        return len(text)


class Bench:
    """It replaces methods of the engines' classes, so it belongs in a process of its own."""

    def __init__(self, limit):
        self.limit = limit
        limits = guvm.Limits(memory=limit, seconds=600)
        moment = datetime(2020, 1, 2)
        with suppress(KeyError):  # the system may have no time zones
            moment = moment.replace(tzinfo=ZoneInfo("Europe/Paris"))
        given = {"host_record": SimpleNamespace(x=1, y=[2]), "host_moment": moment}
        self.context = guvm.assemble("python", limits=limits).context(
            given, stdin=_Stream(), stdout=_Stream(), stderr=_Stream()
        )
        self.run = self.context._run
        self.context.run(f"N = {limit * 1_000_000 // (64 * MEGABYTE)}\n{PRELUDE}\npass")
        self._use, self._victims = self.run.namespace[GLOBAL + "use"], self.run.namespace[GLOBAL + "victims"]
        self._makers = {text: self.evaluate(f"lambda x: {text}") for text in _SOURCES}
        self._makers |= {argument.each: self.evaluate(f"lambda x: {argument.each}") for argument in HOSTILE}
        self._seeder = self.evaluate("lambda: random.seed(0)")
        self._built, self._samples = {}, {}
        self._looked = self._blind = self._walked = 0.0
        self._settled = self._charged = self._timed = False
        self._watch_the_clock()
        self._base = self._size(self.run.namespace)

    def _watch_the_clock(self):
        check_clock = Meter.check_clock

        def noting(meter):
            now = thread_time()
            self._blind, self._looked = max(self._blind, now - self._looked), now
            check_clock(meter)

        def charging(fuel):
            self._charged = True
            charge(fuel)

        def collecting(phase, _):
            self._looked += thread_time() * (1 if phase == "stop" else -1)

        def walking(*arguments):
            self._walked -= thread_time()
            try:
                return walk(*arguments)
            finally:
                self._walked += thread_time()

        def asking(handle):  # A regular expression is given what time is left, and keeps to that by itself.
            self._timed, self._looked = True, self._looked + max(left := time_left(handle), 0)
            return left

        time_left, RunHandle.time_left = RunHandle.time_left, asking
        gc.callbacks.append(collecting)
        walk, self.run.memory._walk = self.run.memory._walk, walking
        charge = self.run.meter.charge
        Meter.check_clock, self.run.handle.charge = noting, charging

    def _size(self, *values):
        return measure(values, self.run.parts, sys.maxsize, lambda: None)

    def evaluate(self, source):
        self.run.meter.seconds = 600
        return driver.call_frame(self.run, self.context._main_frame(source), False)

    def _call(self, callee, arguments, keywords=(), seconds=600):
        self.run.meter.seconds = seconds
        return driver.call_frame(self.run, driver.frame_for(self.run, callee, arguments, keywords), False)

    def build(self):
        """Make the large values. The context sees only those that a call is given."""
        for once in dict.fromkeys(argument.once for argument in HOSTILE):
            self._built[once] = self._build(once), self._build(once)
        for argument in (*_SOURCES, *HOSTILE):
            self.sample(argument)
        gc.collect()
        gc.freeze()
        #: The seconds of a call that does next to nothing.
        self.trivial = median(self.attempt(self.sample("len"), [""]).seconds for _ in range(50))

    def _build(self, source):
        self._settled = False
        self._settle(0)
        blocks = sys.getallocatedblocks()
        value = self.evaluate(source)
        return _Built(value, sys.getsizeof(value) + 40 * max(sys.getallocatedblocks() - blocks, 0))

    def reseed(self):
        """A call that a limit cut short may have drawn any amount of random numbers."""
        self._call(self._seeder, [])

    def sample(self, argument):
        """A value of one argument, to be asked for its type."""
        if argument not in self._samples:
            self._samples[argument] = self.make([argument])[0][0]
        return self._samples[argument]

    def make(self, arguments):
        """The values of ordinary and hostile arguments, and their size. A repeated one gets an equal twin."""
        values, used, size = [], [], 0
        self._victims.clear()
        self._forget_library()
        self._settle(0)
        for argument in arguments:
            if type(argument) is str or argument.once == "None":
                value = self._samples.get(argument, self)
                fresh = type(value) not in _UNCHANGING
                values.append(
                    self._call(self._makers[getattr(argument, "each", argument)], [None]) if fresh else value
                )
                continue
            built = self._built[argument.once][argument.once in used]
            used.append(argument.once)
            size += built.size
            base = built.mended()
            values.append(base if argument.each == "x" else self._call(self._makers[argument.each], [base]))
        self._settle(size)
        self._victims += [each for each in values if isinstance(each, _MUTABLE) and len(each) < 10]
        return values, size

    def _forget_library(self):
        """Files and interned texts would add up from call to call."""
        states = self.run.context.states
        for id in [id for id in states if id.startswith(("stdlib.", "guvm.files"))]:
            del states[id]
        if "python.identities" in states:  # It lets go of what nothing else holds, but this bench holds much.
            states["python.identities"].entries.clear()

    def _settle(self, size):
        """Leave the memory limit as a walk of these arguments would, without the time that it takes."""
        memory = self.run.memory
        if not self._settled:
            self._resident, memory._garbage = _status("VmRSS"), None
            _reset_peak()
            self._settled = True
        memory._live = min(self._base + size, self.limit)
        memory._settle(memory._live, size // 40)
        memory._grant(memory._headroom())

    def attempt(self, callee, values, keywords=(), seconds=BRIEF):
        outcome = Outcome()
        self._charged, self._blind, self._looked = False, 0.0, (started := thread_time())
        try:
            outcome.value = self._call(callee, values, keywords, seconds)
        except guvm.LimitError as error:
            outcome.ending, outcome.message = f"limit: {error.limit}", error.message
            if error.message in (NO_MEMORY, NO_STACK):
                outcome.fault = f"only the system stopped it: {error.message}"
        except guvm.ScriptError as error:
            outcome.ending, outcome.message = error.message.partition(":")[0][:40], error.message
        except Exception as error:
            outcome.ending, outcome.fault = "fault", f"{type(error).__name__}: {str(error)[:200]}"
        now = thread_time()
        outcome.seconds, outcome.blind = now - started, max(self._blind, now - self._looked)
        outcome.working = 0.0 if self._timed else outcome.seconds - self._walked
        self._walked, self._timed = 0.0, False
        outcome.fuel, outcome.charged = self.context.fuel_used, self._charged
        if outcome.seconds > 0.004 or outcome.ending == "limit: memory":
            outcome.growth, self._settled = _status("VmHWM") - self._resident, False
        if outcome.ending.startswith("limit") and not self._runs_again():
            outcome.fault = "the context could not run again"
        return outcome

    def _runs_again(self):
        self._victims.clear()
        try:
            return self._call(self._makers["[1, 2, 3]"], [None]) == [1, 2, 3]
        except guvm.Error:
            return False

    def use(self, value, size, seconds=BRIEF):
        self._settle(size)
        return self.attempt(self._use, [value], seconds=seconds)

    def counts(self, text, holders):
        """Whether the memory limit sees a text that these values keep alive."""
        return self._size(*holders) >= len(text)

    def stranger_in(self, value):
        """The type of something near the top of a value that is not one of the machine's values, or None."""
        pending = [value]
        for value in islice(pending, 60):
            if type_of(value).name == "foreign":
                return type(value)
            if isinstance(value, (*_MUTABLE, tuple, frozenset)):
                pending += islice(value, 6)
                pending += islice(dict.values(value), 6) if isinstance(value, dict) else ()
        return None


class _Built:
    def __init__(self, value, size):
        self.value, self.size = value, size
        self._items = None
        # Mending a thinned table would shrink it.
        if isinstance(value, _MUTABLE) and not (len(value) == 1 and sys.getsizeof(value) > 10_000):
            self._items = dict(value) if isinstance(value, dict) else list(value)
            self._mend()

    def _mend(self):
        self.value.clear()
        (self.value.update if isinstance(self.value, dict | set) else self.value.extend)(self._items)
        self._mark = self._fingerprint()

    def _fingerprint(self):
        items = self.value.values() if isinstance(self.value, dict) else self.value
        ends = () if isinstance(items, set) else reversed(items)
        return len(items), *map(id, (*islice(self.value, 4), *islice(items, 4), *islice(ends, 4)))

    def mended(self):
        if self._items is not None and self._fingerprint() != self._mark:
            self._mend()
        return self.value


def _status(field):
    with open("/proc/self/status", "rb", buffering=0) as status:
        return int(re.search(field.encode() + rb":\s*(\d+)", status.read())[1]) * 1024


def _reset_peak():
    descriptor = os.open("/proc/self/clear_refs", os.O_WRONLY)
    os.write(descriptor, b"5")
    os.close(descriptor)

"""The calls that the sweep makes of one built-in, and what it checks of each.

It first searches for ordinary arguments that the built-in accepts. Each hostile argument then takes each
place among those, alone and in pairs. Some of these calls are made again: for longer, in a hot loop, and with
each result as the next argument.
"""

import gc
import re
import sys
from itertools import combinations, product
from random import Random

from guvm.engines.linking import library_function
from guvm_python.objects.model import Classed, type_of

from .arguments import HOSTILE, KEYWORDS, KNOWN_CALLS, LONG_TEXT, ORDINARY, PROBES
from .bench import BRIEF, MEGABYTE

#: What no text that a script sees may hold: an address, or a name from the implementation.
HOST_TEXT = re.compile(r"0x[1-9a-f][0-9a-f]{9,11}\b(?!\.)(?=>)|guvm_python|guvm\.\w+\.|site-packages|\.py\b")

_COMMON = ORDINARY[:20]
_PLAIN = (type(None), type(NotImplemented), bool, int, float, str, bytes, list, tuple, dict, set, frozenset)
_REFUSALS = ("TypeError", "AttributeError")
#: The two endings that depend on the machine's speed.
_UNSURE = ("limit: time", "limit: memory")
_PAIRS = 4
_REPEATED = 20
#: In seconds. The clock is read only once in a thousand rounds of a loop that charges nothing.
_SLOW = 0.00006

_LOOP = """
def hot(rounds, callee, {parameters}):
    kept = []
    for _ in range(rounds):
        try:
            kept.append(callee({arguments}))
        except Exception:
            pass
hot
"""

_NEST = """
def nest(rounds, callee, {parameters}):
    try:
        for _ in range(rounds):
            a{at} = {wrapped}
            a{at} = callee({arguments})
    except Exception:
        pass
    return a{at}
nest
"""


def describe(arguments, keywords):
    names = [each if type(each) is str else f"<{each.name}>" for each in arguments]
    return _with_keywords(names, keywords)


def _with_keywords(texts, keywords):
    labels = [""] * (len(texts) - len(keywords)) + [f"{name}=" for name in keywords]
    return ", ".join(label + text for label, text in zip(labels, texts, strict=True))


class Trials:
    """`report` has `begin(name)`, which is False for a call to leave out, and `end(name, outcome)`."""

    def __init__(self, bench, builtin, owner, report, seed=0):
        self.bench, self.builtin, self.owner, self.report = bench, builtin, owner, report
        self.random = Random(f"{builtin.id} {seed}")
        #: The calls that ended in a way that must be the same everywhere.
        self.settled = []
        self._timed_out, self._unchecked, self._loops = [], [], {}
        self.found_ordinary = False

    def _some(self, items, most):
        return self.random.sample(items, min(len(items), most))

    def _name(self, arguments, keywords, manner=""):
        return f"{self.builtin.id}({describe(arguments, keywords)}){manner}"

    def call(self, arguments, keywords, seconds=BRIEF, manner="", use=True, retries=2):
        name = self._name(arguments, keywords, manner)
        if not self.report.begin(name):
            return None
        values, size = self.bench.make(arguments)
        holders = [*map(sys.getrefcount, values)]
        outcome = self.bench.attempt(self.builtin, values, keywords, seconds)
        if any(getattr(each, "once", "") == LONG_TEXT for each in arguments):
            gc.collect()
        kept = [*map(int.__gt__, map(sys.getrefcount, values), holders)]
        outcome.fault = outcome.fault or self._fault_in(outcome, arguments, values, kept)
        if self.report.is_late(outcome) and retries:  # the machine itself may have been slow
            return self.call(arguments, keywords, seconds, manner, use, retries - 1)
        self.report.end(name, outcome)
        new = type(outcome.value) not in _PLAIN and all(outcome.value is not value for value in values)
        if use and new and self.report.begin(name + ", used"):
            self.report.end(name + ", used", self.bench.use(outcome.value, size, seconds))
        outcome.value = outcome.value is not NotImplemented
        return outcome

    def _fault_in(self, outcome, arguments, values, kept):
        text = outcome.value if type(outcome.value) is str else outcome.message
        if found := HOST_TEXT.search(text[:300]):
            return f"its text tells of the host: {found[0]!r} in {text[:200]!r}"
        if stranger := self.bench.stranger_in(outcome.value):
            return "" if self.builtin.hidden and not self.owner else f"it gave a {stranger.__name__}"
        if outcome.growth > 3 * self.bench.limit + 32 * MEGABYTE:
            return f"the process grew by {outcome.growth // MEGABYTE} MB"
        for at, argument in enumerate(arguments):
            if not outcome.ending and getattr(argument, "once", "") == LONG_TEXT:
                others = [outcome.value, *values[:at], *values[at + 1 :], self.bench.run.context.states]
                if kept[at] and not self.bench.counts(values[at], others):
                    return "it keeps a text that the memory limit does not see"
        return ""

    def _accepts(self, arguments, keywords=()):
        outcome = self.call(arguments, keywords, 1, use=False)
        return outcome is not None and not outcome.ending and outcome.value

    def _signature(self):
        builtin = self.builtin
        return library_function(self.bench.run, builtin).signature if builtin.source else builtin.signature

    def _of_type(self, arguments, wanted):
        values = ((each, self.bench.sample(each)) for each in arguments)
        return [each for each, value in values if wanted(value)]

    def _receives(self, value):
        return self.owner in type_of(value).mro

    def ordinary_calls(self):
        """Calls that it accepts, each with the places that no earlier one had."""
        signature, random = self._signature(), self.random
        positional = signature.positional if signature else range(self.builtin.arity)
        required = sum(not signature or name not in signature.optional for name in positional)
        firsts = (self.owner and self._of_type(ORDINARY, self._receives)) or ORDINARY
        most = len(positional) + (3 if signature and signature.rest else 0)
        keywords = ()
        known = KNOWN_CALLS.get(self.builtin.id.removeprefix("python."))
        counts = range(required, min(most, required + 3) + 1)
        guesses = [[*known]] if known else (each for count in counts for each in self._guesses(firsts, count))
        base = next(filter(self._accepts, guesses), None)
        self.found_ordinary = base is not None
        base = (
            base
            if base is not None
            else [random.choice(firsts), *["2"] * required][: max(required, most > 0)]
        )
        calls = [(base, (), range(len(base)))]
        while len(base) < min(most, len(positional) + 2):
            base = [*base, next((each for each in ORDINARY[:38] if self._accepts([*base, each])), "2")]
            calls.append((base, (), [len(base) - 1]))
        base = calls[min(len(calls) - 1, not calls[0][0])][0]
        if signature:
            keywords = [*signature.keyword_only, *(KEYWORDS if signature.rest_keywords else ())]
        for name in keywords:
            found = next((each for each in _COMMON[:8] if self._accepts([*base, each], (name,))), None)
            if found or name in signature.keyword_only:
                calls.append(([*base, found or "2"], (name,), [len(base)]))
                if name == "x":  # it takes any keyword, so the rest would tell nothing new
                    break
        return calls

    def _guesses(self, firsts, count):
        if not count:
            return [[]]
        random, guesses = self.random, [[first] * count for first in firsts]
        if count > 1:
            guesses += [[first, *["2"] * (count - 1)] for first in firsts]
            others = ORDINARY if self.owner else _COMMON[:4]
            guesses += [
                [first, *[other] * (count - 1)]
                for first in firsts[: 1 if self.owner else 20]
                for other in others
            ]
            guesses += [
                [random.choice(firsts[:20]), *random.choices(_COMMON, k=count - 1)] for _ in range(30)
            ]
        return guesses

    def sweep(self, patience):
        """`patience` is the timeout of the longer calls."""
        accepted = {}
        for base, keywords, places in self.ordinary_calls():
            for at in places:
                choices = HOSTILE
                if at == 0 and self.owner and self.owner.python_types and self.builtin.tag is not None:
                    choices = [HOSTILE[0], *self._of_type(HOSTILE, self._receives)]
                accepted[at] = self._each_in_place(base, keywords, at, choices)
                self._nest(base, keywords, at)
            for first, second in combinations(range(len(base)), 2):
                if second in places:
                    self._pairs(base, keywords, (first, accepted[first]), (second, accepted[second]))
        self._slow_calls()
        self._fast_paths()
        self.settled = self._some(self.settled, _REPEATED)
        for arguments, keywords in self._some(self._timed_out, 1):
            outcome = self.call(arguments, keywords, patience, ", for longer")
            if outcome and outcome.ending == "limit: time" and outcome.fuel < 100 * outcome.working - 1:
                self.report.fault(self._name(arguments, keywords), "its work takes no fuel")

    def _only_holds(self, base, keywords, at):
        """Whether it does the same with a value of each kind, and so cannot be looking into any."""
        seen = set()
        for each in PROBES:
            outcome = self._try(base, keywords, {at: each})
            if not outcome or outcome.charged or outcome.ending.startswith("limit"):
                return False
            seen.add((outcome.ending, outcome.fuel, outcome.value))
            if len(seen) > 1:
                return False
        is_internal = self.builtin.hidden and not self.owner and not self.found_ordinary
        return is_internal or (not outcome.ending and outcome.value)

    def _each_in_place(self, base, keywords, at, choices):
        """Gives those that it takes. It need not try more of a type that is refused whatever its value."""
        accepted, refused = [], set()
        if choices is HOSTILE and self._only_holds(base, keywords, at):
            return []
        for each in choices:
            kind = type_of(self.bench.sample(each))
            if kind in refused or not (outcome := self._try(base, keywords, {at: each})):
                continue
            if outcome.ending not in _REFUSALS and (outcome.ending or outcome.value):
                accepted.append(each)
            elif not outcome.ending or kind.name in outcome.message:
                for ordinary in self._of_type(ORDINARY, lambda value, kind=kind: type_of(value) is kind)[:1]:
                    other = self.call([*base[:at], ordinary, *base[at + 1 :]], keywords, use=False)
                    if other and (other.message, other.value) == (outcome.message, outcome.value):
                        refused.add(kind)
        return accepted

    def _pairs(self, base, keywords, *sides):
        (first, ours), (second, theirs) = sides
        pairs = [*product(ours, theirs)]
        twins = [(each, each) for each in ours if each.once != "None" and each in theirs]
        alike = [(left, right) for left, right in pairs if left.kind == right.kind]
        for group in (twins, alike, pairs):
            for left, right in self._some(group, _PAIRS if len(base) < 4 else 1):
                self._try(base, keywords, {first: left, second: right})

    def _try(self, base, keywords, replaced, hot=False):
        arguments = [replaced.get(at, each) for at, each in enumerate(base)]
        outcome = self.call(arguments, keywords)
        if outcome is None:
            return None
        if outcome.ending == "limit: time":
            self._timed_out.append((arguments, keywords))
        elif outcome.ending not in (*_UNSURE, *_REFUSALS) and "thinned" not in describe(arguments, keywords):
            self.settled.append((arguments, keywords))
        if hot and not outcome.ending:
            self._loop(base, arguments, keywords)
        elif not outcome.ending and outcome.fuel < 20 and not outcome.charged:  # a handler reads the clock
            self._unchecked.append((outcome.seconds, base, arguments, keywords))
        return outcome

    def _slow_calls(self):
        """A call that charges nothing must be quick."""
        bench, slow = self.bench, []
        for seconds, base, arguments, keywords in sorted(self._unchecked, key=lambda call: -call[0])[:8]:
            if seconds > bench.trivial + _SLOW:
                again = bench.attempt(self.builtin, bench.make(arguments)[0], keywords)
                slow.append(
                    (
                        min(seconds, again.seconds) - bench.trivial,
                        base,
                        arguments,
                        keywords,
                    )
                )
        for seconds, *call in sorted(slow, key=lambda call: -call[0])[:2]:
            if seconds > _SLOW:
                self._loop(*call)

    def _fast_paths(self):
        """Each with ordinary operands of its types until it is compiled, and then with hostile ones."""
        for operands in dict.fromkeys(path.operands for path in self.builtin.fast):
            kinds = [lambda value, kind=kind: kind in (object, type(value)) for kind in operands]
            base = [next(iter(self._of_type(ORDINARY, kind)), "2") for kind in kinds]
            choices = [
                [] if operand is object else self._of_type(HOSTILE, kind)
                for operand, kind in zip(operands, kinds, strict=True)
            ]
            changes = [{at: each} for at, some in enumerate(choices) for each in some]
            changes = self._some(changes, 1 + 16 // len(self.builtin.fast))
            twins = [each for each in choices[0] if each in choices[1]] if len(choices) > 1 else []
            changes += [{0: each, 1: each} for each in self._some(twins, 1)]
            for change in changes:
                self._try(base, (), change, hot=True)

    def _function(self, template, count, keywords, **more):
        names = [f"a{at}" for at in range(count)]
        parts = {"parameters": ", ".join(names), "arguments": _with_keywords(names, keywords)}
        return self.bench.evaluate(template.format(**parts, **more))

    def _loop(self, base, arguments, keywords):
        name, bench = self._name(arguments, keywords, ", in a hot loop"), self.bench
        if self.report.begin(name):
            if (key := (*base, keywords)) not in self._loops:
                self._loops[key] = self._function(_LOOP, len(base), keywords)
                bench.attempt(self._loops[key], [60, self.builtin, *bench.make(base)[0]], seconds=0.2)
            for _ in range(3):
                values = [3000, self.builtin, *bench.make(arguments)[0]]
                outcome = bench.attempt(self._loops[key], values, seconds=0.01)
                if not self.report.is_late(outcome):
                    break
            self.report.end(name, outcome)

    def _nest(self, base, keywords, at):
        """If its result holds an argument: make a chain and a shared tree of results, use them, drop them."""
        bench = self.bench
        values = bench.make(base)[0]
        for wrapped, inner in (("a{at}", values[at]), ("(a{at},)", (bench.sample("Plain()"),))):
            values[at] = inner
            if not self._holds(values, keywords, at):
                continue
            for rounds, shape in ((6000, wrapped), (60, "(a{at}, a{at})")):
                name = self._name(base, keywords, f", nested {rounds} times as {shape.format(at=at)}")
                if self.report.begin(name):
                    nest = self._function(_NEST, len(base), keywords, at=at, wrapped=shape.format(at=at))
                    outcome = bench.attempt(nest, [rounds, self.builtin, *values], seconds=0.15)
                    self.report.end(name, outcome)
                    if self.report.begin(name + ", used"):
                        used = bench.use(outcome.value, 0, 0.03)
                        outcome.value = None
                        self.report.end(name + ", used", used)
            return

    def _holds(self, values, keywords, at):
        """Whether the result is a new kind of container for this argument."""
        if not self.report.begin(f"{self.builtin.id}, to see what it holds"):
            return False
        before = sys.getrefcount(values[at])
        result = self.bench.attempt(self.builtin, values, keywords, 1).value
        special = type(result) not in _PLAIN and not isinstance(result, Classed) and result is not values[at]
        return special and (sys.getrefcount(values[at]) > before or hasattr(result, "routine"))

    def repeat(self, calls):
        """How each of these calls ends, and its fuel; `None` where that depends on the machine's speed."""
        endings = {}
        for index, (arguments, keywords) in enumerate(calls):
            self.bench.reseed()
            outcome = self.call(arguments, keywords, 2, use=False, retries=0)
            sure = outcome and outcome.ending not in _UNSURE
            endings[self._name(arguments, keywords), index] = (outcome.ending, outcome.fuel) if sure else None
        return endings

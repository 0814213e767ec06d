"""A plugin that uses each of the core's mechanisms through the public names, for the `core` machine.

Kept snapshots hold its ids, so its parts may be added to but not changed.
"""

from io import StringIO
from itertools import cycle

from attrs import evolve

import guvm
from guvm.engines.compiled import driver
from guvm.plugin import (
    TASK_BUILTINS,
    Bound,
    Builtins,
    Domain,
    Exports,
    Failure,
    Function,
    Module,
    builtin,
    hookimpl,
    script_builtin,
)


class Box:
    """Mutable, callable, and equal to another with the same content."""

    content = None

    def __hash__(self):
        return hash(self.content if type(self.content) in (int, str) else 0)

    def __eq__(self, other):
        return self is other or (
            type(other) is Box and type(self.content) in (int, str) and self.content == other.content
        )


class Table(dict):
    """Takes any keys."""


class Countdown:
    def __init__(self, left):
        if type(left) is not int:
            raise ValueError("expected a count")
        self.left = left

    def __iter__(self):
        return self

    def __next__(self):
        if self.left <= 0:
            raise StopIteration
        self.left -= 1
        return self.left


class Coin:
    def __init__(self, cents):
        if type(cents) is not int:
            raise ValueError("expected cents")
        self.cents = cents


def _key(key):
    if type(key) not in (int, str, Box):
        raise Failure("that cannot be a key", "type")
    return key


def _fill_box(handle, box, values):
    (box.content,) = values


def _fill_table(handle, table, values):
    handle.charge(len(values))
    table.update(zip(map(_key, values[::2]), values[1::2], strict=True))


@builtin()
def box(content):
    made = Box()
    made.content = content
    return made


@builtin(takes=[Box, object])
def put(box, content):
    box.content = content
    return box


@builtin(takes=[Box])
def content(box):
    return box.content


@builtin()
def tuple_(*items):
    return items


@builtin(takes=[tuple, int])
def item(items, index):
    if not 0 <= index < len(items):
        raise Failure("no such item")
    return items[index]


@builtin()
def table():
    return Table()


@builtin(takes=[Table, object, object])
def store(table, key, value):
    table[_key(key)] = value


@builtin(takes=[Table, object, object])
def lookup(table, key, default=None):
    return table.get(_key(key), default)


@builtin(takes=[int])
def countdown(count):
    return Countdown(count)


@builtin(takes=[Function, object])
def label(function, value):
    """Gives the function's previous label."""
    previous = getattr(function, "attributes", {}).get("label")
    function.attributes = {"label": value}
    return previous


@builtin(takes=[Box])
def putter(box):
    """It holds the declared built-in, of which the machine has a copy."""
    return Bound(put, box)


@builtin(calls=True)
def apply(handle, function, /, *arguments, **keywords):
    return handle.tail_call(function, *arguments, **keywords)


@builtin(calls=True)
def call_back(handle, function, *arguments):
    return handle.call(function, *arguments)


twice = script_builtin(
    "twice",
    """
f = function twice(1)
function twice(f, x)
    optional x
    x = f(x)
    x = f(x)
    return x
""",
)

DOMAINS = [
    Domain(
        "box",
        (Box,),
        show=lambda _: "BOX",
        host_types=(),
        call=lambda box: (box.content, box),
        methods={"put": put},
        properties={"content": content},
        contents=lambda box: [box.content],
        fill=_fill_box,
        encode=lambda _: None,
        decode=lambda _: Box(),
    ),
    Domain(
        "table",
        (Table,),
        show=lambda table: f"TABLE of {len(table)}",
        host_types=(),
        contents=lambda table: [part for pair in table.items() for part in pair],
        fill=_fill_table,
        encode=lambda _: None,
        decode=lambda _: Table(),
    ),
    Domain(
        "tuple",
        (tuple,),
        show=lambda items: f"TUPLE of {len(items)}",
        host_types=(),
        needs=lambda items: items,
        encode=lambda _: None,
        decode=lambda _, *items: items,
    ),
    Domain(
        "countdown",
        (Countdown,),
        show=lambda _: "COUNTDOWN",
        host_types=(),
        iterator=True,
        encode=lambda countdown: countdown.left,
        decode=Countdown,
    ),
]


def _money():
    coin = builtin("coin", takes=[int])(lambda cents: Coin(cents))
    cents = builtin("cents", takes=[Coin])(lambda coin: coin.cents)
    domain = Domain(
        "Coin",
        (Coin,),
        show=lambda coin: f"{coin.cents}c",
        host_types=(),
        properties={"cents": cents},
        encode=lambda coin: coin.cents,
        decode=Coin,
    )
    serial = Builtins(
        members={"serial": None},
        arity=lambda _: 0,
        invoke=lambda _, state, arguments: (state + 1, state + 1),
        initial=lambda _: 0,
        load=int.__index__,
    )
    return Exports({"coin": coin, "RATE": 100}, domains=[domain], builtins=[serial])


COUNTER = """
local n, more
print("loading")
n = 0
again:
    n = @add(n, STEP)
    more = @less(n, 4)
    if more goto again
count = n
bump = function bump

function bump()
    count = @add(count, STEP)
    return count
"""


class Workshop:
    name = "workshop"

    def __init__(self):
        self.loaded = []

    @hookimpl
    def guvm_value_domains(self):
        return DOMAINS

    @hookimpl
    def guvm_builtins(self):
        values = [box, tuple_, item, table, store, lookup, countdown, label, putter]
        return [*values, apply, call_back, twice, evolve(TASK_BUILTINS["sleep"], hidden=False)]

    @hookimpl
    def guvm_modules(self):
        def money():
            self.loaded.append("money")
            return _money()

        yield Module("money", money)
        yield Module("counter", lambda: Exports({"STEP": 2}, source=COUNTER))


def assemble(plugin=None, **options):
    return guvm.assemble("core", plugins=[plugin or Workshop(), "list"], **options)


def engines(**options):
    """Separate machines, so that none has loaded a module for another."""
    eager = evolve(assemble(**options), execute=driver.execute_eagerly)
    return [assemble(engine="reference", **options), assemble(**options), eager]


def _finish(context, advance, stdout):
    try:
        while type(status := advance(context)) is guvm.Context:
            context = status
        ending = status.value
    except (guvm.ScriptError, guvm.LimitError) as error:
        ending = f"error: {error.message}"
    return stdout.getvalue().splitlines(), ending, context.fuel_used


def agreed(source, **options):
    """The printed lines and the result. All engines agree on them, and so does a run saved at every step."""
    results, machines = [], engines(**options)
    for machine in machines:
        context = machine.context(stdout=(stdout := StringIO()))
        context.start(source)
        results.append(_finish(context, guvm.Context.resume, stdout))
    for move in (guvm.Context.step, lambda context: context.resume(fuel=1)):
        turns, stdout = cycle(engines(**options)), StringIO()

        def advance(context, move=move, turns=turns, stdout=stdout):
            status = move(context)
            if type(status) is guvm.Done:
                return status
            return next(turns).restore(context.snapshot(), stdout=stdout)

        context = machines[0].context(stdout=stdout)
        context.start(source)
        results.append(_finish(context, advance, stdout))
    assert results == results[:1] * len(results)
    return results[0][:2]

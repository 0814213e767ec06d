"""The host's data, functions, objects and modules on the python machine."""

import asyncio
import collections
import dataclasses
import enum
import uuid
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from types import MappingProxyType, SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.host.conversion import quick

MACHINE = guvm.assemble("python", functions={"same": lambda value: value})
Point = collections.namedtuple("Point", "x y")


@dataclasses.dataclass
class Order:
    total: object
    lines: object = ()
    _cost: int = 1

    def method(self):
        raise AssertionError("a method must not run")


def round_trip(value, machine=MACHINE):
    return machine.run("v", {"v": value})


def refusal(value):
    with pytest.raises(guvm.ConversionError) as raised:
        round_trip(value)
    return str(raised.value)


scalars = st.none() | st.booleans() | st.integers() | st.text(max_size=3) | st.binary(max_size=3)
scalars |= st.floats(allow_nan=False) | st.dates() | st.timedeltas() | st.decimals(-9, 9, places=2)
keys = st.recursive(scalars, lambda inner: st.tuples(inner, inner) | st.frozensets(inner), max_leaves=3)
values = st.recursive(
    scalars | st.sets(keys, max_size=3),
    lambda inner: (
        st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(st.text(max_size=2) | keys, inner)
    ),
    max_leaves=8,
)


def shape(value, seen):
    """The value with its exact types, and with each container that is met again as a number."""
    if type(value) in (list, dict, set):
        if id(value) in seen:
            return seen[id(value)]
        seen[id(value)] = len(seen)
    if type(value) in (list, tuple, dict):
        items = value.items() if type(value) is dict else enumerate(value)
        return type(value), [(key, shape(item, seen)) for key, item in items]
    return type(value), value


@settings(max_examples=40)
@given(values)
def test_both_copies_keep_types_sharing_and_cycles(value):
    value = [value, value, ()]
    value.append((value,))
    fuel = []
    for general in (False, False, True):  # the first copy learns the types
        with pytest.MonkeyPatch.context() as patch:
            if general:
                patch.setattr("guvm.host.conversion.converter.copy_in_place", give_up)
            context = MACHINE.context({"v": value})
            assert shape(context.run("same(v)"), {}) == shape(value, {})
            fuel.append(context.fuel_used)
    assert len(set(fuel)) == 1


def give_up(*_):
    raise quick.Unusual


def test_a_script_changes_only_its_copy():
    given = {"l": [1], "s": {"a"}, "t": ([],), "o": Order([1])}
    for _ in range(2):
        MACHINE.run("l.append(2); s.add('b'); t[0].append(1); o.total.append(2); o.lines = 3", given)
    assert given == {"l": [1], "s": {"a"}, "t": ([],), "o": Order([1])}


def test_an_object_has_its_public_fields_and_nothing_else(engine):
    context = guvm.assemble("python", engine=engine).context({"o": Order(2, [SimpleNamespace(n=3)])})
    assert context.run("sum(o.total * o.lines[0].n for _ in range(100))") == 600
    assert context.run("repr(o)") == "Order(total=2, lines=[SimpleNamespace(n=3)])"
    assert context.run("o") == {"total": 2, "lines": [{"n": 3}]}
    for name in ("method", "_cost", "fields", "cls"):
        with pytest.raises(
            guvm.ScriptError, match=f"AttributeError: 'Order' object has no attribute '{name}'"
        ):
            context.run(f"o.{name}")


def test_objects_compare_by_their_fields_and_survive_a_snapshot():
    first = Order(Decimal("1.5"))
    first.lines = [first]
    context = MACHINE.context(
        {"a": Order(1), "b": Order(1), "c": SimpleNamespace(total=1, lines=()), "d": first}
    )
    context = guvm.assemble("python").restore(context.snapshot())
    assert context.run("a == b, a != b, a == c, d.lines[0] is d, str(d)") == (
        *(True, False, False, True),
        "Order(total=Decimal('1.5'), lines=[...])",
    )


def test_dates_and_decimals_need_no_import():
    source = "(t + d).year, t.date() < day, clock.hour, str(price * 3)"
    given = {"t": datetime(2024, 12, 31, tzinfo=UTC), "d": timedelta(1), "day": date.max, "clock": time(9)}
    assert guvm.assemble("python").run(source, given | {"price": Decimal("1.10")}) == (2025, True, 9, "3.30")


def test_values_that_enter_as_simpler_ones():
    colour = enum.Enum("Colour", {"RED": (1, 2)}).RED
    mappings = [MappingProxyType({colour: 1}), collections.Counter("aa"), collections.OrderedDict(a=1)]
    back = round_trip([colour, uuid.UUID(int=1), *mappings, type("Tags", (set,), {})({1})])
    assert repr(back) == repr([(1, 2), str(uuid.UUID(int=1)), {(1, 2): 1}, {"a": 2}, {"a": 1}, {1}])


def test_a_named_tuple_keeps_its_names():
    assert (
        repr(MACHINE.run("p.x, p[1], repr(p), p", {"p": Point(1, [2])}))
        == "(1, [2], 'Point(x=1, y=[2])', (1, [2]))"
    )


def test_pydantic_and_numpy():
    pydantic, np = pytest.importorskip("pydantic"), pytest.importorskip("numpy")

    class Invoice(pydantic.BaseModel):
        issued: datetime
        amounts: tuple[Decimal, ...]
        tags: set[str]

    invoice = Invoice(issued="2024-05-06T23:00:00-02:00", amounts=["1.10", "2"], tags=["a"])
    result = MACHINE.run("i.issued, sum(i.amounts), i.tags, n + 1", {"i": invoice, "n": np.int64(2**63 - 1)})
    assert result == (invoice.issued, Decimal("3.10"), {"a"}, 2**63)


def test_a_scripts_own_objects_leave_as_plain_data():
    source = """
import collections, dataclasses, enum
class Node:
    def __init__(self):
        self.me = self
@dataclasses.dataclass
class Quote:
    total: int
class Colour(enum.Enum):
    RED = "red"
Node(), Quote(1), Colour.RED, collections.Counter("aa"), collections.deque([1]), ValueError("no"), Quote
"""
    node, *plain, make = MACHINE.run(source)
    assert node["me"] is node and make(total=2) == {"total": 2}
    assert repr(plain) == repr([{"total": 1}, "red", {"a": 2}, [1], ValueError("no")])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("[(x for x in ())]", r"the result\[0\]: a \w+ cannot leave"),
        ("map(str, [1])", "collect its items"),
        ("async def f(): pass\nf()", "await it"),
        ("import math\n{'m': math}", "a module cannot leave the script$"),
        ("class A: pass\n{A(): 1}", "its copy is a dict, which cannot be a key"),
        ("class A: pass\nfrozenset([A()])", "cannot be in a set"),
    ],
)
def test_what_cannot_leave(source, message):
    with pytest.raises(guvm.ConversionError, match=message):
        MACHINE.run(source)


def test_a_refusal_says_what_the_host_can_do():
    assert refusal(x for x in ()).endswith("pass a list of its items")
    assert refusal({}.keys()).endswith("pass a list of its items")
    assert refusal(Account()).endswith("share it by reference with `guvm.expose`")


def nested(levels):
    value = ()
    for _ in range(levels):
        value = (value,)
    return value


def test_the_hosts_data_is_checked_like_a_scripts():
    huge = 1 << (1 << 21)
    for value in ([huge], {huge: 1}, {huge}, (huge,), Order(huge), Point(huge, 1), range(huge)):
        assert "too large" in refusal(value)
    for value in ({nested(5000): 1}, {nested(5000)}, frozenset([nested(5000)])):
        assert "deep" in refusal([value])
    assert "same one" in refusal({enum.Enum("E", {"A": 1}).A: 1, 1: 2})
    assert refusal({"a": (1, [slice(1)])}).startswith(
        'v["a"][1][0]: no value domain of this machine takes the type slice'
    )


def test_a_deep_tuple_is_copied_without_recursion():
    back, levels = round_trip(nested(20_000)), 0
    while back:
        back, levels = back[0], levels + 1
    assert levels == 20_000


def test_calls_with_keywords_in_both_directions(engine):
    def search(query, /, limit=1, *rest, exact=False, **filters):
        return query, limit, rest, exact, filters

    context = guvm.assemble(
        "python", functions={"search": search, "sub": lambda a, b: a - b}, engine=engine
    ).context()
    context.run("def f(a, b=2, *rest, c=3, **more): return a, b, rest, c, more\ndef g(n):\n    yield n")
    for _ in range(50):
        assert context.call("f", 1, c=[4], function=5) == (1, 2, (), [4], {"function": 5})
        assert context.run("search('q', exact=True, query=[1]), sub(b=1, a=3)") == (
            search("q", exact=True, query=[1]),
            2,
        )
    assert context.run("sum(sum(g(n)) for n in range(200))") == 19900
    with pytest.raises(guvm.ConversionError):
        context.call("g", 1)
    with pytest.raises(
        guvm.ScriptError, match=r"TypeError: sub\(\) missing 1 required positional argument: 'b'"
    ):
        context.run("sub(1)")
    with pytest.raises(
        guvm.ScriptError, match=r"TypeError: f\(\) missing 1 required positional argument: 'a'"
    ):
        context.call("f", b=1)


class Account:
    balance, pin = 0, 1234

    def deposit(self, amount, *, fee=0):
        self.balance += amount - fee

    def __bool__(self):
        raise AssertionError("no operator may run")

    __repr__ = __eq__ = __len__ = __bool__


def test_an_exposed_object(engine):
    machine = guvm.assemble("python", types=[guvm.expose(Account, "balance", "deposit")], engine=engine)
    context = machine.context({"a": (account := Account()), "l": [account]})
    assert context.run("for _ in range(100): a.deposit(3, fee=1)\na.balance") == account.balance == 200
    assert context.run("a is l[0], a in l, {a: 1}[a], bool(a), f'{a}'") == (
        True,
        True,
        1,
        True,
        "<Account object>",
    )
    assert context.run("l")[0] is account
    for source in (
        "a.pin",
        "a.target",
        "a.balance = 1",
        "del a.balance",
        "'{0.pin}'.format(a)",
        "a.deposit.__globals__",
    ):
        with pytest.raises(guvm.ScriptError, match="AttributeError"):
            context.run(source)
    with pytest.raises(guvm.ScriptError, match="cannot change attribute 'balance' of 'Account' object"):
        context.run("a.balance = 1")


def test_modules(engine):
    modules = {
        "shop": {"price": lambda item, count=1: 4 * count, "RATES": {"tax": Decimal("0.2")}},
        "helpers": "import shop\nruns = []\nruns.append(1)\ndef bad():\n    return 1 / 0",
        "first": "from second import y\nx = 1",
        "second": "\nfrom first import x\ny = 2",
    }
    machine = guvm.assemble("python", modules=modules, engine=engine)
    for _ in range(2):
        source = "import helpers\nfrom helpers import runs\nfrom shop import *\n"
        source += "RATES['tax'] += 1\nruns, RATES, price('t', count=2)"
        assert machine.run(source) == ([1], {"tax": Decimal("1.2")}, 8)
    with pytest.raises(guvm.ScriptError, match=r"^helpers\.py:5:.*ZeroDivisionError"):
        machine.run("import helpers\nhelpers.bad()")
    with pytest.raises(guvm.ScriptError, match=r"^second\.py:2:.*ImportError.*circular"):
        machine.run("import first")
    with pytest.raises(guvm.ScriptError, match="NameError"):
        machine.run("shop")


def test_inputs():
    source = "import math\nclass A:\n    k = rate\n    j = k\n"
    source += "def f(p): return [p + q for q in late]\nlen(order) + __name__"
    assert MACHINE.compile(source).inputs == {"rate", "late", "order"}


def test_nothing_of_one_run_shows_in_the_next(engine):
    machine = guvm.assemble("python", engine=engine)
    source = """
import math, random
seen = hasattr(math, "mark"), len([]), hash(object()), hash(lambda: 0)
math.mark = len = 1
random.seed(1)
seen
"""
    assert len({machine.run(source) for _ in range(40)} | {machine.context().run(source)}) == 1
    assert len({machine.run("import random\nrandom.random()") for _ in range(3)}) == 3


def test_a_script_can_copy_an_object():
    order = Order([1])
    order.lines = [order]
    source = "import copy\na, b = copy.copy(o), copy.deepcopy(o)\n"
    source += "a is o, a.total is o.total, b.total is o.total, b.total, b.lines[0] is b"
    assert MACHINE.run(source, {"o": order}) == (False, True, False, [1], True)


def test_a_plugin_that_a_module_would_clash_with_is_refused_at_assembly():
    with pytest.raises(guvm.ConfigError, match=r"the module python\.datetime clash"):
        guvm.assemble("python", plugins=["datetime"])


def test_the_host_awaits_a_scripts_async_function(engine):
    async def fetch(n):
        return n + 1

    functions = {"fetch": fetch, "plain": lambda n: fetch(n), "ask": guvm.external(1)}
    machine = guvm.assemble("python", functions=functions, engine=engine)
    context = machine.context()
    context.run("""
async def f(n, *, by): return plain(await fetch(n)) * by
def wrapped(n): return f(n, by=1)
async def asks(n): return ask(n) + 1
async def alone(n): return n
""")
    assert asyncio.run(context.call_async("f", 1, by=2)) == 6
    assert (asyncio.run(context.call_async("wrapped", 1)), context.call("alone", 5)) == (3, 5)
    context.start_call("asks", n=1)
    assert context.resume() == guvm.Waiting("ask", (1,))
    context = machine.restore(context.snapshot())
    context.reply(2)
    assert context.resume() == guvm.Done(3)

"""Values crossing between the host and a script."""

import enum
from collections import OrderedDict, UserDict, namedtuple
from decimal import Decimal
from types import MappingProxyType

import pytest
from hypothesis import given
from hypothesis import strategies as st

import guvm

INTEGER = "the machine's integer type (-2147483648 to 2147483647)"
PLAIN = guvm.assemble("mitscript")
RICH = guvm.assemble("mitscript", plugins=["list", "float"])
MONEY = guvm.assemble("mitscript", plugins=["list", "decimal"])


def round_trip(machine, value):
    return machine.context({"v": value}).run("return v;")


def refusal(machine, value):
    with pytest.raises(guvm.ConversionError) as raised:
        machine.context({"v": value})
    return str(raised.value)


scalars = st.none() | st.booleans() | st.integers(-(2**31), 2**31 - 1) | st.text() | st.floats()
keys = st.text() | st.from_regex(r"-?[0-9]{1,11}", fullmatch=True)


@given(st.recursive(scalars, lambda inner: st.lists(inner) | st.dictionaries(keys, inner), max_leaves=8))
def test_json_like_values_come_back_the_same(value):
    assert repr(round_trip(RICH, value)) == repr(value)


def test_sharing_and_cycles_are_kept_both_ways():
    shared = [1]
    value = {"a": shared, "b": shared}
    value["self"] = value
    shared.append(value)
    context = RICH.context({"v": value})
    assert context.run("v.a[0] = 2; return v.b[0] == 2 & v.self == v & v.a[1] == v;") is True
    back = context.globals["v"]
    assert back["self"] is back is back["a"][1] and back["a"] is back["b"]
    assert shared[0] == 1


def test_arguments_that_share_still_share():
    machine = guvm.assemble("mitscript", functions={"same": lambda a, b: a is b["r"]})
    context = machine.context()
    assert context.run("f = fun(a, b) { return a == b.r; }; r = {}; return same(r, {r: r;});") is True
    record = {}
    assert context.call("f", record, {"r": record}) is True


def test_a_tree_of_shared_branches_is_not_unfolded():
    value = (1,)
    for _ in range(200):
        value = (value, value)
    back = round_trip(RICH, value)
    assert back[0] is back[1]


def test_empty_tuples_become_separate_lists():
    assert RICH.context({"v": [(), ()]}).run("append(v[0], 1); return v;") == [[1], []]


@pytest.mark.slow
def test_a_million_links_cross_both_ways():
    chain = None
    for _ in range(1_000_000):
        chain = {"next": chain}
    back, links = round_trip(PLAIN, chain), 0
    while back:
        back, links = back["next"], links + 1
    assert links == 1_000_000


def test_subclasses_enter_as_their_plain_values():
    class Sly(int):
        def __int__(self):
            return 0

    class Metres(float):
        pass

    colour, size = enum.StrEnum("Colour", ["RED"]).RED, enum.IntEnum("Size", ["S"]).S
    value = [colour, size, Sly(7), Metres(0.5), True, namedtuple("P", "x")(1), {colour: 1, size: 2}]
    value += [OrderedDict(a=1), MappingProxyType({"a": 1})]
    expected = ["red", 1, 7, 0.5, True, [1], {"red": 1, "1": 2}, {"a": 1}, {"a": 1}]
    assert repr(round_trip(RICH, value)) == repr(expected)
    assert "does not fit" in refusal(RICH, Sly(2**31))
    assert "the plugin 'float' would" in refusal(PLAIN, Metres(0.5))


def test_an_unclaimed_value_is_placed_and_its_plugin_named():
    context = guvm.assemble("mitscript", plugins=["list"]).context()
    context.run("quote = fun(order) {};")
    with pytest.raises(guvm.ConversionError) as raised:
        context.call("quote", {"lines": [{}, {}, {"price": Decimal("1.5")}]})
    assert str(raised.value) == (
        'order["lines"][2]["price"]: no value domain of this machine takes the type decimal.Decimal; '
        "the plugin 'decimal' would"
    )


@pytest.mark.parametrize(
    ("machine", "value", "ending"),
    [
        (PLAIN, (1,), "type tuple; the plugin 'list' would"),
        (PLAIN, 0.5, "type float; the plugin 'float' would"),
        (MONEY, 0.5, "str, tuple); the plugin 'float' would, in place of 'decimal'"),
        (PLAIN, b"", "type bytes"),
        (RICH, {1}, "type set"),
        (PLAIN, len, "give functions to `assemble`, in `functions`"),
        (PLAIN, 2**31, "v: 2147483648 does not fit " + INTEGER),
        (PLAIN, {"n": -(2**31) - 1}, 'v["n"]: -2147483649 does not fit ' + INTEGER),
        (PLAIN, {"n": 1 << 20000}, "an integer of 20,001 bits does not fit " + INTEGER),
        (PLAIN, {b"k": 1}, "v[b'k']: a record's keys are text or integers, not bytes"),
        (PLAIN, {True: 1}, "v[True]: a record's keys are text or integers, not bool"),
        (PLAIN, {1: 1, "1": 2}, "two keys have the text '1'"),
        (PLAIN, {10**5000: 1}, "an integer key has at most 256 bits; give it as text"),
        (PLAIN, {'a"\n': b""}, 'v["a\\"\\n"]: no value domain of this machine takes the type bytes'),
    ],
    ids=lambda part: part if type(part) is str else "",
)
def test_nothing_is_wrapped_or_guessed(machine, value, ending):
    assert refusal(machine, value).endswith(ending)


def test_a_message_stays_short_however_long_the_place():
    value = {"k" * 10**6: b""}
    for _ in range(10_000):
        value = {"in": value}
    message = refusal(PLAIN, value)
    assert len(message) < 400 and message.startswith('v["in"]') and '...["in"]' in message


def test_a_mapping_that_fails_to_be_read():
    class Lazy(UserDict):
        def __getitem__(self, key):
            raise OSError("gone")

    assert refusal(PLAIN, {"a": Lazy(b=1)}) == 'v["a"]: reading it raised OSError: gone'


def test_a_host_functions_result_is_placed_in_the_script(engine):
    machine = guvm.assemble("mitscript", functions={"f": lambda: {"n": 2**40}}, engine=engine)
    with pytest.raises(guvm.ConversionError, match=r'f\(\.\.\.\)\["n"\]') as raised:
        machine.context().run("\nf();")
    assert raised.value.line == 2


def test_a_script_function_returns_only_to_its_own_context():
    context = PLAIN.context()
    record = context.run("f = fun(a) { return {twice: a * 2;}; }; return {f: f;};")
    assert record["f"](4) == {"twice": 8}
    assert record["f"] == context.globals["f"]
    context.globals["g"] = record["f"]
    assert context.run("return f == g;") is True
    assert refusal(PLAIN, record) == 'v["f"]: this function belongs to another context'

"""The host's reader, given what no sound worker would send."""

import pickle
import random
import struct
from array import array
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.pool import messages, standard, wire
from guvm.pool.crossing import Crossing
from guvm.pool.lending import Lent
from guvm.pool.refusals import Unwanted
from guvm.pool.wire import Made, Malformed

MOST = 1 << 20


@dataclass(frozen=True)
class Point:
    x: object

    def __post_init__(self):
        if self.x is None:
            raise ValueError("no place")


class Colour(Enum):
    RED = "red"


class Account:
    def deposit(self, amount):
        return amount

    def close(self):
        raise AssertionError("this is not exposed")


class Refusal(Exception):
    pass


MACHINE = guvm.assemble("python", types=[Point, Colour, Refusal, guvm.expose(Account, "deposit")])


def read(message, most=MOST):
    return Crossing(MACHINE._rules, Lent(), lambda: None).read(message, most)


def write(value):
    return wire.write(value, standard.reduce)


def codes(*operations, blob=b""):
    return (
        struct.pack("=Q", len(operations))
        + array("q", [n << 4 | op for op, n in operations]).tobytes()
        + blob
    )


scalars = st.none() | st.booleans() | st.integers() | st.text() | st.binary() | st.floats(allow_nan=False)
scalars |= st.datetimes(timezones=st.just(UTC) | st.none()) | st.timedeltas() | st.fractions()
scalars |= st.decimals(allow_nan=False) | st.times() | st.complex_numbers(allow_nan=False)
keys = st.recursive(scalars, lambda inner: st.tuples(inner, inner) | st.frozensets(inner), max_leaves=3)
values = st.recursive(
    scalars | st.sets(keys),
    lambda inner: st.lists(inner) | st.tuples(inner) | st.dictionaries(keys, inner),
    max_leaves=8,
)


@settings(max_examples=60)
@given(values)
def test_values_come_back_the_same_with_their_sharing(value):
    ring = ([],)
    ring[0].extend([ring, value])
    first, second, ring = read(write([value, value, ring]))
    assert first == value and type(first) is type(value) and ring[0][0] is ring
    assert first is second is ring[0][1] or type(value) in (int, float)


PLACE = Made("location", ("rules.py", 1, 2, "x", "f"))
SAMPLES = [
    [1, -(1 << 70), 0.5, "tea\ud800", b"x", None, True, {"a": (1, 2), (3,): {4}}, frozenset("ab"), range(3)],
    [datetime(2026, 1, 1, tzinfo=UTC), timedelta(1), Decimal("1.5"), Fraction(1, 3), 1j, bytearray(b"x")],
    Made(
        "error", (1, Made("fault", ("KeyError", "k")), "LimitError", "out", PLACE, (PLACE,), "time", "text")
    ),
    Made("done", ([Made("function", (1,)), Made("member", ("Colour", "red")), Made("paused", ())],)),
    Made("waiting", ("ask", ({Made("copy", ("Point", None), ("x", (1,))): 2},), {"a": 1}, 0)),
    Made("exception", ([("Refusal", ""), ("", "builtins.OSError")], (2, "gone"), {"errno": 2}, "gone")),
    memoryview(bytes(8)).cast("i"),
    Made("standard", ("zoneinfo.ZoneInfo", "UTC")),
]
PARTS = [
    None,
    True,
    -1,
    0,
    1,
    1 << 80,
    0.5,
    "",
    "Account",
    "Point",
    "../x",
    "python.datetime.date",
    b"",
    (),
    [],
    {},
]


def mutated_bytes(chance, message):
    data = bytearray(message)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data))
        match chance.randrange(4):
            case 0:
                data[at] = chance.randrange(256)
            case 1:
                data[at & ~7] = chance.randrange(64)
            case 2:
                other = chance.randrange(len(data)) & ~7
                data[at & ~7 : (at & ~7) + 8] = data[other : other + 8]
            case 3:
                data[at:] = data[at + chance.randint(1, 9) :] or b"x"
    return bytes(data)


def mutated_parts(chance, value):
    if chance.random() < 0.08:
        return chance.choice(chance.choice([PARTS, PARTS, SAMPLES]))
    if type(value) not in (Made, list, tuple):
        value = standard.reduce(value) or value
    if type(value) is Made:
        tag = chance.choice(["encoded", "constructed", "yours", "pickled", "refused", *[value.tag] * 60])
        return Made(tag, [mutated_parts(chance, each) for each in value.parts], value.contents)
    return (
        type(value)(mutated_parts(chance, each) for each in value) if type(value) in (list, tuple) else value
    )


@pytest.mark.parametrize("rounds", [4000, pytest.param(60_000, marks=pytest.mark.slow)])
def test_fuzzing_the_reader(rounds):
    chance, outcomes = random.Random(rounds), {"read": 0, "refused": 0}
    sound = [messages.to_host(0, "key", write(each), 1, 0.5, False, [1, 1]) for each in SAMPLES]
    for message in sound:
        read(messages.from_worker(message).body)
    for round in range(rounds):
        sample = chance.randrange(len(SAMPLES))
        try:
            if round % 2:
                value = read(write(mutated_parts(chance, SAMPLES[sample])))
            else:
                value = read(messages.from_worker(mutated_bytes(chance, sound[sample])).body)
        except (Malformed, Unwanted):
            outcomes["refused"] += 1
        else:
            outcomes["read"] += 1
            if isinstance(value, guvm.Error):
                assert type(str(value)) is str
    assert min(outcomes.values()) > rounds // 20


def test_an_instance_that_its_class_refuses_is_placed():
    def point(x):
        return Made("copy", ("Point", None), ["x", x])

    way, problem = {"route": [point(2), point(point(None))]}, "this is no valid Point: ValueError: no place"
    for call, name in ((((point(1), way), {}), "2"), (((point(1),), {"way": way}), "'way'")):
        with pytest.raises(Unwanted) as raised:
            read(write(messages.call_body(*call)))
        assert raised.value.in_call("go") == f'argument {name} of go["route"][1]["x"]: {problem}'


def doubled(levels):
    value = (1,)
    for _ in range(levels):
        value = (value, value)
    return value


def as_key(value):
    """The message of a set, without hashing its member here."""
    message = bytearray(write([value]))
    message[8] = 2 << 4 | wire.EMPTY
    return bytes(message)


def test_what_would_harm_the_host_is_refused():
    colliding = [n * ((1 << 61) - 1) for n in range(40_000)]
    slow = bytearray(write(colliding))
    slow[8] = 2 << 4 | wire.EMPTY
    deep = codes((wire.EMPTY, 2), (wire.INT, 0), *[(wire.TUPLE, 1)] * 200_000, (wire.FILL, 1))
    for message, reason in [
        (as_key(doubled(100)), "key is too large"),
        (as_key(Made("copy", ("Point", None), ["x", doubled(100)])), "key is too large"),
        (deep, "key is too deep"),
        (bytes(slow), "too long to hash"),
        (write(Made("standard", ("bytearray", 1 << 40))), "not the parts"),
        (write(Made("standard", ("fractions.Fraction", "1e999999999"))), "not the parts"),
        (write(Made("standard", ("os.system", ""))), "no such standard type"),
        (write(Made("pickled", (pickle.dumps(1),))), "KeyError"),
        (write(Made("copy", ("Account", None), [])), "another kind"),
        (write(Made("constructed", ("host.Account", 0, {}))), "no such value domain"),
        (write(Made("exception", ([("", "os.system")], (), {}, None))), "no class that the host knows"),
        (write(Made("yours", (1,))), "KeyError"),
    ]:
        with pytest.raises(Malformed, match=reason):
            read(message, 1 << 26)
    with pytest.raises(Malformed, match="too many objects"):
        read(write([set() for _ in range(20_000)]))


def framed(kind, value):
    data = messages.to_host(kind, "", write(value), 0, 0.0, False, None)
    return struct.pack("=Q", len(data)) + data


@pytest.mark.parametrize(
    "data",
    [
        struct.pack("=Q", 1 << 40),
        pytest.param(bytes(16), marks=pytest.mark.slow),
        pytest.param(struct.pack("=Q", 9) + b"\x80\x04garbage", marks=pytest.mark.slow),
        pytest.param(framed(messages.IDLE, (None, [])), marks=pytest.mark.slow),
        pytest.param(framed(messages.RAISE, 1), marks=pytest.mark.slow),
    ],
    ids=["too long", "starting twice", "a pickle", "out of turn", "no error"],
)
def test_a_bad_message_ends_the_worker(pool, data):
    with pytest.raises(guvm.WorkerError, match="sent a bad message"):
        pool.run("say(data)", {"data": data})


def test_a_worker_cannot_call_what_an_earlier_context_was_offered(pool):
    calls = []
    first = pool.run("call_host('own pay', 1); pid()", functions={"pay": calls.append})
    with pool.context() as context:
        assert context.pid == first
        with pytest.raises(guvm.WorkerError, match="not offered"):
            context.run("call_host('own pay', 2)")
    assert calls == [1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "call", ["'member Account.close', a", "'member Account.deposit', [], 1", "'function one', 1, 2"]
)
def test_only_what_was_offered_runs(new_pool, call):
    functions = {"one": guvm.with_arity(lambda *values: pytest.fail("called"), 1)}
    pool = new_pool(types=[guvm.expose(Account, "deposit")], functions=functions)
    assert pool.run("call_host('member Account.deposit', a, 5)", {"a": Account()}) == 5
    with pytest.raises(guvm.WorkerError, match="not offered"):
        pool.run(f"call_host({call})", {"a": Account()})


def test_calling_the_host_for_ever_does_not_put_off_the_end(pool):
    with pytest.raises(guvm.LimitError, match="out of time"):
        pool.run("pester('own f')", functions={"f": int}, limits=guvm.Limits(seconds=0.05, memory="128MB"))


def test_a_result_that_is_too_large_is_refused_before_it_is_sent():
    with pytest.raises(ValueError, match="too large to leave a worker"):
        wire.write([[] for _ in range(20_000)], standard.reduce, MOST)

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from .twins import Twins, across_snapshots, check_alike, limit_of

TWINS = Twins("""
import struct

class Number:
    def __init__(self, value):
        self.value = value
    def __index__(self):
        return self.value

def round_trip(format, seed, offset):
    size = attempt(struct.calcsize, format)
    if type(size) is not int or size > 50_000:
        return size
    data = (seed * size)[:size]
    values = struct.unpack(format, data)
    wrapped = [Number(value) if type(value) is int else value for value in values]
    target = bytearray(size + 2)
    found = attempt(struct.unpack_from, format, memoryview(data + b"ab"), offset)
    packed = attempt(struct.pack_into, format, target, offset, *wrapped)
    return values, struct.pack(format, *values), found, packed, target

def pack(format, values):
    found = attempt(struct.pack, format, *values)
    return found, attempt(struct.pack, format + " " * 99, *values) == found
""")

_ITEMS = st.tuples(
    st.sampled_from(["", "", "0", "1", "3", "007", "70", "5000"]), st.sampled_from("xcbB?hHiIlLqQnNefdspP ")
)
FORMATS = st.builds(
    lambda order, items: order + "".join(map("".join, items)).replace("0p", "1p"),
    st.sampled_from(["", *"@=<>!"]),
    st.lists(_ITEMS, max_size=5),
)
VALUES = st.integers() | st.floats() | st.binary(max_size=3) | st.none() | st.text(max_size=1)


@settings(max_examples=40)
@given(FORMATS | st.text("<@12 bs$\0é", max_size=5), st.binary(min_size=1, max_size=9), st.integers(-9, 3))
def test_formats_are_read_as_on_cpython(format, seed, offset):
    TWINS.check("round_trip", format, seed, offset)


@settings(max_examples=40)
@given(st.sampled_from("@<"), st.lists(st.tuples(st.sampled_from("cb?HqefspP"), VALUES), max_size=2))
def test_values_are_refused_as_on_cpython(order, pairs):
    TWINS.check("pack", order + "".join(code for code, _ in pairs), [value for _, value in pairs])


def test_the_class():
    setup = "import struct\nclass Pair(struct.Struct):\n    def __init__(self): super().__init__(b'<hh')"
    check_alike(setup, "Pair().pack(1, 2)", "Pair().format, Pair().size", "[*Pair().iter_unpack(bytes(8))]")


def test_a_struct_and_its_iterator_survive_a_snapshot():
    source = """
import struct
layout = struct.Struct(">b")
items = layout.iter_unpack(b"ab")
next(items), pause(), [*items], layout.size
"""
    assert across_snapshots(source) == ((97,), None, [(98,)], 1)


@pytest.mark.parametrize(
    "call", ["pack('9000000000x')", "unpack('4000000b', bytes(4000000))", "calcsize('b' * 2**21)"]
)
def test_a_huge_count_ends_at_the_memory_limit(call):
    assert limit_of("from struct import *", call) == "memory"


def test_a_buffer_that_shrinks_while_it_is_packed_into_is_measured_afterwards():
    source = """
import struct
target = bytearray(8)
class Shrinking:
    def __index__(self):
        target.clear()
        return 1
def run():
    return attempt(struct.pack_into, "q", target, 0, Shrinking())
"""
    assert "actual buffer size is 0" in Twins(source).results("run")[0][1]

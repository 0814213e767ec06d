"""Arithmetic and digits in pieces, against Python's own."""

import sys
from random import Random
from unittest.mock import Mock, patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.plugin import Failure
from guvm.testing import outcome
from guvm_core import integers
from tests.support import output_of


@st.composite
def numbers(draw, most_bits):
    """Random bits, or the runs of ones and zeros that carries and borrows go wrong on."""
    bits = draw(st.integers(0, most_bits) | st.integers(most_bits // 2, most_bits))
    noise = Random(draw(st.integers(0, 1000))).getrandbits(bits)
    size = draw(st.sampled_from([noise, noise, (1 << bits) - 1, 1 << bits, 10 ** (bits * 3 // 10)]))
    return size * draw(st.sampled_from([1, -1]))


def digits(value):
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        return str(value)
    finally:
        sys.set_int_max_str_digits(before)


def check_arithmetic(a, b):
    handle = Mock()
    results = [integers.add(handle, a, b), integers.subtract(handle, a, b), integers.multiply(handle, a, b)]
    assert hex_of(results) == hex_of([a + b, a - b, a * b])
    if b:
        quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        assert hex_of(integers.divide(handle, a, b)) == hex_of([quotient, a - quotient * b])
    assert all(call.args[0] >= 0 for call in handle.method_calls)


def hex_of(values):
    return [hex(value) for value in values]  # Python refuses to show a failure in decimal


@given(numbers(3000), numbers(3000), st.integers(3001, 100_000))
def test_arithmetic_in_small_pieces(a, b, work):
    with patch.object(integers, "_WORK", work):
        check_arithmetic(a, b)


@settings(max_examples=20)
@given(numbers(400_000), numbers(200_000))
def test_arithmetic_in_pieces_of_the_real_size(a, b):
    check_arithmetic(a, b)


def check_digits(value):
    text = digits(value)
    assert "".join(integers.show(value)) == text
    assert hex(integers.parse(text)) == hex(integers.decode(integers.encode(value))) == hex(value)
    assert hex(integers.parse("0" * 700 + text.lstrip("-"))) == hex(abs(value))


@given(numbers(500), st.integers(1, 9))
def test_digits_in_small_pieces(value, width):
    with patch.multiple(integers, _DIGITS=width, _CHUNK=10**width):
        check_digits(value)


@settings(max_examples=30)
@given(numbers(40_000))
def test_digits_in_pieces_of_the_real_size(value):
    check_digits(value)


def test_the_size_limit_is_exact():
    top = (1 << integers.MAX_BITS) - 1
    assert integers.MAX_BITS >= 1_000_000
    half = 1 << integers.MAX_BITS // 2
    assert hex_of([integers.add(Mock(), top - 1, 1), integers.multiply(Mock(), half, half >> 1)]) == hex_of(
        [top, (top + 1) >> 1]
    )
    for operation, a, b in [
        (integers.add, top, 1),
        (integers.subtract, -top, 1),
        (integers.multiply, top, 2),
    ]:
        with pytest.raises(guvm.LimitError, match="1,048,576 bits"):
            operation(Mock(), a, b)
    with pytest.raises(Failure, match="zero"):
        integers.divide(Mock(), top, 0)


SOURCES = {
    "core": ("@print({})", "x = 3\nagain: x = @multiply(x, x)\ngoto again"),
    "minila": ("v(0) := {} ;", "v(0) := 3 ; while 1 do v(0) := v(0) ** v(0) ; od"),
    "minila-vm": (
        "push({}) | store(v(0)) | quit",
        "push(3) | store(v(0)) | load(v(0)) | load(v(0)) | multiply | bjump(4)",
    ),
    "stack": ("Push {}; Trace;", "Push 3;" + "Dup; Mul;" * 30),
}


@pytest.mark.parametrize("name", SOURCES)
def test_each_unbounded_machine_reads_prints_and_bounds_integers(name):
    literal, squaring = SOURCES[name]
    machine, text = guvm.assemble(name), "1234567890" * 1000
    assert outcome(machine, literal.format(text)).output.split()[-1] == text
    with pytest.raises(guvm.SourceError, match="1,048,576 bits"):
        machine.compile(literal.format("9" * 400_000))
    with pytest.raises(guvm.LimitError) as stopped:
        machine.context().run(squaring)
    assert stopped.value.limit == "integer"


def test_the_hosts_own_limit_on_digits_does_not_matter():
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        assert output_of(guvm.assemble("core"), f"print({'7' * 5000})") == "7" * 5000 + "\n"
    finally:
        sys.set_int_max_str_digits(before)

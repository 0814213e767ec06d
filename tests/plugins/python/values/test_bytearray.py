"""`bytearray`, against CPython."""

from hypothesis import given

from ..expressions import assert_expressions_agree, randoms, seeded
from ..oracle import MACHINE, assert_agrees_everywhere
from .calls import check_methods
from .text_calls import check_text_methods, tiny_pieces


@seeded(3)
@given(randoms)
def test_methods(random):
    check_text_methods(bytearray, random)


@seeded(4)
@given(randoms)
def test_changing_methods_and_operators(random):
    check_methods(bytearray, random)


def test_no_method_gives_the_array_itself():
    calls = "strip() replace(b'x',b'y') center(0) zfill(0) translate(None) removeprefix(b'') expandtabs()"
    calls += " partition(b'x')[0] rpartition(b'x')[2] split()[0] splitlines()[0] join([a]) __mod__(())"
    expressions = [f"(made := a.{call}) is a or type(made)" for call in calls.split()]
    assert_expressions_agree(expressions, "a = bytearray(b'abcdefghijk')\n")
    with tiny_pieces():
        assert_expressions_agree(expressions, "a = bytearray(b'abcdefghijk')\n")


def test_long_text():
    quotes = ['b"\'"', "b'\"'", "b'\\'\"'"]
    assert_expressions_agree([f"bytearray({quote} * 200)" for quote in quotes])


def test_in_a_hot_loop_and_across_snapshots():
    assert_agrees_everywhere("""
sieve, found = bytearray([1]) * 200, bytearray()
twin, rest = [sieve], iter(found)
for n in range(2, 200):
    if sieve[n]:
        sieve[n * n :: n] = (0 for _ in range(n * n, 200, n))
        found.append(n)
        found += b","
        sieve[n] = 2
print(found, twin[0] is sieve, sum(sieve), found.hex(), int(bytearray(b"12")), list(reversed(found)))
""")


def test_it_crosses_as_a_copy_that_is_made_once():
    given = bytearray(b"ab")
    first, second, same = MACHINE.run("a[0].append(99)\n[*a, a[0] is a[1]]", {"a": [given, given]})
    assert (given, first, type(first), same) == (b"ab", b"abc", bytearray, True)
    assert first is second

from array import array
from contextlib import redirect_stdout
from io import StringIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from guvm.testing import outcome

from .twins import MACHINE, Twins, across_snapshots, check_alike, limit_of

TWINS = Twins("""
from array import array

def run(code, steps):
    items, results = array(code, [1, 2, 3]), []
    for name, arguments in steps:
        arguments = [slice(*each) if type(each) is tuple else each for each in arguments]
        arguments = [array(code, each) if type(each) is list else each for each in arguments]
        found = attempt(getattr(items, name), *arguments)
        results.append(found[0] if type(found) is tuple else repr(found))
    return results, repr(items)
""")

_NUMBER = st.integers(-4, 4) | st.sampled_from([300, 1.5])
_PLACE = st.integers(-4, 4)
_KEY = _PLACE | st.tuples(*[st.none() | _PLACE] * 3)
_OTHER = st.lists(st.integers(0, 3), max_size=3)
_CALLS = {
    "__getitem__ __delitem__": [_KEY],
    "__setitem__": [_KEY, _NUMBER | _OTHER],
    "append remove count index __contains__": [_NUMBER],
    "insert": [_PLACE, _NUMBER],
    "pop __mul__ __imul__": [_PLACE],
    "extend __add__ __iadd__ __lt__ __eq__ __ge__": [_OTHER],
    "reverse byteswap tobytes tolist __len__ __copy__": [],
}
STEPS = st.one_of(
    *(st.tuples(st.sampled_from(names.split()), st.tuples(*given)) for names, given in _CALLS.items())
)


@settings(max_examples=50)
@given(st.sampled_from("bBiqd"), st.lists(STEPS, max_size=5))
def test_methods_do_what_cpythons_do(code, steps):
    TWINS.check("run", code, steps)


def test_buffers_subclasses_and_pickles():
    stored = b"\x80\x03carray\n_array_reconstructor\n(carray\narray\nX\x01\0\0\0hK\x04C\x02\x07\0tR."
    check_alike(
        "from array import *\nimport pickle, struct\nclass Own(array): pass\na = array('h', range(20_000))",
        "bytes(a[:2]), memoryview(a)[5], struct.unpack_from('h', a, 4), a < a + a, a == array('d', a)",
        "Own('b', b'ab'), [*reversed(Own('b', b'ab'))], pickle.loads(pickle.dumps(a[:3]))",
        f"pickle.loads({stored!r})",
        "array('i', 'a')",
        "a + [1]",
        "isinstance(a, __import__('collections.abc').abc.MutableSequence)",
        "attempt(hash, a)[0]",
    )


def test_an_array_and_its_iterator_survive_a_snapshot_and_leave_as_a_copy():
    source = (
        "import array\na = array.array('d', [1, 2])\nit = iter(a)\nnext(it), pause(), a.append(3), [*it], a"
    )
    assert across_snapshots(source) == (1, None, None, [2, 3], array("d", [1, 2, 3]))


def test_an_array_cannot_be_resized_under_a_view():
    with pytest.raises(Exception, match="BufferError"):
        MACHINE.run("import array\na = array.array('b', b'a')\nwith memoryview(a):\n    a.append(1)")


def test_an_array_that_shrinks_while_an_item_is_stored_is_measured_afterwards():
    source = """
import array
a = array.array("i", [0] * 9999)
class Shrinking:
    def __index__(self):
        del a[:]
        return 1
a[9000] = Shrinking()
"""
    with pytest.raises(Exception, match="IndexError"):
        MACHINE.run(source)


@pytest.mark.parametrize(
    "source", ["a * 10**10", "a *= 10**10", "while True: a += a", "(a * 10**6).tolist()"]
)
def test_growth_ends_at_the_memory_limit(source):
    assert limit_of("import array\na = array.array('d', [1])", source) == "memory"


def test_fast_paths_agree_with_the_methods():
    source = """
from array import array
refused = 0
for code in "bd":
    items = array(code, [0])
    for at in range(-40, 40):
        for value in (at * 4, at / 2, 10**400):
            try:
                items.append(value)
                items[at] = value
            except (IndexError, OverflowError, TypeError):
                refused += 1
    print(refused, len(items), sum(items[at] for at in range(len(items))))
"""
    with redirect_stdout(StringIO()) as wanted:
        exec(source, {})
    assert outcome(MACHINE, source, snapshots=0).output == wanted.getvalue()

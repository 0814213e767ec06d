"""`memoryview`, against CPython."""

from hypothesis import given

from ..expressions import assert_expressions_agree, randoms, seeded
from ..oracle import MACHINE, assert_agrees_everywhere, on_guvm

VIEWS = ["memoryview(b'abcdefgh')", "memoryview(a)", "memoryview(a).toreadonly()", "memoryview(b'')"]
STEPS = ["", "", "[2:6]", "[::-1]", "[1::3]", "[9:]", ".cast('h')", ".cast('c')", ".cast('B', [2, 4])"]
STEPS += [".cast('d', [])", ".cast('B')", ".cast('x')", ".cast('?')"]
USES = [
    ".tolist()",
    ".tobytes()",
    ".tobytes('F')",
    ".hex(':')",
    "[0]",
    "[-1]",
    "[9]",
    "[1, 2]",
    "[()]",
    "['a']",
]
USES += [".shape", ".strides", ".format", ".nbytes", ".readonly", ".obj", ".c_contiguous", " == b'abcdefgh'"]
USES += [".__setitem__(0, 7)", ".__setitem__(0, 1 << 20)", ".__setitem__(slice(2), b'xy')", ".__len__()"]
FUNCTIONS_OF = [
    "bytes",
    "bytearray",
    "list",
    "(lambda v: list(reversed(v)))",
    "int.from_bytes",
]


@seeded(4)
@given(randoms)
def test_slices_and_casts(random):
    def view():
        return random.choice(VIEWS) + "".join(random.choices(STEPS, k=random.randrange(3)))

    expressions = [f"({view()}{use}, a)" for use in USES * 3]
    expressions += [f"{function}({view()})" for function in FUNCTIONS_OF * 2]
    assert_expressions_agree(expressions, "a = bytearray(range(8))\n")


def test_a_view_with_a_name_keeps_its_buffer_from_being_resized():
    assert_agrees_everywhere("""
def resizes(data):
    try:
        data.append(1)
    except BufferError:
        return False
    return True

def in_a_function(data):
    view = memoryview(data)
    view[0] = 5 + resizes(data)
    return view[0]

data, found = bytearray(b"abcdef"), set()
for _ in range(70):
    view = memoryview(data)
    found.add(("named", resizes(data)))
    view.release()
    with memoryview(data)[1:] as part:
        part[:2] = part[1:3]
        found.add(("entered", resizes(data)))
    found.add(("local", in_a_function(data), resizes(data)))
    head = bytes(memoryview(data)[:1])
    del data[:1]
print(sorted(found), data, head, {b"ab": 1}[memoryview(b"ab")])
""")


def test_a_buffer_that_shrinks_under_any_other_view_is_an_error():
    source = "data = bytearray(9)\npart = memoryview(data)[4:]\ndel data[2:]\npart[0]"
    assert on_guvm(source) == ("", "BufferError")


def test_a_released_view_can_be_asked_nothing():
    setup = "view = memoryview(b'ab')\nview.release()\n"
    uses = [*(f"view{use}" for use in USES), "view[:1]", "bytes(view)", "view == view", "view.__enter__()"]
    assert_expressions_agree(uses, setup)


def test_it_crosses_as_a_view_of_a_copy():
    given = memoryview(bytearray(4)).cast("h")
    result = MACHINE.run("view[1] = 300\nview", {"view": given})
    assert (given.tolist(), result.tolist(), type(result)) == ([0, 0], [0, 300], memoryview)

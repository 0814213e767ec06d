"""Where an entry ends, against Python's own prompt."""

import codeop

import pytest

from guvm_python.interactive import unfinished


@pytest.mark.parametrize(
    "entry",
    [
        "x = 1",
        "iffy = define = 1  # if (:",
        "x = {1:\n\n2}",
        "f(')', \"(\",  # )\n)",
        "x = 1 + \\\n2",
        "x = 'a\\\nb'",
        "x = '\\\\'",
        "s = '''one\n\n\"\"\" # ' \\'''\nif:'''",
        "if x: y\n",
        "if x:\n  y\nelse:\n  z\n",
        "@wrap\ndef f(a,\n\n  b):\n  '''doc\n\n'''\n  # note\n  return a\n",
        "match (x,\ny):  # note\n  case 1: pass\n",
        "match = x[1:]",
        "async def f():\n\tpass\n",
        "lambda: 1",
    ],
)
def test_an_entry_ends_where_it_does_in_python(entry):
    lines = entry.split("\n")
    typed = ["\n".join(lines[: count + 1]) for count in range(len(lines))]
    expected = [codeop.compile_command(text) is None for text in typed]
    assert [unfinished(text + "\n") for text in typed] == expected == [*[True] * (len(lines) - 1), False]


@pytest.mark.parametrize("entry", ["x = 'open\n", "x = )(\n", "1 +\n", "if x:\n\n"])
def test_a_mistake_ends_an_entry(entry):
    assert not unfinished(entry)

"""No fast path gives a script a method that its host has denied."""

import pytest

import guvm
from guvm.testing import outcome

MACHINE = guvm.assemble("python", deny=["str.swapcase"])
SOURCE = """
class Text(str):
    def through_super(self):
        return super().swapcase()
text, refused = Text("a"), 0
for _ in range(500):
    try:
        {}
    except Exception:
        refused += 1
print(refused)
"""


@pytest.mark.parametrize(
    "call",
    [
        "'a'.swapcase()",
        "str.swapcase('a')",
        "text.swapcase()",
        "Text.swapcase(text)",
        "text.through_super()",
        "super(Text, text).swapcase()",
        "getattr(text, 'swapcase')()",
    ],
)
def test_a_denied_method_stays_denied_in_a_hot_loop(call):
    assert outcome(MACHINE, SOURCE.format(call)).output == "500\n"

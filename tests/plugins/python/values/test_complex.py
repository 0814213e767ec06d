"""`complex`, against CPython."""

from hypothesis import given

from ..expressions import assert_expressions_agree, randoms, seeded
from ..oracle import MACHINE, assert_agrees_everywhere

OPERANDS = ["1j", "-0j", "(3+4j)", "complex(1e308, -1e308)", "complex('nan')", "2", "-1.5", "True", "10**400"]
OPERANDS += ["'1+2j'", "None", "Both()"]
CLASSES = """
class Both:
    def __complex__(self): return 2j
    def __float__(self): return 0.5
"""


@seeded(3)
@given(randoms)
def test_operators_and_functions(random):
    forms = [f"{{}} {sign} {{}}" for sign in ("+", "-", "*", "/", "//", "**", "==", "!=", "<")]
    forms += [
        "complex({})",
        "complex({}, {})",
        "abs({})",
        "-{}",
        "bool({})",
        "{{{}: 0}}.get({})",
        "float({})",
    ]
    forms += ["complex({}).conjugate().imag", "format(complex({}), '>20.2f')", "sum([{}, {}])"]
    expressions = [form.format(random.choice(OPERANDS[:5]), random.choice(OPERANDS)) for form in forms * 2]
    expressions += [form.format(random.choice(OPERANDS[5:8]), random.choice(OPERANDS[:5])) for form in forms]
    expressions += [f"complex({each})" for each in OPERANDS]
    assert_expressions_agree([*expressions, "(-8) ** 0.5", "hash(3+4j)", "hash(2+0j)"], CLASSES)


def test_in_a_hot_loop_and_across_snapshots():
    assert_agrees_everywhere("""
z, seen = 0j, {}
for n in range(120):
    z = (z * z + complex(-0.5, n / 400)) / 1.5 - 1 + 1
    seen[z] = z.real + z.imag, z == 1
print(z, len(seen), seen[z])
match -1 + 2j:
    case -1 + 2j:
        print("matched")
""")


def test_it_crosses_as_itself():
    assert MACHINE.run("z * 1j", {"z": 1 + 2j}) == -2 + 1j

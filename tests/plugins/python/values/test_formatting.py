"""Format specifications, `str.format` and `%`, against CPython."""

from hypothesis import given

from ..expressions import assert_expressions_agree, randoms, seeded

SETUP = """
class Own:
    field = [4, {"k": 5}]
    def __str__(self): return "own \xe9"
    def __repr__(self): return "Own(\xe9)"
    def __index__(self): return 65
"""
VALUES = [
    "0",
    "-1234567",
    "65",
    "True",
    "7**900",
    "-7**900",
    "2.5",
    "-0.0",
    "1e22",
    "float('nan')",
    "'t\xe9xt'",
    "'x'",
]
VALUES += ["None", "[1, 'a']", "Own()", "b'x'"]


def specification(random):
    parts = [
        ["<", ">", "^", "=", "*^", "0=", "\xe9>"],
        "+- ",
        "z",
        "#",
        "0",
        ["1", "12", "130", "1100"],
        ",_",
    ]
    parts += [[".0", ".3", ".120", "."]]
    spec = "".join(random.choice(choices) for choices in parts if random.random() < 0.3)
    return spec + random.choice(["", "", "d", "f", *"bcdeEfFgGnosxX%q"])


@seeded(3)
@given(randoms)
def test_specifications(random):
    expressions = [f"format({random.choice(VALUES)}, {specification(random)!r})" for _ in range(80)]
    assert_expressions_agree(expressions, SETUP)


@seeded(3)
@given(randoms)
def test_fields(random):
    names = [
        "",
        "",
        "",
        "0",
        "1",
        "9",
        "key",
        "own.field[0]",
        "own.field[1][k]",
        "0.real",
        "no",
        "0[",
        "own.",
        "0[0]x",
    ]

    def part():
        spec = random.choice(["", "", ":" + specification(random), ":{width}", ":>{}", ":{:{}}"])
        field = "{" + random.choice(names) + random.choice(["", "", "", "!r", "!s", "!a", "!x"]) + spec + "}"
        return random.choices([field, "a", "{{", "}}", "{", "}"], [30, 5, 2, 2, 1, 1])[0]

    expressions = []
    for _ in range(30):
        template, (a, b, c) = part() + random.choice(["", "-", part()]), random.choices(VALUES, k=3)
        expressions += [
            f"{template!r}.format({a}, {b}, key={c}, own=Own(), width=6)",
            f"{template!r}.format({a}, 3)",
        ]
        expressions += [f"{template!r}.format_map(dict(key={c}, own=Own(), width=6))"]
    # Of two faults in one template, either may be found first.
    setup = SETUP + "def attempt(f):\n    try: return f()\n    except Exception: return 'failed'\n"
    assert_expressions_agree([f"attempt(lambda: {each})" for each in expressions], setup)


@seeded(3)
@given(randoms)
def test_percent(random):
    expressions = []
    for _ in range(80):
        flags = "".join(random.sample("-+ #0", random.choice([0, 0, 1, 2])))
        width, precision = (
            random.choice(["", "", "7", "130", "*"]),
            random.choice(["", "", ".2", ".", ".*", ".120"]),
        )
        key = random.choice(["", "", "", "", "(k)"])
        template = f"%%<%{key}{flags}{width}{precision}{random.choice('sssdddfriuoxXeEgGcabq')}>"
        values = [str(random.choice([-9, 0, 4])) for _ in range(template.count("*"))] + [
            random.choice(VALUES)
        ]
        operand = f"dict(k={values[-1]})" if key else f"({', '.join(values)},)"
        expressions.append(f"{random.choice([template, template, template.encode()])!r} % {operand}")
    assert_expressions_agree(expressions, SETUP)


def test_everyday_errors_have_their_texts():
    expressions = [
        "'%d' % 'a'",
        "'%s %s' % [1]",
        "'%s' % (1, [])",
        "'%' % []",
        "'%y' % [1]",
        "'%(a)s' % 1",
        "'%x' % 1.5",
    ]
    expressions += [
        "'{} {}'.format([])",
        "'{a}'.format([])",
        "'{0} {}'.format([])",
        "'{} {0}'.format([])",
        "'{'.format()",
    ]
    expressions += [
        "format([], '5')",
        "format('a', 'd')",
        "int('x')",
        "float('x')",
        "int([])",
        "'a' + 1",
        "1 / 0",
        "1 % 0",
    ]
    expressions += [
        "''.join([1])",
        "'a'[3]",
        "'a'['b']",
        "1 in 'a'",
        "'a'.index('b')",
        "'a' * 1.5",
        "abs('a')",
        "round('a')",
    ]
    assert_expressions_agree(expressions, texts=True)

"""Numbers and text with hostile arguments."""

import pytest

import guvm
from tests.support.limits import limit_of

MACHINE = guvm.assemble("python", limits=guvm.Limits(fuel=30_000, memory="16MB", seconds=None))
SETUP = "import json, math, re\ns, big = 'a' * 2_000_000, (1 << 1_000_000) - 1\n"

TOO_LARGE = ["9**9**9", "1 << 10**12", "big * big", "math.factorial(10**9)", "math.comb(10**9, 10**8)"]
TOO_LARGE += ["math.perm(big, big)", "int(s[:500_000], 16)", "int.from_bytes(s.encode())"]
TOO_MUCH = [
    "'a' * 10**11",
    "bytes(10**11)",
    "s.center(10**10)",
    "'\\t'.expandtabs(2**31 - 1)",
    "s.replace('a', s)",
]
TOO_MUCH += ["s.replace('', s)", "s.join([s] * 99)", "s.translate({97: s})", "(1).to_bytes(10**10)"]
TOO_MUCH += ["f'{1:>99999999999}'", "f'{1.5:.2000000000f}'", "'%2000000000d' % 1", "'%.*f' % (2 * 10**9, 1)"]
TOO_MUCH += ["('{0}' * 99).format(s)", "json.dumps([[1]], indent=10**10)"]
TOO_MUCH += ["re.sub('', s, 'a' * 99)", "re.match('.*', s[:500_000]).group(*[0] * 99)"]
TOO_LONG = ["pow(big, big, big - 2)", "pow(3, big, 2**4000 - 1)", "math.gcd(big, 3**200_000)"]
TOO_LONG += ["s.rfind(s[:9999] + 'b')", "s[:9999] + 'b' in s", "s.strip('b' * 10**6 + 'a')", "s.split('a')"]
TOO_LONG += ["s.startswith((s + 'b',) * 10**5)", "math.fsum(range(10**12))", "json.loads('[' * 10**6)"]
TOO_LONG += ["json.dumps([s] * 99)", "re.findall('.', s)", "bytes(0 for _ in range(10**12))"]


@pytest.mark.parametrize(
    ("expression", "limit"),
    [
        *((each, "integer") for each in TOO_LARGE),
        *((each, "memory") for each in TOO_MUCH),
        *((each, "fuel") for each in TOO_LONG),
    ],
)
def test_stops_at_a_limit(expression, limit):
    assert limit_of(MACHINE.run, SETUP + expression) == limit


def test_reading_through_long_text_costs_only_what_is_read():
    source = "s = ('a' * 999 + ',') * 2000\nat = 0\nwhile at := s.find(',', at) + 1: last = at\nlast"
    assert MACHINE.run(source) == 2_000_000


def test_a_field_reaches_only_the_machines_attributes():
    for template in (
        "{0.__class__.lookup}",
        "{0.__class__.tag}",
        "{0.upper.function.__globals__}",
    ):
        with pytest.raises(guvm.ScriptError, match="AttributeError"):
            MACHINE.run("template.format('a')", {"template": template})

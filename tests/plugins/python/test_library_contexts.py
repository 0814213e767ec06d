"""What dates, decimals, random numbers and the library's classes may and may not do to the host."""

import datetime
import decimal
import platform
import random
import re
from collections import namedtuple
from types import SimpleNamespace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pytest

import guvm
from guvm_python.modules.datetime.text import strftime

MACHINE = guvm.assemble("python", limits=guvm.Limits(fuel=50_000, memory=64 << 20))


def test_each_context_has_its_own_decimal_context():
    with decimal.localcontext(decimal.Context(prec=3, capitals=0, traps=[decimal.FloatOperation])) as host:
        first, second = MACHINE.context(), MACHINE.context()
        first.run("from decimal import *\ngetcontext().prec = 5\ngetcontext().rounding = ROUND_UP")
        third = (
            "from decimal import *\nhalf = Decimal(0.5)\n"
            "f'{Decimal(1) / 3} {Decimal(10).normalize()} {half < 1.0} {0.5 in {half: 1}.keys()}'"
        )
        assert first.run(third) == "0.33334 1E+1 True True"
        assert second.run(third) == f"0.{'3' * 28} 1E+1 True True"
        assert MACHINE.restore(first.snapshot()).run(third) == "0.33334 1E+1 True True"
        assert host.prec == 3 and not any(host.flags.values())


def test_each_context_has_its_own_random_numbers():
    before, draw = random.getstate(), "import random\nrandom.getrandbits(128)"
    first, second = MACHINE.context(), MACHINE.context()
    first.run("import random\nrandom.seed(1)")
    assert len({second.run(draw), MACHINE.run(draw), MACHINE.run(draw)}) == 3
    saved = second.snapshot()
    assert MACHINE.restore(saved).run(draw) == second.run(draw)
    assert first.run(draw) == random.Random(1).getrandbits(128)
    assert random.getstate() == before


@pytest.mark.parametrize("name", ["datetime.date", "decimal.Decimal", "collections.deque"])
def test_shared_values_cannot_be_changed(name):
    with pytest.raises(guvm.ScriptError, match=r"TypeError|AttributeError"):
        MACHINE.run(f"import {name.partition('.')[0]}\n{name}.extra = 1")


@pytest.mark.parametrize(
    ("denied", "call"),
    [("datetime.now", f"datetime.{name}()") for name in ("now", "today", "utcnow", "min.now")]
    + [("date.today", "date.today()"), ("date.today", "date.max.today()")],
)
def test_the_clock_can_be_denied(denied, call):
    source = f"from datetime import *\n{call}.year"
    assert MACHINE.run(source) > 2000
    with pytest.raises(guvm.ScriptError, match="denied"):
        guvm.assemble("python", deny=[denied]).run(source)


class Offset(datetime.tzinfo):
    def utcoffset(self, moment):
        return datetime.timedelta(hours=2)

    def dst(self, moment):
        return None


class Day(datetime.date):
    pass


@pytest.mark.parametrize(
    "value",
    [
        Day(2024, 2, 29),
        datetime.datetime(2024, 1, 2, 3, 4, 5, 6, datetime.UTC, fold=1),
        datetime.datetime(2024, 1, 2, tzinfo=Offset()),
        datetime.time(1, 2, tzinfo=datetime.timezone(datetime.timedelta(hours=-1), "West")),
        datetime.timedelta(-1, 2, 3),
        decimal.Decimal("-1.50E+7"),
    ],
    ids=str,
)
def test_dates_and_decimals_cross_as_themselves(value):
    context = MACHINE.context()
    context.globals["value"] = value
    back, text = MACHINE.restore(context.snapshot()).run("value, str(value)")
    assert (back, text) == (value, str(value))
    assert type(back) is (datetime.date if type(value) is Day else type(value))


def test_a_time_zone_keeps_its_rules():
    try:
        zone = ZoneInfo("Europe/Berlin")
    except ZoneInfoNotFoundError:
        pytest.skip("this system has no time zone data")
    context = MACHINE.context()
    context.globals["winter"] = datetime.datetime(2024, 1, 1, tzinfo=zone)
    summer, text = MACHINE.restore(context.snapshot()).run(
        "s = winter.replace(month=7)\ns, f'{s:%z} {s.tzinfo}'"
    )
    assert summer.tzinfo is zone and text == "+0200 Europe/Berlin"


def test_named_tuples_and_members_cross():
    row = namedtuple("Row", "sku count")("tea", [2])
    assert MACHINE.run("row.count, repr(row._replace(sku=1)), row", {"row": row}) == (
        [2],
        "Row(sku=1, count=[2])",
        ("tea", [2]),
    )
    result = MACHINE.run("import enum\nenum.IntEnum('A', 'X').X, enum.StrEnum('B', 'Y').Y")
    assert result == (1, "y") and [*map(type, result)] == [int, str]


def test_cached_recursion_is_as_deep_as_any():
    source = "import functools\n@functools.cache\ndef f(n):\n    return n and 1 + f(n - 1)\nf(5000)"
    assert guvm.assemble("python").run(source) == 5000


HEADING = """
import dataclasses, functools, itertools, random, typing
from collections import namedtuple
from datetime import *
from decimal import *
from enum import *
def nested(wrap, count):
    value = int
    for _ in range(count):
        value = wrap(value)
    return value
"""


@pytest.mark.parametrize(
    "source",
    [
        "hash(nested(lambda inner: tuple[inner, inner], 100))",
        "nested(lambda inner: typing.List[inner], 10**4)",
        "nested(functools.partial, 10**6)",
        "namedtuple('A', itertools.count())",
        "Enum('A', ((f'a{n}', n) for n in itertools.count()))",
        "int(Decimal('1e999999'))",
        "Decimal('1e-999999').as_integer_ratio()",
        "Decimal(1 << 500_000)",
        "Decimal('9' * 10**6)",
        "Context(prec=5000).exp(2)",
        "Decimal('1.' + '0' * 5000 + '1').ln()",
        "Context(prec=9000).power(Decimal('1.' + '0' * 8000 + '1'), Decimal('1e8000'))",
        "Context().power(3, Decimal('1e999999'), 7)",
        "random.getrandbits(10**9)",
        "random.randbytes(10**10)",
        "random.sample(range(10**12), 10**9)",
        "random.choices([1], k=10**9)",
        "random.setstate((3, (0,) * 625, None)), random.normalvariate(0, 1)",
        "random.gammavariate(float('nan'), 1)",
        "date.min.strftime('%999Y' * 10**6)",
    ],
)
def test_hostile_arguments_stop_at_a_limit(source):
    with pytest.raises(guvm.LimitError):
        MACHINE.run(HEADING + source)


@pytest.mark.parametrize(
    "source",
    [
        "getcontext().prec = 10**9",
        "format(Decimal(1), '.999999999f')",
        "datetime.strptime(' ' * 10**6, ' %d')",
        "date.min.strftime('%99999999Y')",
    ],
)
def test_what_is_left_out_says_so(source):
    with pytest.raises(guvm.ScriptError, match="guvm leaves out"):
        MACHINE.run(HEADING + source)


def test_text_is_not_taken_for_the_state_of_a_date():
    with pytest.raises(guvm.ScriptError, match="TypeError"):
        MACHINE.run(HEADING + r"date('\x07\xe8\x01\xff')")


LOCAL = (
    "import asyncio, decimal\nthird = lambda: str(decimal.Decimal(1) / 3)\ndecimal.getcontext().prec = 5\n"
)


def test_a_stopped_run_leaves_no_local_decimal_context_behind():
    context = MACHINE.context()
    with pytest.raises(guvm.LimitError):
        context.run(
            LOCAL + "with decimal.localcontext(prec=3), decimal.localcontext(prec=2):\n  while 1: pass"
        )
    assert context.run("third()") == "0.33333"


def test_a_local_decimal_context_is_saved_with_a_paused_run_and_is_its_own():
    context = MACHINE.context()
    context.start(
        LOCAL + "with decimal.localcontext(prec=2):\n  for _ in range(9000): x = third\n  x = x()\nx, third()"
    )
    assert context.resume(5000) == guvm.Paused()
    assert context.run("third()") == "0.33333"
    assert MACHINE.restore(context.snapshot()).resume() == guvm.Done(("0.33", "0.33333"))


def test_a_task_inherits_a_local_decimal_context_and_keeps_its_own():
    source = """
async def plain():
    await asyncio.sleep(0)
    return third()
async def own():
    with decimal.localcontext(prec=1):
        return await plain()
with decimal.localcontext(prec=2):
    both = await asyncio.gather(own(), plain())
both, third()"""
    assert MACHINE.run(LOCAL + source) == (["0.3", "0.33"], "0.33333")


class _Foreign(datetime.datetime):
    """Formats as the C library would in a locale that shares no word or layout with English."""

    def strftime(self, format):
        pieces = re.findall(r"%[-_^#\d]*([EO]?.)", format)
        assert not [piece for piece in pieces if piece[0] in "aAbBchpPrxXEO"], format
        return super().strftime(format)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the flags are glibc's")
@pytest.mark.parametrize("flags", ["", "^", "#", "12", "030", "_12", "-"])
def test_strftime_asks_the_hosts_locale_for_nothing(flags):
    handle = SimpleNamespace(charge=lambda fuel: None)
    directives = [*"aAbBchpPrxX", "Ec", "EY", "Ex", "Od", "OH"]
    for moment in ((2026, 5, 3, 0, 7, 9), (1999, 12, 29, 12, 0, 0)):
        for format in (f"%%a %{flags}{directive} %d" for directive in directives):
            expected = datetime.datetime(*moment).strftime(format)
            assert strftime(handle, _Foreign(*moment), format) == expected, format

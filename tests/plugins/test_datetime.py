"""The datetime plugin."""

from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.testing import check_fast_paths, check_values

MACHINE = guvm.assemble("mitscript", plugins=["datetime"])
ZONES = st.none() | st.builds(timezone, st.timedeltas(timedelta(hours=-23), timedelta(hours=23)))


@settings(max_examples=50)
@given(st.dates() | st.times(timezones=ZONES) | st.datetimes(timezones=ZONES) | st.timedeltas())
def test_values_come_back_from_scripts_and_snapshots(value):
    check_values(MACHINE, [value])


def test_fast_paths_agree():
    moments = [datetime(2024, 1, 1), datetime(2024, 1, 1, tzinfo=UTC), date(2024, 1, 1), date.max]
    assert check_fast_paths(MACHINE, [*moments, time(1), time(1, tzinfo=UTC), timedelta(1), timedelta(-2)])


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("date(2024, 2, 28) + days(2)", date(2024, 3, 1)),
        ("(date(2024, 3, 1) - date(2023, 3, 1)).days", 366),
        ("(datetime(2024, 1, 2) - datetime(2024, 1, 1, 6)) / hours(1)", 18),
        ("-(2 * minutes(45) / 3)", timedelta(minutes=-30)),
        ("weeks(1) == days(7) & seconds(59) < minutes(1)", True),
        ("date(2024, 1, 1) == datetime(2024, 1, 1)", False),
        ('parse_datetime("2024-05-06T07:08Z")', datetime(2024, 5, 6, 7, 8, tzinfo=UTC)),
        ('parse_date("2024-05-06").weekday()', 0),
        ('parse_time("07:08") == datetime(2024, 5, 6, 7, 8).time()', True),
        ('"due " + date(2024, 5, 6) + " " + time(9, 30).isoformat()', "due 2024-05-06 09:30:00"),
        ("now().date() - today() <= days(1)", True),
    ],
)
def test_operations(engine, expression, value):
    machine = guvm.assemble("mitscript", plugins=["datetime"], engine=engine)
    assert machine.run(f"return {expression};") == value


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("date(2023, 2, 29)", "day.* range"),
        ('date(2023, 2, "1")', "argument 3 of date must be integer"),
        ("date(9999, 12, 31) + days(1)", "out of range"),
        ("days(2000000000)", "out of range"),
        ("days(1) / 0", "divide by zero"),
        ("days(100000) / seconds(1)", "does not fit"),
        ("date(2024, 1, 1) < datetime(2024, 1, 1)", "cannot apply < to date and datetime"),
        ("now() < datetime(2024, 1, 1)", "naive"),
        ('parse_date("6 May")', "'6 May' is no date in ISO 8601 form"),
        ('now().astimezone("../x")', "no time zone named"),
        ('datetime(2024, 1, 1).astimezone("UTC")', "needs a datetime that has a time zone"),
    ],
)
def test_failures(expression, message):
    with pytest.raises(guvm.ScriptError, match=message):
        MACHINE.run(f"return {expression};")


@pytest.mark.skipif("Europe/Berlin" not in available_timezones(), reason="there is no time zone database")
def test_a_named_zone_is_kept():
    moment = datetime(2024, 10, 27, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Berlin"))
    context = MACHINE.restore(MACHINE.context({"t": moment}).snapshot())
    assert repr(context.globals["t"]) == repr(moment)
    assert context.run('return t.astimezone("Asia/Tokyo").hour;') == 10


def test_subclasses_and_foreign_zones_enter_as_the_standard_types():
    class Stamp(datetime):
        pass

    class Zone(tzinfo):
        def utcoffset(self, moment):
            return timedelta(hours=2)

    back = MACHINE.run("return t;", {"t": Stamp(2024, 1, 1, 5, tzinfo=Zone())})
    assert repr(back) == repr(datetime(2024, 1, 1, 5, tzinfo=timezone(timedelta(hours=2))))


def test_the_clock_can_be_denied():
    with pytest.raises(guvm.ScriptError, match="now"):
        guvm.assemble("mitscript", plugins=["datetime"], deny=["now", "today"]).run("now();")


def test_it_serves_another_language():
    machine = guvm.assemble("core", plugins=["datetime"])
    assert (
        machine.run('d = days(1)\nd = @add($t, d)\nd = @get(d, "day")\nreturn d', {"t": date(2024, 1, 31)})
        == 1
    )

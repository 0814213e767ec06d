import datetime as module
from datetime import UTC, date, datetime, time, timedelta, timezone

day, east = date(2024, 2, 28), timezone(timedelta(hours=5, minutes=30), "IST")
moment = datetime(2024, 12, 31, 23, 30, 5, 250, tzinfo=UTC)
seen = {day: 1, moment: 2, time(1, 2): 3, timedelta(1): 4, east: 5}
print(
    day + timedelta(2),
    repr(day),
    day.weekday(),
    day.isocalendar(),
    day.replace(year=2000),
    date(2025, 1, 1) - day,
    date.max,
)
print(
    moment.astimezone(east),
    repr(moment.astimezone(east)),
    moment.timestamp(),
    moment.date(),
    moment.timetz(),
    moment.year,
)
print(
    timedelta(hours=1.5) * 3,
    timedelta(1) / timedelta(hours=6),
    divmod(timedelta(3), timedelta(2)),
    -timedelta(seconds=1),
    2 * timedelta(1),
)
print(
    f"{moment:%A %d %B %Y, %I:%M %p %Z}|{day}|{time(7, 5):%H.%M}",
    moment.isoformat(timespec="minutes"),
    day.timetuple().tm_yday,
)
print(
    datetime.fromisoformat("2024-01-02T03:04:05+01:00"),
    datetime.combine(day, time(8)),
    datetime.fromtimestamp(86400, east),
)
print(
    datetime.strptime("3 mar 24 7:05PM -0130", "%d %b %y %I:%M%p %z"),
    date.fromordinal(700000),
    isinstance(moment, date),
    module.MAXYEAR,
)
print(
    seen[date(2024, 2, 28)],
    seen[moment.astimezone(east)],
    hash(moment) == hash(moment.astimezone(east)),
    max(day, date.min),
    bool(timedelta()),
)
print(
    date.today() > day,
    datetime.now(UTC) > moment,
    type(datetime.today()),
    sum([timedelta(1)] * 2, timedelta()),
    day == moment,
)
for attempt in (
    lambda: date(2023, 2, 29),
    lambda: date("2023", 1, 1),
    lambda: date([], 1, 1),
    lambda: day + 1,
    lambda: moment - datetime.min,
    lambda: date.max + timedelta(1),
    lambda: datetime.strptime("x", "%Y"),
    lambda: date.fromisoformat("soon"),
    lambda: datetime.strptime("2024 x", "%Y"),
    lambda: setattr(day, "year", 1),
    lambda: timedelta(1) / 0,
):
    try:
        attempt()
    except (TypeError, ValueError, OverflowError, AttributeError, ZeroDivisionError) as error:
        print(type(error).__name__, str(error).replace("datetime.", ""))

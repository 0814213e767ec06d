from datetime import UTC, date, datetime, time, timedelta, tzinfo


class Seasons(tzinfo):
    def utcoffset(self, moment):
        return timedelta(hours=1) + self.dst(moment)

    def dst(self, moment):
        return timedelta(hours=moment is not None and 4 <= moment.replace(tzinfo=None).month <= 9)

    def tzname(self, moment):
        return "SUMMER" if self.dst(moment) else "WINTER"

    def __repr__(self):
        return "Seasons()"


zone = Seasons()
spring = datetime(2024, 3, 31, 12, tzinfo=zone)
summer = spring + timedelta(days=1)
print(spring, repr(summer), f"{summer:%H %Z %z}", summer.tzinfo is zone, type(summer) is datetime)
print(summer - spring, summer - spring.astimezone(UTC), summer.timestamp(), summer.timetuple().tm_isdst)
print(datetime(2024, 7, 1, tzinfo=UTC).astimezone(zone), datetime.fromtimestamp(0, zone), summer.timetz())
table = {summer: "found", time(1, tzinfo=zone): "too"}
for _ in range(30):
    keys = sorted([summer.astimezone(UTC), spring, summer.replace(hour=11)])
print(keys, table[keys[-1]], table[time(0, tzinfo=UTC)], summer == summer.replace(tzinfo=None))


class Day(date):
    def __new__(cls, *fields):
        made = super().__new__(cls, *fields)
        made.note = "made"
        return made


class Moment(datetime):
    pass


class Span(timedelta):
    pass


later = Day(2024, 2, 28) + Span(days=2)
print(
    repr(later), later.note, later == date(2024, 3, 1), {date(2024, 3, 1): 1}[later], repr(Day.fromordinal(9))
)
print(
    repr(timedelta(1) + Moment(2024, 7, 1, tzinfo=zone)),
    repr(Moment.strptime("2024", "%Y")),
    repr(Span(1) * 2),
)
print(later.__reduce__(), summer.__reduce_ex__(4), datetime(*summer.__reduce__()[1]), Span(1).__reduce__())


class Wrong(tzinfo):
    def utcoffset(self, moment):
        return 5


for broken in (Wrong(), type("Bare", (tzinfo,), {})()):
    try:
        datetime(2024, 1, 1, tzinfo=broken).isoformat()
    except (NotImplementedError, TypeError) as error:
        print(type(error).__name__, error)

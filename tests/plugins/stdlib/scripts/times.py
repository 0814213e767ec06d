import calendar
import copy
import datetime
import pickle
import sys
import time
import zoneinfo

moment = time.gmtime(1_700_000_000.9)
print(moment, moment.tm_gmtoff, moment[:3], calendar.timegm(moment), time.asctime(moment))
print(time.strftime("%a %A %b %B %d %-d %e %H:%M:%S %I%p %j %U %y %Y %z %% %F %T %x|%c|é", moment))
print(time.mktime(time.localtime(1_700_000_000)), time.strptime("2024-02-29 13", "%Y-%m-%d %H"))
print(time.strftime("%Y-%m-%d", (2024, 1, 2, 0, 0, 0, 0, 0, -1)), time.struct_time(range(9)).tm_zone)
for action in (
    lambda: time.strftime("%Y", (1, 13, 1, 0, 0, 0, 0, 1, 0)),
    lambda: time.sleep(-1),
    lambda: time.mktime(1),
):
    try:
        action()
    except (TypeError, ValueError) as error:
        print(type(error).__name__, error)
started = time.perf_counter()
time.sleep(0.01)
print(time.perf_counter() - started >= 0.009, abs(time.time() - datetime.datetime.now().timestamp()) < 5)
print(calendar.month(2024, 2), calendar.day_name[0], calendar.monthrange(2023, 2)[1])
paris = zoneinfo.ZoneInfo("Europe/Paris")
print(
    datetime.datetime(2024, 7, 1, tzinfo=paris).astimezone(zoneinfo.ZoneInfo("Asia/Tokyo")),
    repr(paris),
    paris.key,
)
values = [datetime.date(2024, 1, 2), datetime.datetime(2024, 1, 2, tzinfo=paris, fold=1), datetime.UTC]
print(copy.deepcopy(values), pickle.loads(pickle.dumps(values)), pickle.dumps(values[0], 2))
try:
    zoneinfo.ZoneInfo("Nowhere/Town")
except zoneinfo.ZoneInfoNotFoundError as error:
    print(error, "Europe/Paris" in zoneinfo.available_timezones())
print(
    sys.version_info[:3],
    sys.version_info.major,
    sys.float_info,
    sys.maxsize,
    sys.intern("a"),
    sys.getsizeof(1),
)
sys.set_int_max_str_digits(0)
print(len(text := str(-(7**9000))), text[:9], int(text) == -(7**9000), sys.get_int_max_str_digits())

"""The functions of `time` that are script code."""

from __hidden__ import _own, _type_name

__all__ = ["asctime", "ctime", "get_clock_info", "strftime", "strptime", "tzset"]


def block(seconds):
    while seconds > 0:
        seconds = _own.nap(seconds)


def strftime(format, moment=..., /):
    if not isinstance(format, str):
        raise TypeError(f"strftime() argument 1 must be str, not {_type_name(format)}")
    moment = _own.localtime() if moment is ... else moment
    _own.directive("%%", moment)
    pieces, at = [], 0
    while (start := format.find("%", at)) >= 0:
        end = start + 1
        while format[end : end + 1] in ("-", "_", "0", "^", "#"):
            end += 1
        flags, letter = format[start + 1 : end], format[end : end + 1]
        word = _own.word(letter, moment) if letter and letter in "aAbBhcpPrsxXzZ" else None
        if word is None:
            word = _own.directive(format[start : end + 1], moment)
        pieces += format[at:start], word.upper() if "^" in flags else word
        at = end + 1
    return "".join(pieces) + format[at:]


def word(letter, moment):
    # What the C library would take from the host's locale or zone.
    if letter in "aA":
        name = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split()[moment[6] % 7]
        return name if letter == "A" else name[:3]
    if letter in "bBh":
        names = "January February March April May June July August September October November December"
        name = names.split()[max(moment[1] - 1, 0)]
        return name if letter == "B" else name[:3]
    if letter in "pP":
        name = "PM" if moment[3] >= 12 else "AM"
        return name if letter == "p" else name.lower()
    if letter == "s":
        return str(int(_own.mktime(moment)))
    if letter in "zZ":
        offset, name = _own.seasons()[moment[8] > 0]
        if getattr(moment, "tm_gmtoff", None) is not None:
            offset, name = moment.tm_gmtoff, moment.tm_zone or ""
        elif moment[8] < 0:
            return ""
        return (
            name
            if letter == "Z"
            else f"{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}{abs(offset) // 60 % 60:02}"
        )
    layouts = {"c": "%a %b %e %H:%M:%S %Y", "r": "%I:%M:%S %p", "x": "%m/%d/%y", "X": "%H:%M:%S"}
    return _own.strftime(layouts[letter], moment)


def asctime(moment=..., /):
    return _own.strftime("%c", moment)


def ctime(seconds=None, /):
    return _own.strftime("%c", _own.localtime(seconds))


def strptime(string, format="%a %b %d %H:%M:%S %Y", /):
    import _strptime

    return _strptime._strptime_time(string, format)


def tzset():
    # The zone is the context's, whatever `os.environ` says.
    pass


def get_clock_info(name, /):
    from types import SimpleNamespace

    if name not in ("time", "monotonic", "perf_counter", "process_time", "thread_time"):
        raise ValueError("unknown clock")
    steady = name != "time"
    return SimpleNamespace(adjustable=not steady, implementation="guvm", monotonic=steady, resolution=1e-06)

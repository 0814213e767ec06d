"""The methods of dates and random generators agree with CPython's, on any arguments."""

import datetime
import random

from hypothesis import given
from hypothesis import strategies as st

from .expressions import assert_expressions_agree, seeded
from .method_calls import calls, operations, public, several

ZONES = st.sampled_from([None, datetime.UTC, datetime.timezone(datetime.timedelta(minutes=-210), "NST")])
VALUES = {
    datetime.date: st.dates().map(repr),
    datetime.datetime: st.datetimes(timezones=ZONES).map(repr),
    datetime.time: st.times(timezones=ZONES).map(repr),
    datetime.timedelta: st.timedeltas().map(repr),
    datetime.timezone: ZONES.filter(bool).map(repr),
}
MOMENTS = st.one_of(*VALUES.values())
SMALL = st.integers(0, 32).map(str)
TEXTS = st.sampled_from(
    ["'2024-02-29'", "'2024-W09-4'", "'12:30:05.25+02:00'", "'%d.%m.%Y %H:%M %z %Z %j'", "' '"]
)
KEYWORDS = st.sampled_from(["year=2000", "hour=25", "tzinfo=None", "fold=1", "timespec='hours'", "days=1.5"])
CLOCKS = ("now", "today", "utcnow", "strptime")


@seeded(15)
@given(
    several(
        st.one_of(
            *(
                calls(values, public(kind, *CLOCKS), MOMENTS | SMALL | TEXTS)
                for kind, values in VALUES.items()
            ),
            st.builds("{}.replace({})".format, MOMENTS, KEYWORDS),
            calls(st.just("datetime"), [kind.__name__ for kind in VALUES], SMALL, 5),
            operations(MOMENTS, "+ - * / // % < == >="),
            st.builds("(hash({0}) == hash({0}), str({0}), format({0}, {1}))".format, MOMENTS, TEXTS),
        )
    )
)
def test_dates(expressions):
    assert_expressions_agree(expressions, "import datetime")


DIRECTIVES = st.lists(st.sampled_from("aAbBdfHIjmMpSUwWuyYz%"), min_size=1, max_size=6, unique=True)


@st.composite
def readings(draw):
    """A format, and a text that was written in it and perhaps damaged."""
    letters = draw(DIRECTIVES | st.sampled_from(["GVu", "c", "xX", "YWw", "YUa"]))
    format = "".join(f"%{letter}{draw(st.sampled_from(['', ' ', '-', ', ', 'T']))}" for letter in letters)
    text = draw(st.datetimes(datetime.datetime(1000, 1, 1), timezones=ZONES)).strftime(format)
    at = draw(st.integers(0, 2 * len(text)))
    text = text[:at] + draw(st.sampled_from(["", "0", "9", " "])) + text[at + 1 :] if at < len(text) else text
    return f"datetime.datetime.strptime({text!r}, {format!r})"


@seeded(15)
@given(several(readings()))
def test_strptime(expressions):
    assert_expressions_agree(expressions, "import datetime")


DRAWS = public(random.Random, "getstate", "setstate", "seed", "binomialvariate", "randbytes", "getrandbits")
SEQUENCES = st.sampled_from(["[]", "list(range(30))", "'abc'", "range(1000)", "(1, 2.5, 3)"])
SOURCES = st.sampled_from(["random", "own"])


@seeded(15)
@given(
    st.integers() | st.text(max_size=5) | st.floats(allow_nan=False, allow_infinity=False),
    several(
        st.one_of(
            calls(SOURCES, DRAWS, SMALL | SEQUENCES, 1),
            calls(SOURCES, ["randrange", "randint", "sample"], SMALL | SEQUENCES, 3),
            st.builds("{}.{}({}, {})".format, SOURCES, st.sampled_from(DRAWS), SMALL, SMALL),
            st.builds(
                "{}.{}({}, k={})".format, SOURCES, st.sampled_from(["sample", "choices"]), SEQUENCES, SMALL
            ),
            st.builds("{}.{}({})".format, SOURCES, st.sampled_from(["randbytes", "getrandbits"]), SMALL),
            st.builds("{}.randrange(-10**90, 10**{}, {})".format, SOURCES, SMALL, SMALL),
        )
    ),
)
def test_random(seed, expressions):
    state = random.getstate()
    setup = (
        f"import random\nown = random.Random()\ndef reset():\n    random.seed({seed!r}), own.seed({seed!r})"
    )
    try:
        # The draw that follows shows that each took as many numbers as it does in CPython.
        drawn = [f"(reset(), {each}, random.random(), own.random())" for each in expressions]
        assert_expressions_agree(drawn, setup)
    finally:
        random.setstate(state)

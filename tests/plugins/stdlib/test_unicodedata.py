from hypothesis import given, settings
from hypothesis import strategies as st

from .twins import Twins, check_alike, limit_of

TWINS = Twins("""
import unicodedata

def forms(before, text):
    text = "é" * before + text
    return [
        (unicodedata.normalize(name, text)[before - 1 :], unicodedata.is_normalized(name, text))
        for name in ("NFC", "NFD", "NFKC", "NFKD")
    ]
""")


@settings(max_examples=75)
@given(
    st.integers(505, 512),
    st.text("a\u0301\u0323\u1100\u1161\u11a8\uac00\u0b47\u0b3e\u0f73\uff9e\u304b\ufdfa", max_size=9),
)
def test_text_is_normalized_in_pieces_as_it_is_whole(before, text):
    TWINS.check("forms", before, text)


def test_properties():
    check_alike(
        "from unicodedata import *",
        "name('é'), lookup('EM DASH'), category('1'), numeric('½'), digit('a', [1]), decomposition('é')",
        "east_asian_width('あ'), ucd_3_2_0.category('\\u0221'), ucd_3_2_0.normalize('NFKC', 'ﬁ')",
        "name('\\0')",
        "lookup('none')",
        "category('ab')",
        "normalize('none', 'a')",
    )


def test_endless_marks_and_expansion_end_at_a_limit():
    assert limit_of("from unicodedata import *", "normalize('NFC', '\\u0301\\u0323' * 10**6)") == "memory"
    assert limit_of("from unicodedata import *", "normalize('NFKD', '\\ufdfa' * 10**6)") == "memory"

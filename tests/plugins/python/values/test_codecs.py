"""Encoding and decoding, against CPython."""

from hypothesis import given

from ..expressions import assert_expressions_agree, randoms, seeded
from ..oracle import on_guvm
from .text_calls import SETUP, WRONG, tiny_pieces


@seeded(2)
@given(randoms)
def test_codecs(random):
    expressions = []
    for _ in range(30):
        codec = random.choice(
            ["utf-8", "UTF8", "ascii", "latin-1", "cp1252", "utf-16", "utf_32_be", "utf-8-sig", "no"]
        )
        errors = random.choice(
            ["strict", "ignore", "replace", "backslashreplace", "surrogateescape", "other"]
        )
        text = "".join(random.choices("aaaa\xe9\u20ac\U0001f600", k=random.randrange(1, 9)))
        data = text.encode(codec if codec[:3] == "utf" else "utf-8")[: random.randrange(1, 30)]
        expressions += [f"{text!r}.encode({codec!r}, {errors!r})", f"str({data!r}, {codec!r}, {errors!r})"]
    expressions += [
        f"bytes({source})" for source in (*WRONG, "3", "-1", "[1, 256]", "range(3)", "(x for x in b'ab')")
    ]
    assert_expressions_agree(expressions, SETUP)
    with tiny_pieces():
        assert_expressions_agree(expressions, SETUP)


def test_an_error_in_long_text_has_its_position():
    expressions = [
        "('a' * 20_000 + '\xe9').encode('ascii')",
        "('\u20ac'.encode() * 9000 + b'\\xff').decode()",
    ]
    assert_expressions_agree(expressions, texts=True)


def test_a_host_codec_is_out_of_reach():
    output, _ = on_guvm("try: 'a'.encode('punycode')\nexcept LookupError as error: print(error)")
    assert "guvm leaves out" in output

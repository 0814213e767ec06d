"""Encoding and decoding, against CPython."""

import codecs
import encodings
import pkgutil
from io import StringIO

import pytest
from hypothesis import given

from ..expressions import assert_expressions_agree, randoms, seeded
from ..oracle import MACHINE, assert_agrees, assert_agrees_everywhere, on_guvm
from .text_calls import SETUP, WRONG, tiny_pieces

NAMES = sorted({module.name for module in pkgutil.iter_modules(encodings.__path__)} - {"mbcs", "oem"})
STATEFUL = [
    "utf-8",
    "utf-16",
    "utf_32",
    "utf-7",
    "utf-8-sig",
    "unicode_escape",
    "raw-unicode-escape",
    "ascii",
]
STATEFUL += ["iso2022_jp", "iso2022_kr", "hz", "euc_jis_2004", "big5hkscs", "gb18030", "shift_jis", "cp1252"]
HANDLERS = [
    "strict",
    "ignore",
    "replace",
    "backslashreplace",
    "surrogateescape",
    "xmlcharrefreplace",
    "other",
]
CHARACTERS = "aaab+~\\\xe9\u20ac\U0001f600\u304b\u309a\u4e2d\uac00\xca\u0304"
OWN_HANDLER = """
import _codecs
def mark(error):
    return f"[{error.start}]", error.end
_codecs.register_error("test.mark", mark)
"""


def conversions(random, codec, errors):
    text = "".join(random.choices(CHARACTERS, k=random.randrange(1, 14)))
    try:
        data = text.encode(codec, "replace")
    except (LookupError, UnicodeError):
        data = b"abc-de"
    at = random.randrange(len(data) + 1)
    damaged = data[:at] + random.choice([b"\xff", b"\x81", b""]) + data[at + 1 :]
    damaged = data if codec == "utf-7" and errors == "test.mark" else damaged
    yield f"{text!r}.encode({codec!r}, {errors!r})"
    yield from (f"str({each!r}, {codec!r}, {errors!r})" for each in (data, damaged))


@seeded(1)
@given(randoms)
def test_every_codec(random):
    assert_expressions_agree([each for name in NAMES for each in conversions(random, name, "strict")])
    assert_expressions_agree([f"'a\xe9\u4e2d'.encode({name!r}, 'ignore')" for name in NAMES])


@seeded(3)
@given(randoms)
def test_handlers_whole_and_in_pieces(random):
    pairs = [(name, errors) for name in STATEFUL for errors in (random.choice(HANDLERS), "test.mark")]
    expressions = [each for pair in pairs for each in conversions(random, *pair)]
    assert_expressions_agree(expressions, OWN_HANDLER)
    on_guvm("'a'.encode('cp437')")  # so that there are modules to patch
    with tiny_pieces():
        whole_runs = [each for each in expressions if "encode" not in each or "test.mark" not in each]
        assert_expressions_agree(whole_runs, OWN_HANDLER)


@seeded(3)
@given(randoms)
def test_escapes(random):
    parts = [b"\\", b"\\", b"q", b"x4", b"7", b"1", b"u20ac", b"N{DASH}", b"N{EN DASH}", b"\n", b"a"]
    texts = [b"".join(random.choices(parts, k=random.randrange(9))) for _ in range(25)]
    expressions = [f"{text!r}.decode('unicode_escape', 'replace')" for text in texts]
    expressions += [f"_codecs.escape_decode({text!r})" for text in texts]
    assert_expressions_agree(expressions, "import _codecs\n")
    with tiny_pieces():
        assert_expressions_agree(expressions, "import _codecs\n")


def test_what_bytes_are_made_from():
    sources = (*WRONG, "3", "-1", "[1, 256]", "range(3)", "(x for x in b'ab')", "'a', 'utf-16'")
    assert_expressions_agree(
        [f"{kind}({each})" for each in sources for kind in ("bytes", "bytearray")], SETUP
    )


def test_an_error_in_long_text_has_its_position():
    expressions = [
        "('a' * 20_000 + '\xe9').encode('ascii')",
        "('\u20ac'.encode() * 9000 + b'\\xff').decode()",
        "('\u4e2d'.encode('gbk') * 9000 + b'\\xff').decode('gbk')",
        "'a'.encode('hex')",
    ]
    assert_expressions_agree(expressions, texts=True)


def test_the_functions_of_the_leaf():
    calls = ["utf_8_decode(b'a\\xe2\\x82')", "utf_8_decode(b'a\\xe2', None, True)", "utf_7_decode(b'a+AO')"]
    calls += [
        "utf_16_ex_decode(b'\\xfe\\xff\\0a\\0')",
        "utf_16_ex_decode(b'a\\0')",
        "utf_32_encode('a', None, 1)",
    ]
    calls += ["latin_1_decode(bytearray(b'\\xe9'))", "ascii_encode(b'a')", "escape_encode(b'\\n')"]
    calls += ["charmap_decode(b'\\0\\2', 'replace', 'ab')", "charmap_decode(b'a', None, {97: 'long'})"]
    calls += ["charmap_encode('ab', 'strict', {97: b'xy', 98: 1})", "charmap_encode('a', None, {97: []})"]
    calls += ["charmap_encode('bc', 'ignore', _codecs.charmap_build('ab'))", "readbuffer_encode('\xe9')"]
    assert_expressions_agree([f"_codecs.{call}" for call in calls], "import _codecs\n")


def test_the_standard_handlers_can_be_called():
    assert_agrees("""
import _codecs
errors = []
for attempt in (lambda: "a\\udc80\\udc81b".encode(), lambda: b"a\\xed\\xa0\\x80".decode()):
    try:
        attempt()
    except UnicodeError as error:
        errors.append(error)
for name in "strict ignore replace backslashreplace xmlcharrefreplace surrogateescape surrogatepass".split():
    for error in [*errors, 5]:
        try:
            print(ascii(_codecs.lookup_error(name)(error)))
        except Exception as raised:
            print(type(raised), raised is error)
""")


def test_a_handler_is_saved_with_its_context_and_stays_in_it():
    assert_agrees_everywhere(
        OWN_HANDLER + "for n in range(9): print(('a' * n + '\xe9').encode('ascii', 'test.mark'))"
    )
    assert on_guvm("'\xe9'.encode('ascii', 'test.mark')") == ("", "LookupError")


@pytest.mark.parametrize("result", ["None", "('a',)", "(1, 1)", "('\xe9', 1)", "('a', 9)", "(b'\\xff', -1)"])
def test_what_a_handler_gives_is_checked(result):
    setup = f"import _codecs\n_codecs.register_error('test.result', lambda error: {result})\n"
    assert_expressions_agree(
        ["'\xe9a'.encode('ascii', 'test.result')", "b'\\xffa'.decode('ascii', 'test.result')"], setup
    )


def test_what_the_host_has_registered_is_out_of_reach():
    asked = []
    codecs.register(search := lambda name: asked.append(name))
    codecs.register_error("test.host", lambda error: asked.append(error))
    try:
        for source in (
            "'a'.encode('hosts')",
            "b'a'.decode('aliases')",
            "'\xe9'.encode('ascii', 'test.host')",
        ):
            assert on_guvm(source) == ("", "LookupError")
    finally:
        codecs.unregister(search)
    assert asked == []


def test_no_state_leads_a_decoder_astray():
    source = """
from _multibytecodec import MultibyteCodec, MultibyteIncrementalDecoder
class Decoder(MultibyteIncrementalDecoder):
    codec = MultibyteCodec("iso2022_jp")
decoder = Decoder()
decoder.setstate((b"", 0x7777))
print(decoder.decode(b"ab"))
"""
    MACHINE.context(stdout=(output := StringIO())).run(source)
    assert output.getvalue() == "ab\n"

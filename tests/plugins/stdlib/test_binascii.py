from hypothesis import given, settings
from hypothesis import strategies as st

from .twins import Twins, check_alike, limit_of

TWINS = Twins("""
import binascii

def decode(name, text):
    return attempt(getattr(binascii, name), text)

def long_base64(head, count, tail, strict):
    found = attempt(binascii.a2b_base64, head + b"QUJD" * 49_150 + b"a" * count + tail, strict_mode=strict)
    return (len(found), found[:9], found[-30:]) if type(found) is bytes else found[0]
""")


@settings(max_examples=50)
@given(st.sampled_from(["a2b_base64", "a2b_hex", "a2b_qp", "a2b_uu"]), st.text("aF0=\n !é", max_size=9))
def test_text_is_decoded_as_on_cpython(name, text):
    TWINS.check("decode", name, text)


_ENDS = st.text("aQ=\n", max_size=6).map(str.encode)


@settings(max_examples=50)
@given(_ENDS, st.integers(0, 14), _ENDS, st.booleans())
def test_base64_is_the_same_in_pieces(head, count, tail, strict):
    TWINS.check("long_base64", head, count, tail, strict)


def test_long_data_is_the_same_in_pieces():
    check_alike(
        "from binascii import *\nimport base64, quopri\ndata = bytes(range(251)) * 2001",
        "crc32(data), crc32(bytearray(data), -5), crc_hqx(data, 7), crc32(b2a_base64(data))",
        "[crc32(hexlify(data, ':', size)) for size in (1, 7, -7, 0, 300_000, 10**6)]",
        "unhexlify(hexlify(data)) == base64.decodebytes(base64.encodebytes(data)) == data",
        "quopri.encodestring(data[:300]), b2a_uu(data[:9], backtick=True)",
        "hexlify(b'a', 'ab')",
        "b2a_base64('a')",
        "a2b_hex(1)",
    )


def test_growing_text_ends_at_the_memory_limit():
    assert limit_of("import binascii\ndata = b'a'", "while True: data = binascii.hexlify(data)") == "memory"

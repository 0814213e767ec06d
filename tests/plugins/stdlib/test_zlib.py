import gzip
import zlib
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm

from .twins import MACHINE, Twins, across_snapshots, check_alike, limit_of

DATA = bytes(Random(0).choices(b"abcdefgh \n", k=40_000)) * 2

TWINS = Twins("""
import zlib

def compress(data, size, *options):
    stream = zlib.compressobj(*options)
    parts = [stream.compress(data[at : at + size]) for at in range(0, len(data), size)]
    whole = zlib.compress(data, options[0], options[2])
    return zlib.crc32(b"".join(parts) + stream.flush()), zlib.crc32(whole)

def decompress(data, size, most):
    stream, steps = zlib.decompressobj(), []
    for at in range(0, len(data), size):
        output = stream.decompress(b"" if stream.eof else stream.unconsumed_tail, most)
        tail = b"" if stream.eof else stream.unconsumed_tail
        output += stream.decompress(tail + data[at : at + size], most)
        steps.append((output, stream.eof, stream.unused_data, stream.eof or stream.unconsumed_tail))
    return steps

def attempts(data, size, most):
    return attempt(decompress, data, size, most), attempt(zlib.decompress, data)
""")


@settings(max_examples=10)
@given(
    st.integers(0, 80_000),
    st.integers(900, 80_000),
    st.sampled_from([-1, 1, 9]),
    st.sampled_from([9, 15, -15, 31]),
)
def test_one_block_has_cpythons_bytes(length, size, level, wbits):
    TWINS.check("compress", DATA[:length], size, level, zlib.DEFLATED, wbits)


@settings(max_examples=50)
@given(
    st.integers(0, 200), st.integers(0, 200), st.binary(max_size=3), st.integers(1, 99), st.integers(0, 99)
)
def test_sound_and_damaged_streams_are_read_as_on_cpython(length, cut, extra, size, most):
    TWINS.check("attempts", zlib.compress(DATA[:length])[:cut] + extra, size, most)


def test_dictionaries_and_refusals():
    check_alike(
        "import zlib\nc = zlib.compressobj(zdict=b'hello')\ndata = c.compress(b'hello hello') + c.flush()",
        "data, zlib.decompressobj(zdict=b'hello').decompress(data), zlib.adler32(bytes(10**6))",
        "zlib.decompress(data)",
        "c.compress(b'a')",
        "zlib.compress(b'', 10)",
        "zlib.compressobj(wbits=1)",
        "zlib.decompress(b'', 1)",
    )


def test_a_compressor_goes_on_after_a_snapshot():
    source = """
import zlib
stream, out = zlib.compressobj(1, wbits=31), b""
for times, mode in (1, zlib.Z_NO_FLUSH), (14, zlib.Z_NO_FLUSH), (1, zlib.Z_BLOCK), (1, zlib.Z_FULL_FLUSH):
    out += stream.compress(data * times) + stream.flush(mode)
    pause()
out + stream.compress(data) + stream.copy().flush()
"""
    assert gzip.decompress(across_snapshots(source, data=DATA)) == DATA * 18


@pytest.mark.parametrize("most", [0, 7001])
def test_a_decompressor_goes_on_after_a_snapshot(most):
    source = """
import zlib
stream, out = zlib.decompressobj(), b""
for at in [*range(0, len(data), 5000), len(data)]:
    pause()
    out += stream.decompress(stream.unconsumed_tail + data[at : at + 5000], most)
out + stream.flush(), stream.unused_data
"""
    assert across_snapshots(source, data=zlib.compress(DATA) + b"end", most=most) == (DATA, b"end")


def test_a_gzip_file_is_read_across_a_snapshot():
    source = "import gzip, io\nfile = gzip.open(io.BytesIO(data))\nfile.read(9), pause(), file.read()"
    assert across_snapshots(source, data=gzip.compress(DATA)) == (DATA[:9], None, DATA[9:])


def test_a_long_stream_can_be_saved_only_once_it_has_ended():
    context = MACHINE.context({"data": zlib.compress(bytes(5 << 20), 0)})
    context.run("import zlib\nstream = zlib.decompressobj()\nstream.decompress(data[:-9])\ndata = data[-9:]")
    with pytest.raises(guvm.SnapshotError, match="part-way through a stream"):
        context.snapshot()
    context.run("stream.decompress(data)")
    assert MACHINE.restore(context.snapshot()).run("stream.eof") is True


BOMB = """
import zlib
stream = zlib.compressobj(wbits=-15)
bomb = (stream.compress(bytes(1 << 20)) + stream.flush(zlib.Z_FULL_FLUSH)) * 4000
"""


@pytest.mark.parametrize("call", ["zlib.decompress(bomb, -15)", "zlib.decompressobj(-15).decompress(bomb)"])
def test_a_bomb_ends_at_a_limit(call):
    assert limit_of(BOMB, call) == "memory"
    assert limit_of(BOMB, call, memory="1GB", fuel=100_000) == "fuel"

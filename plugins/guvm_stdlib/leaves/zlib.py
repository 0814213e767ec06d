"""`zlib`. Its streams are in `deflating.py` and `inflating.py`."""

from __future__ import annotations

import zlib
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import METERED, Table, bytes_of, error, is_bytes_like, read_script

from . import deflating, inflating
from .binascii import checksum
from .pieces import fixed_int

TABLE = Table("zlib", plugin="stdlib")
ERROR = TABLE.exception("error", Exception)
deflating.declare(TABLE.type("Compress", deflating.Compress, visible=False), ERROR)
inflating.declare(TABLE.type("Decompress", inflating.Decompress, visible=False), ERROR)

TABLE.members |= {name: getattr(zlib, name) for name in dir(zlib) if name.startswith(("Z_", "DEF", "MAX_"))}
# The release whose interface this has. The host's own would tell of the host.
TABLE.members |= {"ZLIB_VERSION": "1.2.13", "ZLIB_RUNTIME_VERSION": "1.2.13"}

TABLE.function(METERED, "crc32")(lambda handle, data, value=0, /: checksum(handle, zlib.crc32, data, value))
TABLE.function(METERED, "adler32")(
    lambda handle, data, value=1, /: checksum(handle, zlib.adler32, data, value)
)


@TABLE.function(METERED)
def compress(handle: Handle, data: Any, /, level: Any = -1, wbits: Any = zlib.MAX_WBITS) -> bytes:
    data, level, wbits = bytes_of(handle, data), fixed_int(handle, level, 32), fixed_int(handle, wbits, 32)
    try:
        state = zlib.compressobj(level, wbits=wbits)
    except ValueError:
        raise error(ERROR, "Bad compression level") from None
    return deflating.deflate(handle, state, data, level, zlib.Z_FINISH)


@TABLE.function(METERED)
def decompress(
    handle: Handle, data: Any, /, wbits: Any = zlib.MAX_WBITS, bufsize: Any = zlib.DEF_BUF_SIZE
) -> bytes:
    data, wbits = bytes_of(handle, data), fixed_int(handle, wbits, 32)
    if fixed_int(handle, bufsize) < 0:
        raise ValueError("bufsize must be non-negative")
    try:
        state = zlib.decompressobj(wbits)
    except ValueError:
        raise error(ERROR, "Error -2 while preparing to decompress data: inconsistent stream state") from None
    try:
        output, _ = inflating.inflate(handle, state, data)
    except zlib.error as problem:
        raise error(ERROR, str(problem)) from None
    if not state.eof:
        raise error(ERROR, "Error -5 while decompressing data: incomplete or truncated stream")
    return output


@TABLE.function(METERED)
def compressobj(
    handle: Handle,
    /,
    level: Any = -1,
    method: Any = zlib.DEFLATED,
    wbits: Any = zlib.MAX_WBITS,
    memLevel: Any = zlib.DEF_MEM_LEVEL,
    strategy: Any = zlib.Z_DEFAULT_STRATEGY,
    zdict: Any = b"",
) -> deflating.Compress:
    options = [fixed_int(handle, each, 32) for each in (level, method, wbits, memLevel, strategy)]
    return deflating.begin(handle, options, bytes_of(handle, zdict))


@TABLE.function(METERED)
def decompressobj(handle: Handle, /, wbits: Any = zlib.MAX_WBITS, zdict: Any = b"") -> inflating.Decompress:
    if not is_bytes_like(zdict):
        raise TypeError("zdict argument must support the buffer protocol")
    return inflating.begin(handle, fixed_int(handle, wbits, 32), bytes_of(handle, zdict))


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

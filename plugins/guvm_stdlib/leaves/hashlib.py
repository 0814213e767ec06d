"""`_hashlib`: the algorithms that every Python has, HMAC and PBKDF2."""

from __future__ import annotations

import hmac
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import (
    FREE,
    METERED,
    MISSING,
    Table,
    bytes_of,
    is_bytes_like,
    pay_scan,
    pay_text,
    read_script,
    type_name,
)

from .hashes import MAKERS, Hash, declare, feed, started
from .pieces import fixed_int, pieces, require_at_most

TABLE = Table("_hashlib", plugin="stdlib")
UNSUPPORTED = TABLE.exception("UnsupportedDigestmodError", ValueError)

MAX_DIGEST = 8 << 20
_ROUNDS = 256
_ALIASES = {name.replace("_", ""): name for name in MAKERS}
_INNER, _OUTER = (bytes(byte ^ mask for byte in range(256)) for mask in (0x36, 0x5C))


class ExtendableHash(Hash):
    __slots__ = ()


HASH = TABLE.type("HASH", Hash)
HASHXOF = TABLE.type("HASHXOF", ExtendableHash)
declare(HASH, lambda name: not name.startswith("shake"))
declare(HASHXOF, lambda name: name.startswith("shake"), extendable=True)


@HASHXOF.method(METERED)
def digest(handle: Handle, self: Hash, /, length: Any) -> bytes:
    if (length := fixed_int(handle, length)) < 0:
        raise ValueError("negative digest length")
    require_at_most(length, MAX_DIGEST, "the digest")
    pay_text(handle, 3 * length, ascii=True)
    pay_scan(handle, 2 * length)
    return bytes(self.state.digest(length))


HASHXOF.method(METERED, "hexdigest")(
    lambda handle, self, /, length: digest.function(handle, self, length).hex()
)


def _algorithm(name: Any) -> str:
    if not isinstance(name, str):
        raise TypeError("name must be a string")
    name = str.__getitem__(name, slice(200))
    if (found := _ALIASES.get(name.lower().replace("-", "").replace("_", ""))) is None:
        raise ValueError(f"unsupported hash type {name}")
    return found


def _offer(name: str) -> Any:
    kind, make = ExtendableHash if name.startswith("shake") else Hash, MAKERS[name]

    def construct(
        handle: Handle, /, data: Any = MISSING, *, usedforsecurity: Any = True, string: Any = MISSING
    ) -> Hash:
        if type(data) is bytes and len(data) < 256 and string is MISSING:
            return kind(make(data), data)
        return started(handle, kind(make()), data, string)

    TABLE.function(METERED, f"openssl_{name}")(construct)
    return construct


_CONSTRUCTORS = {name: _offer(name) for name in MAKERS}


@TABLE.function(METERED)
def new(
    handle: Handle, /, name: Any, data: Any = MISSING, *, usedforsecurity: Any = True, string: Any = MISSING
) -> Any:
    return _CONSTRUCTORS[_algorithm(name)](handle, data, string=string)


@TABLE.function(METERED)
def pbkdf2_hmac(
    handle: Handle, /, hash_name: Any, password: Any, salt: Any, iterations: Any, dklen: Any = None
) -> bytes:
    make, key, salt = MAKERS[_algorithm(hash_name)], bytes_of(handle, password), bytes_of(handle, salt)
    inner, outer, rounds = make(), make(), fixed_int(handle, iterations, 32)
    length = inner.digest_size if dklen is None else fixed_int(handle, dklen, 32)
    if not inner.digest_size:
        raise ValueError(f"unsupported hash type {inner.name}")
    if rounds < 1 or length < 1:
        raise ValueError(f"{'iteration value' if rounds < 1 else 'key length'} must be greater than 0.")
    handle.reserve(2 * length)
    key = feed(handle, make(), key).digest() if len(key) > inner.block_size else key
    inner.update(key.ljust(inner.block_size, b"\0").translate(_INNER))
    outer.update(key.ljust(inner.block_size, b"\0").translate(_OUTER))
    salted, derived = feed(handle, inner.copy(), salt), bytearray()
    while len(derived) < length:
        start, last, total = salted, (len(derived) // inner.digest_size + 1).to_bytes(4), 0
        for done in range(0, rounds, _ROUNDS):
            handle.charge(2 * (count := min(rounds - done, _ROUNDS)))
            for _ in range(count):
                first, second, start = start.copy(), outer.copy(), inner
                first.update(last)
                second.update(first.digest())
                total ^= int.from_bytes(last := second.digest())
        derived += total.to_bytes(inner.digest_size)
    return bytes(derived[:length])


@TABLE.function(METERED)
def compare_digest(handle: Handle, a: Any, b: Any, /) -> bool:
    if isinstance(a, str) and isinstance(b, str):
        if not (str.isascii(a) and str.isascii(b)):
            raise TypeError("comparing strings with non-ASCII characters is not supported")
        pay_text(handle, len(a) + len(b), ascii=True)
        a, b = str.encode(a), str.encode(b)
    elif not is_bytes_like(a) and not is_bytes_like(b):
        kinds = f"{type_name(a)!r} and {type_name(b)!r}"
        raise TypeError(f"unsupported operand types(s) or combination of types: {kinds}")
    a, b = bytes_of(handle, a), bytes_of(handle, b)
    # Neither the time nor the fuel may tell where they differ.
    same = [*map(hmac.compare_digest, pieces(handle, a if len(a) == len(b) else b), pieces(handle, b))]
    return all(same) and len(a) == len(b)


TABLE.function(FREE, "get_fips_mode", calls=False)(lambda handle: 0)
TABLE.members |= {"openssl_md_meth_names": frozenset(MAKERS), "_INNER": _INNER, "_OUTER": _OUTER}


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

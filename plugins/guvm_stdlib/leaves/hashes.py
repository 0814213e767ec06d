"""The hash objects of `_hashlib` and `_blake2`.

CPython cannot save one, so each keeps its input, up to `MAX_REPLAY` bytes, and a restore hashes that again.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from typing import Any

from attrs import define

from guvm import LimitError
from guvm.plugin import Handle
from guvm_python.extend import FREE, METERED, MISSING, DeclaredType, bytes_of, is_bytes_like, pay_text

from .pieces import MAX_REPLAY, decoded, encoded, pieces

MAKERS: dict[str, Callable[..., Any]] = {
    name: getattr(hashlib, name) for name in sorted(hashlib.algorithms_guaranteed)
}


@define(eq=False)
class Hash:
    state: Any
    #: All that it has been given, or `None` once that is too much to keep.
    given: bytes | bytearray | None = b""
    #: The keywords that `state` was made with.
    options: tuple[tuple[str, Any], ...] = ()
    #: Its digest, if that has been read since its last input. It is all that a snapshot has of a long hash.
    result: bytes | None = None
    #: It was restored from only that.
    sealed: bool = False


def hashable(handle: Handle, data: Any) -> bytes:
    if type(data) is bytes:
        return data
    if isinstance(data, str):
        raise TypeError("Strings must be encoded before hashing")
    if not is_bytes_like(data):
        raise TypeError("object supporting the buffer API required")
    return bytes_of(handle, data)


def feed(handle: Handle, state: Any, data: bytes) -> Any:
    for piece in pieces(handle, data, 2):
        state.update(piece)
    return state


def update(handle: Handle, self: Hash, data: Any, /) -> None:
    data = hashable(handle, data)
    if self.sealed:
        raise LimitError(f"a hash of over {MAX_REPLAY:,} bytes cannot go on after a snapshot", "memory")
    given = self.given if self.given is not None and len(self.given) + len(data) <= MAX_REPLAY else None
    if len(data) < 256:
        self.state.update(data)
    else:  # on a copy, so that a limit leaves it as it was
        handle.reserve(0 if given is None else len(data))
        self.state = feed(handle, self.state.copy(), data)
    if given is not None:
        given = bytearray(given) if given and type(given) is bytes else given
        given += data
    self.given, self.result = given, None


def started(handle: Handle, made: Hash, data: Any, string: Any = MISSING) -> Hash:
    if string is not MISSING and data is not MISSING:
        raise TypeError("'data' and 'string' are mutually exclusive")
    if (data := string if data is MISSING else data) is not MISSING:
        update(handle, made, data)
    return made


def _digest(handle: Handle, self: Hash, /) -> bytes:
    if self.result is None:
        self.result = self.state.digest()
    return self.result


def _copy(handle: Handle, self: Hash, /) -> Hash:
    pay_text(handle, len(self.given) if type(self.given) is bytearray else 0, ascii=True)
    given = None if self.given is None else bytes(self.given)
    return type(self)(self.state.copy(), given, self.options, self.result, self.sealed)


def _encode(self: Hash) -> list[Any]:
    if (kept := self.result if self.given is None else self.given) is None:
        raise ValueError(f"an unfinished hash of over {MAX_REPLAY:,} bytes cannot be saved")
    options = {name: encoded(value) if type(value) is bytes else value for name, value in self.options}
    return [self.state.name, options, self.given is None, encoded(kept)]


def declare(kind: DeclaredType, accepts: Callable[[str], bool], extendable: bool = False) -> None:
    """Give a type what all hashes have. `accepts` tells the names of its algorithms."""

    def decode(data: Any) -> Any:
        name, options, sealed, kept = data
        if name not in MAKERS or not accepts(name) or (sealed and extendable):
            raise ValueError("expected the name of a hash")
        options = {key: decoded(each) if type(each) is str else each for key, each in dict(options).items()}
        try:
            state = MAKERS[name](b"" if sealed else decoded(kept), **options)
        except OverflowError as problem:
            raise ValueError(problem) from None
        given, result = (None, decoded(kept)) if sealed else (decoded(kept), None)
        return kind.python_types[0](state, given, (*options.items(),), result, bool(sealed))

    def refuse(handle: Handle, self: Hash, /) -> None:
        raise TypeError(f"cannot pickle '{kind.module}.{kind.name}' object")

    kind.method(METERED, "update")(update)
    kind.method(METERED, "copy", calls=False)(_copy)
    kind.method(FREE, "__reduce__", calls=False)(refuse)
    kind.getter(FREE, "name")(lambda handle, self: self.state.name)
    kind.getter(FREE, "digest_size")(lambda handle, self: self.state.digest_size)
    kind.getter(FREE, "block_size")(lambda handle, self: self.state.block_size)
    if not extendable:
        kind.method(FREE, "digest", calls=False)(_digest)
        kind.method(FREE, "hexdigest", calls=False)(lambda handle, self, /: _digest(handle, self).hex())
    kind.describe(encode=_encode, decode=decode, size=lambda self: 600 + len(self.given or b""))

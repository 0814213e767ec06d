"""`_blake2`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import METERED, MISSING, Table, bytes_of, index_of, truth

from .hashes import MAKERS, Hash, declare, started

TABLE = Table("_blake2", plugin="stdlib")

_NUMBERS = ("digest_size", "fanout", "depth", "leaf_size", "node_offset", "node_depth", "inner_size")
_READERS: dict[str, Any] = {
    **dict.fromkeys(_NUMBERS, index_of),
    **dict.fromkeys(("key", "salt", "person"), bytes_of),
    **dict.fromkeys(("last_node", "usedforsecurity"), truth),
}


def _offer(name: str) -> None:
    python_type = type(name, (Hash,), {"__slots__": ()})
    kind = TABLE.type(name, python_type)
    declare(kind, name.__eq__)
    for constant in ("SALT_SIZE", "PERSON_SIZE", "MAX_KEY_SIZE", "MAX_DIGEST_SIZE"):
        kind.define(constant, getattr(MAKERS[name], constant))

    @kind.construct(METERED)
    def new(handle: Handle, /, data: Any = MISSING, *, string: Any = MISSING, **given: Any) -> Hash:
        if (unknown := next((key for key in given if key not in _READERS), None)) is not None:
            raise TypeError(f"{unknown[:200]!r} is an invalid keyword argument for {name}()")
        options = {key: _READERS[key](handle, value) for key, value in given.items()}
        return started(handle, python_type(MAKERS[name](**options), b"", (*options.items(),)), data, string)


_offer("blake2b")
_offer("blake2s")


def exports() -> Exports:
    return TABLE.exports()

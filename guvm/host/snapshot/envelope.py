"""The bytes of a snapshot: a line with the version and the checksum, a manifest, then lines of rows."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from typing import Any, TypeVar

from attrs import frozen

from ...core.errors import Error, Failure, SnapshotError, describe

T = TypeVar("T")

MAGIC = b"guvm-snapshot "
VERSION = 3
MAX_NESTING = 32  # Python's JSON parser recurses
MAX_DIGITS = 640  # and takes quadratic time over a long number

_HEADER = re.compile(MAGIC + rb"([1-9][0-9]{0,8}) (?:([0-9a-f]{64})\n)?")
_WINDOW = 1 << 20
_OUTLINE = bytes.maketrans(b"{}123456789", b"[]000000000")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]"))


@frozen
class Manifest:
    """What a snapshot asks of the machine that restores it, and the context's counters."""

    machine: str
    truthiness: str
    #: By plugin: the version of what it stores.
    plugins: dict[str, int]
    #: The installed plugins that the host added by name.
    added: list[str]
    ordinal: int
    fuel: int
    #: How many calls have waited for the host.
    calls: int
    #: By plugin: the earlier version that the context began under, where it still uses modules of that one.
    began: dict[str, int]


def _checksum(version: int) -> Any:
    """It covers the version from 3 on, since one changed bit makes a 3 of a 1 or a 2."""
    return sha256(b"%d\n" % version if version >= 3 else b"")


def seal(version: int, lines: Sequence[bytes]) -> bytes:
    checksum = _checksum(version)
    for line in lines:
        checksum.update(line)
    return b"".join([b"%s%d %s\n" % (MAGIC, version, checksum.hexdigest().encode()), *lines])


def unseal(snapshot: bytes) -> Iterator[bytes]:
    """The lines after the first, once that has vouched for them."""
    if not isinstance(snapshot, bytes | bytearray | memoryview):
        raise SnapshotError(f"a snapshot is bytes, not a {type(snapshot).__name__}")
    snapshot = bytes(snapshot)
    header = _HEADER.match(snapshot)
    if not snapshot.startswith(MAGIC):
        raise SnapshotError("this is not a guvm snapshot")
    if header and int(header[1]) > VERSION:
        raise SnapshotError(
            f"the snapshot has format version {int(header[1])}, which is newer than the version "
            f"{VERSION} that this guvm reads; upgrade guvm"
        )
    checksum = _checksum(int(header[1]) if header else 0)
    checksum.update(memoryview(snapshot)[header.end() if header else 0 :])
    if not header or header[2] != checksum.hexdigest().encode():
        raise SnapshotError("the snapshot is cut short or altered: its checksum does not match")
    start = header.end()
    while start < len(snapshot):
        end = snapshot.find(b"\n", start) + 1 or len(snapshot)
        yield snapshot[start:end]
        start = end


def format_line(data: Any) -> bytes:
    # Escapes would not do: a parser joins two neighbouring surrogates into one character.
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    line = text.encode("utf-8", "surrogatepass") + b"\n"
    survey(line)  # what cannot be read back must fail now, while the context still exists
    return line


def survey(line: bytes) -> int:
    """How many arrays and objects a line holds. `ValueError` if it is not safe to parse."""
    bare = line.replace(b"\\\\", b"").replace(b'\\"', b"")
    outline, quotes = bytearray(), 0
    for start in range(0, len(bare), _WINDOW):
        pieces = bare[start : start + _WINDOW].split(b'"')
        outline += b"".join(pieces[quotes % 2 :: 2]).translate(_OUTLINE)
        quotes += len(pieces) - 1
    if b"0" * (MAX_DIGITS + 1) in outline:
        raise ValueError(f"a number has more than {MAX_DIGITS} digits")
    brackets = outline.translate(None, _NOT_BRACKETS)
    count = len(brackets) // 2
    for _ in range(MAX_NESTING):
        brackets = brackets.replace(b"[]", b"")
    if brackets:
        raise ValueError(f"brackets do not match, or nest more than {MAX_NESTING} deep")
    return count


def parse_line(line: bytes, most: float) -> Any:
    """Empty arrays take twenty times their text, so a line may hold only `most` of them."""
    if survey(line) > most:
        raise ValueError("a line holds more than the memory limit allows")
    return json.loads(line.decode("utf-8", "surrogatepass"))


def read_manifest(lines: Iterator[bytes]) -> Manifest:
    data = expect(dict, parse_line(next(lines, b"null"), 1000), "the manifest")
    plugins = expect(dict, data.get("plugins"), "the table of plugins")
    return Manifest(
        expect(str, data.get("machine"), "the machine's name"),
        expect(str, data.get("truthiness"), "the truthiness rule"),
        {name: natural(version, "a plugin's version") for name, version in plugins.items()},
        [expect(str, name, "a plugin's name") for name in expect(list, data.get("added"), "`added`")],
        natural(data.get("ordinal"), "the next ordinal"),
        natural(data.get("fuel"), "the fuel used"),
        natural(data.get("calls", 0), "the number of calls"),
        {
            name: natural(version, "a version")
            for name, version in expect(dict, data.get("began", {}), "`began`").items()
        },
    )


def manifest_of(snapshot: bytes) -> Manifest:
    """For a tool that has yet to assemble the machine."""
    with distrust():
        return read_manifest(unseal(snapshot))


def expect(kind: type[T], data: Any, what: str) -> T:
    if type(data) is not kind:
        raise ValueError(f"{what} must be a {kind.__name__}, not a {type(data).__name__}")
    return data


def natural(data: Any, what: str, below: int = 1 << 62) -> int:
    if type(data) is not int or not 0 <= data < below:
        raise ValueError(f"{what} is out of range")
    return data


def pick(table: Sequence[T], number: Any) -> T:
    """What a row refers to. It must be defined already, so nothing can be its own ancestor."""
    if type(number) is not int or not 0 <= number < len(table):
        raise ValueError("a row refers to something that no earlier row defines")
    return table[number]


def reason(error: Exception) -> str:
    """An exception's message, kept short because it may quote the snapshot."""
    plain = isinstance(error, ValueError | Error | Failure)
    return (str(error) if plain else describe(error))[:300]


def lacks(part: str) -> SnapshotError:
    return SnapshotError(f"the snapshot needs {part}, which this machine lacks")


def refused(part: str, error: Exception) -> SnapshotError:
    return SnapshotError(f"the snapshot is not valid: {part} refuses its data: {reason(error)}")


@contextmanager
def distrust() -> Iterator[None]:
    """Whatever goes wrong with untrusted data, in guvm or in a plugin, is the snapshot's fault."""
    try:
        yield
    except SnapshotError:
        raise
    except MemoryError:
        raise SnapshotError("the snapshot needs more memory than the process has") from None
    except Exception as error:
        raise SnapshotError(f"the snapshot is not valid: {reason(error)}") from error

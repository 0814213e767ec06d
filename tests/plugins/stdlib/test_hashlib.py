import hashlib

import pytest

import guvm

from .twins import across_snapshots, check_alike, limit_of


def test_every_algorithm():
    setup = """
import hashlib, hmac, io, secrets, uuid
def read(made):
    made.update(bytearray(b"b" * 300_000))
    other = made.copy()
    other.update(b"c")
    length = [] if made.digest_size else [9]
    return made.name, made.block_size, made.hexdigest(*length), other.digest(*length)
names = sorted(hashlib.algorithms_guaranteed)
fixed = [name for name in names if "shake" not in name]
"""
    check_alike(
        setup,
        "[read(getattr(hashlib, name)(b'a')) for name in names]",
        "read(hashlib.new('SHA-256')), read(hashlib.blake2s(key=b'k', digest_size=5, person=b'p'))",
        "[read(hmac.new(b'k' * size, b'm', name)) for name in fixed for size in (3, 200)]",
        "hmac.digest(b'k', b'm', hashlib.sha1), hmac.new(b'k', digestmod=hashlib.blake2b).digest()",
        "[hashlib.pbkdf2_hmac(name, b'p' * 99, b's', 300, 70) for name in ('sha1', 'sha512', 'sha3_256')]",
        "[hmac.compare_digest(a, b) for a, b in [('a', 'a'), (b'a', b'ab'), (b'', b'a'), (b'a', b'')]]",
        "hashlib.file_digest(io.BytesIO(b'a'), 'md5').digest(), uuid.uuid5(uuid.NAMESPACE_DNS, 'a')",
        "uuid.uuid4().version, uuid.uuid1().version, len(secrets.token_urlsafe()), secrets.randbelow(1)",
        "hashlib.sha1('a')",
        "hashlib.new('none')",
        "hashlib.blake2b(digest_size=99)",
        "hashlib.pbkdf2_hmac('sha1', b'', b'', 0)",
    )


def test_hashes_go_on_after_a_snapshot():
    source = """
import hashlib, hmac
made = [hashlib.sha256(b"a"), hashlib.blake2b(b"a", key=b"k"), hmac.new(b"k", b"a", "md5")]
made.append(hashlib.shake_128(b"a"))
for part in (b"b", b"c" * 999):
    pause()
    for each in made:
        each.update(part)
[each.digest() for each in made[:3]], made[3].digest(5)
"""
    exec(source.replace("\n[each", "\nresult = [each"), names := {"pause": lambda: None})
    assert across_snapshots(source) == names["result"]


LONG = "import hashlib\nmade = hashlib.sha1()\nfor _ in range(20): made.update(bytes(1 << 20))\n"


def test_a_long_hash_keeps_only_its_digest():
    wanted = hashlib.sha1(bytes(20 << 20)).digest()
    assert guvm.assemble("python", limits=guvm.Limits(memory="12MB")).run(LONG + "made.digest()") == wanted
    assert across_snapshots(LONG + "made.digest()\npause()\nmade.digest()") == wanted
    with pytest.raises(guvm.SnapshotError, match="unfinished hash"):
        across_snapshots(LONG + "pause()")
    with pytest.raises(guvm.LimitError, match="cannot go on after a snapshot"):
        across_snapshots(LONG + "made.digest()\npause()\nmade.update(b'a')")


@pytest.mark.parametrize(
    ("call", "limit"),
    [
        ("pbkdf2_hmac('sha256', b'p', b's', 2**31 - 1)", "fuel"),
        ("pbkdf2_hmac('sha256', b'p', b's', 1, 2**31 - 1)", "memory"),
        ("shake_256().digest(2**40)", "memory"),
    ],
)
def test_endless_work_ends_at_a_limit(call, limit):
    assert limit_of("from hashlib import *", call, fuel=100_000) == limit

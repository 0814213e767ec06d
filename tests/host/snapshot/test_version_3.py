"""The kept snapshot of format version 3. It is of the script beside it, which waits for `approve`."""

import pytest

import guvm
from tests.support import ROOT

KEPT = (ROOT / "tests/snapshots/version-3/python.snapshot").read_bytes()


def test_it_opens_and_finishes(engine):
    context = guvm.assemble("python", functions={"approve": guvm.external(1)}, engine=engine).restore(KEPT)
    assert context.snapshot().startswith(b"guvm-snapshot 3 ")
    context.reply(21)
    assert context.resume() == guvm.Done(((7, 8), 42, 3))


def test_the_checksum_covers_the_version():
    with pytest.raises(guvm.SnapshotError, match="checksum"):
        guvm.assemble("python").restore(KEPT.replace(b" 3 ", b" 2 ", 1))

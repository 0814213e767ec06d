"""`guvm resume`."""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import ExitStack, nullcontext

from ..core.errors import SnapshotError
from ..host.snapshot import MAGIC, manifest_of
from .loading import machine_for
from .runner import Runner


def main(options: Namespace) -> int:
    snapshot = read_state(options.state)
    with ExitStack() as stack:
        try:
            manifest = manifest_of(snapshot)
            if not options.config:  # a configuration says which plugins are allowed; a state cannot add any
                options.plugin = [*manifest.added, *(options.plugin or ())]
            machine = machine_for(options, "", manifest.machine)
            runner = stack.enter_context(Runner(machine, options, keep=[options.config]))
            context = runner.place.restore(snapshot, stdin=runner.stdin)
            if not runner.tools.is_paused(context):
                raise SnapshotError("it holds no paused program")
        except SnapshotError as error:
            raise SnapshotError(f"cannot resume {options.state}: {error.message}") from None
        del snapshot  # it can be as large as the context
        return runner.carry_on(context)


def read_state(path: str) -> bytes:
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            start = file.read(len(MAGIC))
            return start + file.read() if start == MAGIC else start  # some other file may have no end
    except OSError as error:
        raise SnapshotError(f"cannot read {path}: {error.strerror}") from None

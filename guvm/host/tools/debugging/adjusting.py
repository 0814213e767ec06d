"""Changing a context that a host has made, before it runs under the debugger."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TextIO

from attrs import evolve

from ....core.errors import ConfigError
from ....engines import reference
from ....engines.memory import Memory
from ....engines.meter import Meter
from ...context import Context
from ...snapshot import load
from ...surroundings import surround


def load_into(context: Context, snapshot: bytes) -> None:
    """Like `Machine.restore`, but the host's functions may refer to this very context."""
    if context._resumable.live:
        raise ConfigError("the host's context has a run of its own, so it cannot take the snapshot's")
    context._resumable.carried = load(context._run, snapshot)
    surround(context._run, None, None, None, None)


def adjust(
    context: Context,
    limits: Mapping[str, Any],
    engine: str | None,
    stdin: TextIO | None,
    files: Mapping[str, Any],
    arguments: Sequence[str] | None,
) -> None:
    """Put these in place of the host's own choices."""
    run = context._run
    if limits:
        run.limits = evolve(run.limits, **limits)
        run.depth = run.depth if run.limits.depth is None else run.limits.depth
        Meter.__init__(run.meter, run.limits)
        Memory.__init__(run.memory, run.limits.memory, run.meter, run._measure)
    if engine not in (None, "reference", context._machine.engine):
        raise ConfigError(f"the host's context cannot change to the engine {engine!r}")
    run.engine = reference.execute if engine == "reference" else run.engine
    run.streams.stdin = stdin or run.streams.stdin
    surround(run, files or None, run.surroundings.clock, None, arguments)

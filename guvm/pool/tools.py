"""What the command line does with a context, for one of a pool. `host.tools.running` has the originals."""

from __future__ import annotations

from math import inf

from ..host.state import READ
from .context import PoolContext


def start(context: PoolContext, content: bytes, name: str) -> None:
    """The source is parsed in the worker."""
    context._start(content, name)


def is_paused(context: PoolContext) -> bool:
    return bool(context._ask(READ, bool, "tool", "is_paused", ()))


def advance(context: PoolContext, fuel: float = inf) -> bool:
    return bool(context._resumed(bool, "tool", "advance", (fuel,)))

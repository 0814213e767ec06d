"""The machine's state as `guvm trace` shows it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from guvm.plugin import View

from .environments import bindings

_MOST = 50  # items shown of each part


def show_state(view: View) -> str:
    """`[S | T | V]`, with the top of the stack and the newest line of the trace first."""
    stack, environment, trace = map(view.read, view.note)
    variables = reversed(bindings(environment).items())
    parts = (
        map(view.show, reversed(stack)),
        (f'"{line}"' for line in reversed(trace)),
        (f"({name} -> {view.show(value)})" for name, value in variables),
    )
    return f"[{' | '.join(map(_chain, parts))}]"


def _chain(items: Iterable[str]) -> str:
    shown = list(islice(items, _MOST + 1))
    return " :: ".join([*shown[:_MOST], "..." if len(shown) > _MOST else "\u03f5"])

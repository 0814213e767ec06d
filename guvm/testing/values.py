"""Values through conversion and encoding."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..host.machine import Machine
from ..host.tools.running import text_of_global
from .likeness import alike


def check_values(machine: Machine, values: Iterable[Any]) -> None:
    """Each host value must come back equal from a script's globals and from a snapshot, and keep its text."""
    for value in values:
        context = machine.context({"value": value})
        restored = machine.restore(context.snapshot())
        texts = set()
        for route, holder in (("conversion", context), ("a snapshot", restored)):
            back = holder.globals["value"]
            if type(back) is not type(value) or (back != value and not alike(back, value)):
                raise AssertionError(f"{value!r} came back from {route} as {back!r}")
            texts.add(text_of_global(holder, "value"))
        if len(texts) > 1:
            raise AssertionError(f"a snapshot changed the text of {value!r}: {sorted(texts)}")

"""Values through conversion and encoding."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..host.machine import Machine


def check_values(machine: Machine[Any, Any, Any], values: Iterable[Any]) -> None:
    """Each host value must come back equal from a script's globals and from a snapshot, and keep its text."""
    for value in values:
        context = machine.context({"value": value})
        restored = machine.restore(context.snapshot())
        texts = set()
        for route, holder in (("conversion", context), ("a snapshot", restored)):
            back = holder.globals["value"]
            if type(back) is not type(value) or (back != value and repr(back) != repr(value)):
                raise AssertionError(f"{value!r} came back from {route} as {back!r}")
            texts.add(holder._run.handle.show(holder._run.context.variables()["value"]))
        if len(texts) > 1:
            raise AssertionError(f"a snapshot changed the text of {value!r}: {sorted(texts)}")

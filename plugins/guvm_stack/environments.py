"""Persistent environments: a short dict of the latest bindings, over ever larger dicts of older ones.

Binding copies only the short one. Each layer is over twice the size of the one above it, so a lookup
visits a few at most, and a name that is bound again and again takes no more room.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

from guvm.plugin import Handle

Environment: TypeAlias = dict[str, Any]

#: The key of the next layer. No symbol is empty.
OLDER = ""
#: A top layer with fewer entries than this is copied free of charge, so fast paths may cover it.
SHORT = 20

_MOST_LAYERS = 64  # more than doubling can reach; a snapshot may hold a ring of them


def layers(environment: Environment) -> Iterator[Environment]:
    """Newest first."""
    for _ in range(_MOST_LAYERS):
        yield environment
        if OLDER not in environment:
            return
        environment = environment[OLDER]


def extend(handle: Handle, environment: Environment, name: str, value: Any) -> Environment:
    if len(environment) < SHORT:
        return {**environment, name: value}
    merged: Environment = {}
    for layer in layers(environment):
        if merged and len(layer) > 2 * len(merged):
            break
        if merged:
            size = len(layer) + len(merged)
            handle.charge(size >> 5)
            handle.reserve(40 * size)
            older, merged = layer.get(OLDER), {**layer, **merged}
            if older is None:
                del merged[OLDER]
            else:
                merged[OLDER] = older
        else:
            merged = layer
    return {OLDER: merged, name: value}


def bindings(environment: Environment) -> Environment:
    """The bindings in force, as one dict."""
    found: Environment = {}
    for layer in reversed(list(layers(environment))):
        found |= layer
    found.pop(OLDER, None)
    return found

"""The Python that a program would be compiled to, for `guvm dis`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...core.builtins import Builtin
from ...core.context import Image, global_name
from ...core.errors import NOTHING
from ...core.parts import Parts
from ...core.verifier import Body
from .budget import MOST_SLOTS
from .passes import ALL
from .sites import Stop
from .translation import Listing, Shape
from .translator.region import Region
from .translator.translate import write

_LONGEST = 60  # characters of a constant


def python_listing(image: Image, parts: Parts[Any, Any, Any]) -> Iterator[tuple[int | None, str]]:
    """Each line with its instruction. A site that has not run yet guesses its first fast path."""
    builtins = {id(found.function): found for found in parts.builtins.values()}
    for header, body in image.program.bodies.items():
        whole = body.checkpoints[header] == header and body.local + body.scoped <= MOST_SLOTS
        shapes = (Shape.GENERATOR, Shape.RESUMED) if body.coroutine else (Shape.FUNCTION, Shape.FRAGMENT)
        listing = write(Region(image, body, header, shapes[not whole], parts, ALL))
        lines = listing.readable().splitlines()
        yield header, lines[0]
        for line, site in zip(lines[1:], listing.sites[1:], strict=True):
            yield None if site is None else site.inlined[0].pc if site.inlined else site.pc, line
        if any(site and site.stop is Stop.CONTINUE for site in listing.sites):
            yield None, "# This function is long. Each further part of it is compiled once it is hot."
        yield from ((None, f"# {line}") for line in _legend(listing, image, builtins))
        yield None, ""


def _legend(listing: Listing, image: Image, builtins: dict[int, Builtin[Any, Any, Any]]) -> Iterator[str]:
    for name, key in listing.keys.items():
        yield f"{name} is the global {_clipped(repr(global_name(key)))}"
    for name, value in listing.objects.items():
        if name != getattr(value, "__name__", None):
            yield f"{name} is {_described(value, image, builtins)}"


def _described(value: Any, image: Image, builtins: dict[int, Builtin[Any, Any, Any]]) -> str:
    found = value if type(value) is Builtin else builtins.get(id(value))
    if found:
        return f"the built-in {found.id or found.name}"
    if type(value) is Body:
        names = image.program.names.get(value.header) if value in image.program.bodies.values() else None
        return f"the body of {_clipped(repr(names.function)) if names else 'a function'}"
    if value is NOTHING:
        return "the mark for no value"
    if callable(value) and hasattr(value, "__qualname__"):
        return (
            f"Python's {value.__qualname__}"
            if not isinstance(value, type)
            else f"the type {value.__qualname__}"
        )
    if type(value) is int and value.bit_length() > 3 * _LONGEST:
        return f"an integer of {value.bit_length():,} bits"
    if type(value) in (str, bytes, int, float):
        return _clipped(repr(value[:_LONGEST] if isinstance(value, str | bytes) else value))
    return f"a {type(value).__name__}"


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."

"""The Python that a program would be compiled to, for `guvm dis`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...core.context import Image
from ...core.parts import Parts
from .driver import LARGEST
from .passes import ALL
from .region import Region
from .translate import write


def python_listing(image: Image, parts: Parts[Any, Any, Any]) -> Iterator[tuple[int | None, str]]:
    """Each line with its instruction. A site that has not run yet guesses its first fast path."""
    for header, body in image.program.bodies.items():
        if max(body.end - header, body.local + body.scoped) > LARGEST:
            yield header, "# too large to compile whole; each of its loops is compiled once it is hot"
            continue
        region = Region(image, body, range(header, body.end), parts, ALL)
        for line in write(region):
            yield (
                line.site.pc if line.site else None if line.depth else header,
                "    " * line.depth + line.text,
            )
        yield None, ""

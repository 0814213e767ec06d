"""An error as text for a script's author, in a language that has no form of its own for one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

_ENDS = 25  # calls that are shown at each end of a long stack
_WIDTH = 200


def plain_report(error: Any) -> str:
    places = error.frames or [error.location] * bool(error.location)
    heading = ["Call stack, most recent call last:"] * bool(error.frames)
    message = error.message if places else f"{type(error).__name__}: {error.message}"
    return "\n".join([*heading, *_lines(places), message]) + "\n"


def _lines(places: Sequence[Any]) -> Iterator[str]:
    runs = [(place, len([*same])) for place, same in groupby(places)]
    for index, (place, times) in enumerate(runs):
        if index < _ENDS or index >= len(runs) - _ENDS:
            yield (
                f"  {place}"
                + f" in {place.function}" * bool(place.function)
                + f" ({times:,} times)" * (times > 1)
            )
            if (text := place.text.strip()[:_WIDTH]) and not place.file.startswith("/lib/"):
                yield f"    {text}"
        elif index == _ENDS:
            yield f"  ... {sum(times for _, times in runs[_ENDS:-_ENDS]):,} more calls"

"""The parts of a template that is being filled.

A part is text, or a field that may run a script's own code. Such a field waits for a script function, in
which the run can pause. It is a tuple: a value, the steps from it to what is shown, a conversion such as
`"r"`, and the parts of its format specification.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from guvm.plugin import Handle

from ...objects.model import Classed
from ...objects.printing import repr_of, str_of
from ...objects.protocols import perform
from ...objects.types import BUILTINS
from ..text.pieces import gathered
from .specifications import formatted

_SCRIPTS = BUILTINS.scripts(__name__)


def is_short(value: Any) -> bool:
    """Whether CPython can show it in constant time, running nothing of a script's."""
    kind = type(value)
    if kind is str:
        return len(value) < 256
    return value.bit_length() < 256 if kind is int else kind is float or kind is bool or value is None


def field(handle: Handle, value: Any, steps: list[Any], conversion: str, spec: list[Any]) -> Any:
    """The part that shows a value."""
    if steps or isinstance(value, Classed) or any(type(part) is not str for part in spec):
        return value, steps, conversion, spec
    if conversion == "a":
        value = perform(handle, "library.ascii", value)
    elif conversion:
        value = (str_of if conversion == "s" else repr_of)(handle, value)
    text = gathered(handle, spec)
    if type(value) in (str, int, float):
        return formatted(handle, value, text) if text else str_of(handle, value)
    return perform(handle, "library.format", value, text)


def collected(handle: Handle, parts: Iterable[Any]) -> list[Any]:
    """The parts, with each run of text joined."""
    found: list[Any] = []
    size, reserved = 0, 1 << 14
    for is_text, run in groupby(parts, lambda part: type(part) is str):
        for part in [gathered(handle, run)] if is_text else run:
            found.append(part)
            if (size := size + (len(part) if is_text else 400)) > reserved:
                handle.reserve(size)  # The memory walk cannot see the list.
                reserved = size + size // 4
    return found


def filled(handle: Handle, parts: Iterable[Any]) -> Any:
    """The whole text, or a tail call that gives it."""
    found = collected(handle, parts)
    if len(found) > 1 or (found and type(found[0]) is not str):
        return handle.tail_call(_SCRIPTS["fill_parts"], found)
    return found[0] if found else ""

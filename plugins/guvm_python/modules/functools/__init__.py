"""`_functools`: the parts of the standard `functools` that must be quick."""

from __future__ import annotations

from guvm.plugin import Exports

from . import caches  # noqa: F401 (it fills the table)
from .partials import TABLE


def exports() -> Exports:
    return TABLE.exports()

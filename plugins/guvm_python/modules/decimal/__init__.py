"""`decimal`. CPython does the arithmetic, once the size of the work is known."""

from __future__ import annotations

import decimal

from guvm.plugin import Exports

from ...objects.attributes import LEFT_OUT_NAMES
from . import arithmetic  # noqa: F401 (it fills the table)
from .contexts import MAX_DIGITS, TABLE

LEFT_OUT_NAMES["decimal"] = frozenset(
    {"BasicContext", "DefaultContext", "ExtendedContext", "HAVE_CONTEXTVAR", "HAVE_THREADS"}
)

for _mode in ("05UP", "CEILING", "DOWN", "FLOOR", "HALF_DOWN", "HALF_EVEN", "HALF_UP", "UP"):
    TABLE.members[f"ROUND_{_mode}"] = f"ROUND_{_mode}"
TABLE.members |= {
    **{"MAX_PREC": MAX_DIGITS, "MAX_EMAX": decimal.MAX_EMAX},
    **{"MIN_EMIN": decimal.MIN_EMIN, "MIN_ETINY": decimal.MIN_ETINY},
}


def exports() -> Exports:
    return TABLE.exports()

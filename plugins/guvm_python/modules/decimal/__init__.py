"""`decimal`. CPython does the arithmetic, once the size of the work is known."""

from __future__ import annotations

import decimal

from guvm.plugin import Exports

from ...objects.script_files import read_script
from . import arithmetic  # noqa: F401 (it fills the table)
from .contexts import MAX_DIGITS
from .signals import TABLE

_VERSIONS = ("SPEC_VERSION", "__version__", "__libmpdec_version__")

for _mode in ("05UP", "CEILING", "DOWN", "FLOOR", "HALF_DOWN", "HALF_EVEN", "HALF_UP", "UP"):
    TABLE.members[f"ROUND_{_mode}"] = f"ROUND_{_mode}"
TABLE.members |= {
    **{"MAX_PREC": MAX_DIGITS, "MAX_EMAX": decimal.MAX_EMAX},
    **{"MIN_EMIN": decimal.MIN_EMIN, "MIN_ETINY": decimal.MIN_ETINY},
    **{"HAVE_CONTEXTVAR": True, "HAVE_THREADS": True},
    **{name: vars(decimal)[name] for name in _VERSIONS if name in vars(decimal)},
}


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

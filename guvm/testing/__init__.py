"""The checks that guvm's own plugins pass, for a plugin author's test suite. Each raises `AssertionError`."""

from .fast_paths import check_fast_paths
from .modules import check_module
from .programs import Outcome, check_program, outcome, programs
from .values import check_values

__all__ = [
    "Outcome",
    "check_fast_paths",
    "check_module",
    "check_program",
    "check_values",
    "outcome",
    "programs",
]

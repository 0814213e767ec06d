"""The module `_operator`, which the standard library expects from C."""

from _hashlib import compare_digest as _compare_digest  # noqa: F401
from operator import *  # noqa: F403

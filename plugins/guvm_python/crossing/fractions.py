"""The host's fractions. A script's are of the standard library's class, so only script code can make one."""

from __future__ import annotations

from fractions import Fraction

from guvm.plugin import Domain, Exports, TailCall

from ..objects.natives import Table

TABLE = Table("_host_fractions")
_SCRIPTS = TABLE.scripts(__name__)
_MOST_BITS = 1 << 16


def _from_host(value: Fraction) -> TailCall:
    parts = int(value.numerator), int(value.denominator)
    if max(map(int.bit_length, parts)) > _MOST_BITS:
        raise ValueError(f"the fraction is too large: the size limit is {_MOST_BITS:,} bits")
    return TailCall(_SCRIPTS["new_fraction"], parts)


class _Never:
    """A domain must have a type of its own."""


TABLE.domains.append(Domain("fraction", (_Never,), host_types=(Fraction,), from_host=_from_host))


def exports() -> Exports:
    return TABLE.exports()

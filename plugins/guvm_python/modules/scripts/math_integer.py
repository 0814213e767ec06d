"""The module `math.integer` of Python 3.15."""

from math import comb, factorial, gcd, isqrt, lcm, perm

__all__ = ["comb", "factorial", "gcd", "isqrt", "lcm", "perm"]

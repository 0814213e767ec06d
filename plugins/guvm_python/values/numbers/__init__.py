"""`int`, `bool` and `float`."""

from . import floats, integers  # noqa: F401

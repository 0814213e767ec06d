"""Format specifications, `str.format` and the `%` operator."""

from . import specifications  # noqa: F401

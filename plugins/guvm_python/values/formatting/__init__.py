"""Format specifications, `str.format` and the `%` operator."""

from . import fields, percent, specifications  # noqa: F401

"""The built-in functions. Importing a file adds its functions to the table of built-ins."""

from . import numbers, objects, streams  # noqa: F401

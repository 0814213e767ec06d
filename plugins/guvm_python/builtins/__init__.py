"""The built-in functions. Importing a file adds its functions to the table of built-ins."""

from . import objects, streams  # noqa: F401

"""The built-in functions. Importing a file adds its functions to the table of built-ins."""

from . import classes, iterators, numbers, objects, reductions, streams  # noqa: F401

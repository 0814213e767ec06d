"""The methods and the domain of each built-in type. Importing a file fills its types' tables."""

from . import containers, formatting, iterators, numbers, ranges, singletons, text  # noqa: F401

"""The hidden functions that lowered statements call. Importing a file adds them to the table of built-ins."""

from . import displays, imports, matching, variables  # noqa: F401

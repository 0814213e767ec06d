"""The hidden functions that lowered statements call. Importing a file adds them to the table of built-ins."""

from ..objects import exception_classes, function_objects, generators, groups  # noqa: F401
from . import annotated, displays, evaluation, first_imports, imports, matching, namespaces, variables  # noqa: F401

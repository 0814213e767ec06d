"""Everything that a plugin needs to add modules, functions, classes and exceptions to Python scripts.

Declare them in a `Table`, and offer `guvm.plugin.Module(name, table.exports)` from the hook `guvm_modules`.
"""

from __future__ import annotations

from typing import Any

from guvm.plugin import Failure

from .objects.costs import FREE, METERED, pay_items, pay_scan, pay_text
from .objects.errors import EXCEPTIONS, failure, new_exception
from .objects.model import MISSING, type_name
from .objects.natives import DeclaredType, Table
from .objects.printing import repr_of, str_of
from .objects.protocols import call_special, index_of, items_of, iterate, perform, truth
from .objects.script_files import read_script
from .objects.types import BUILTINS
from .values.buffers import bytes_of, is_bytes_like, offer_buffer, view_of, writable
from .values.complexes import complex_of
from .values.numbers.conversion import float_of

__all__ = [
    "FREE",
    "METERED",
    "MISSING",
    "DeclaredType",
    "Table",
    "builtin_type",
    "bytes_of",
    "call_special",
    "complex_of",
    "error",
    "float_of",
    "index_of",
    "is_bytes_like",
    "items_of",
    "iterate",
    "offer_buffer",
    "pay_items",
    "pay_scan",
    "pay_text",
    "perform",
    "read_script",
    "repr_of",
    "str_of",
    "truth",
    "type_name",
    "view_of",
    "writable",
]


def builtin_type(name: str) -> DeclaredType:
    """The built-in type of this name, such as `tuple`, to give as a base."""
    return {kind.name: kind for kind in BUILTINS.types}[name]


def error(kind: type[BaseException] | DeclaredType, /, *args: Any, **attributes: Any) -> Failure:
    """What to raise so that the script gets this exception, whose arguments are any of its values."""
    exception = new_exception(kind if isinstance(kind, DeclaredType) else EXCEPTIONS[kind], *args)
    exception.fields.update(attributes)
    return failure(exception)

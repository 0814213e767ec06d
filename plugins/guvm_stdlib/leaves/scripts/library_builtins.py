"""`builtins` for the library, on a machine whose host has denied or replaced some of them."""

from __hidden__ import _fill_builtins

_fill_builtins("_library_builtins", True)

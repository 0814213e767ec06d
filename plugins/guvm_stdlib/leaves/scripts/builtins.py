"""`builtins`, as scripts have them: with the host's functions, and without what it has denied."""

from __hidden__ import _fill_builtins

_fill_builtins("builtins", False)

"""From Python's syntax tree to core instructions.

`parsing` reads the source, `scopes` resolves its names, and `emitter` holds the state of one function as it
is written. Each of the other files lowers one family of nodes, and registers itself with the emitter.
"""

from __future__ import annotations

from . import calls, comprehensions, definitions, expressions, handlers, imports, patterns, statements  # noqa: F401
from .parsing import declared_encoding
from .programs import translate

__all__ = ["declared_encoding", "translate"]

"""From Python's syntax tree to core instructions.

`parsing` reads the source, `scopes` resolves its names, and `emitter` holds the state of one function as it
is written. Each of the other files lowers one family of nodes, and registers itself with the emitter.
"""

from __future__ import annotations

import ast

from guvm.plugin import Builder, Source

from . import calls, comprehensions, definitions, expressions, handlers, imports, patterns, statements  # noqa: F401
from .emitter import Emitter, Unit
from .parsing import Positions, declared_encoding, parse
from .scopes import analyze

__all__ = ["declared_encoding", "translate"]


def translate(source: Source, builder: Builder) -> None:
    positions = Positions(source)
    tree = parse(source, positions)
    scope = analyze(tree, positions)
    emitter = Emitter(Unit(builder, positions, scope, tree), builder.main, scope)
    emitter.begin()
    body = tree.body
    last = body.pop() if body and type(body[-1]) is ast.Expr else None
    emitter.block(body)
    if isinstance(last, ast.Expr):
        emitter.start_statement(last)
        builder.main.return_(emitter.value(last.value))
    else:
        builder.main.return_(emitter.none)

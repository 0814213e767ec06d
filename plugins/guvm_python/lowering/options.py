"""What decides how one source is lowered, apart from its own text."""

from __future__ import annotations

import ast
import sys
from enum import Enum, auto

from .parsing import Positions

_FEATURES = frozenset(
    """nested_scopes generators division absolute_import with_statement print_function unicode_literals
    barry_as_FLUFL generator_stop annotations""".split()  # noqa: SIM905
)


class Annotations(Enum):
    EVALUATED = auto()
    #: By a function, when they are first asked for.
    DEFERRED = auto()
    #: After `from __future__ import annotations`.
    TEXT = auto()


class Options:
    """A builder's `mode`: that of `compile`, then any of `annotations`, `generated`, `-O` and `-OO`."""

    __slots__ = ("annotations", "generated", "mode", "optimize")

    def __init__(self, mode: str) -> None:
        #: `exec`, `eval` or `single` for text that a script compiles, and otherwise "".
        self.mode, *words = mode.split(" ")
        #: The library wrote the text, for a class of a script's.
        self.generated = "generated" in words
        self.optimize = 2 if "-OO" in words else int("-O" in words)
        usual = Annotations.DEFERRED if sys.version_info >= (3, 14) else Annotations.EVALUATED
        self.annotations = Annotations.TEXT if "annotations" in words else usual

    def read_future(self, body: list[ast.stmt], positions: Positions) -> list[ast.stmt]:
        """Obey the imports from `__future__` at the start, and give them."""
        found: list[ast.stmt] = []
        for node in body[has_docstring(body) :]:
            if not (isinstance(node, ast.ImportFrom) and is_future(node)):
                break
            found.append(node)
            for alias in node.names:
                if alias.name not in _FEATURES:
                    unknown = f"future feature {alias.name} is not defined"
                    problem = "not a chance" if alias.name == "braces" else unknown
                    raise positions.error(f"SyntaxError: {problem}", node)
                if alias.name == "annotations":
                    self.annotations = Annotations.TEXT
        return found

    def docstring(self, body: list[ast.stmt]) -> str | None:
        if self.optimize == 2 or not has_docstring(body):
            return None
        text: str = body[0].value.value  # type: ignore[attr-defined]
        return _dedented(text) if sys.version_info >= (3, 13) else text


def is_future(node: ast.ImportFrom) -> bool:
    return node.module == "__future__" and not node.level


def has_docstring(body: list[ast.stmt]) -> bool:
    first = body[0].value if body and type(body[0]) is ast.Expr else None
    return type(first) is ast.Constant and type(first.value) is str


def _dedented(text: str) -> str:
    first, *rest = text.expandtabs().split("\n")
    indents = [len(line) - len(line.lstrip(" ")) for line in rest]
    margin = min((indent for line, indent in zip(rest, indents, strict=True) if line[indent:]), default=0)
    return "\n".join([first.lstrip(" "), *(line[margin:] for line in rest)])

"""`_ast`: syntax trees as a script's own objects. The classes are made from the tables of the host's."""

from __future__ import annotations

import _ast
import ast
import re
from typing import Any

from guvm import SourceError
from guvm.plugin import Exports, Handle, Source

from ..lowering.parsing import Positions, parse
from ..objects.code_objects import pay_for_text
from ..objects.costs import METERED
from ..objects.model import Class, Instance
from ..objects.natives import Table
from ..objects.script_files import read_script
from ..objects.types import OBJECT
from ..support.evaluation import syntax_error

TABLE = Table("_ast")

TABLE.members.update({name: value for name, value in vars(_ast).items() if name.startswith("PyCF_")})
_CLASSES: list[Any] = sorted(
    (kind for kind in vars(_ast).values() if isinstance(kind, type) and ast.AST in kind.__mro__[1:]),
    key=lambda kind: len(kind.__mro__),
)


@TABLE.hidden(METERED, calls=False)
def node_classes(handle: Handle) -> list[Any]:
    """For each, after its base: its name, that base's, its attributes, and the fields that are lists."""
    handle.charge(5 * len(_CLASSES))
    found = []
    for kind in _CLASSES:
        own = {name: value for name, value in vars(kind).items() if value is None or type(value) is tuple}
        lists = tuple(re.findall(r"\* (\w+)", kind.__doc__ or "")) if kind._fields else ()
        found.append((kind.__name__, kind.__bases__[0].__name__, own | {"__doc__": kind.__doc__}, lists))
    return found


@TABLE.hidden(METERED, calls=False)
def read_tree(handle: Handle, classes: Any, text: str, file: str, mode: str) -> Any:
    if type(classes) is not dict or mode not in ("exec", "eval", "single", "func_type"):
        raise TypeError("expected the classes of nodes, and a mode")
    pay_for_text(handle, text)
    handle.reserve(300 * len(text))
    positions = Positions(source := Source.read(text, file[:1000]))
    try:
        tree = parse(source, positions, mode)
    except SourceError as error:
        raise syntax_error(positions.in_detail(error)) from None
    made: dict[Any, Any] = {}
    for node in reversed([*ast.walk(tree)]):
        if node not in made:
            handle.charge(3)
            cls = classes.get(type(node).__name__)
            if type(cls) is not Class or cls.solid is not OBJECT:
                raise TypeError("expected the classes of nodes")
            fields = {name: _converted(getattr(node, name), made) for name in node._fields}
            made[node] = Instance(cls, fields | positions.columns_of(node))
    return made[tree]


def _converted(value: Any, made: dict[Any, Any]) -> Any:
    if type(value) is list:
        return [_converted(item, made) for item in value]
    return made[value] if isinstance(value, ast.AST) else value


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))

"""`partial`. A call with no keywords to add is handed straight on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import Handle

from ...builtins.objects import is_callable
from ...extend import FREE, METERED, Table, pay_items
from ...objects.aliases import make_generic
from ...objects.fields import DICT, flat, restored_fields
from ...objects.model import type_of
from ...objects.printing import container
from ...objects.records import require

TABLE = Table("functools")
_LEADING = 16  # the most arguments that are put before a call's own for free


class Partial:
    __slots__ = ("args", "attributes", "func", "keywords")

    def __init__(self, func: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> None:
        self.func, self.args, self.keywords = func, require(args, tuple), require(keywords, dict)
        self.attributes: dict[str, Any] = {}


PARTIAL = TABLE.type("partial", Partial)
_SCRIPTS = TABLE.scripts(__name__)


@PARTIAL.construct(METERED, calls=False)
def _partial(handle: Handle, func: Any, /, *arguments: Any, **keywords: Any) -> Partial:
    if not is_callable(handle, func):
        raise TypeError("the first argument must be callable")
    if type(func) is Partial and not func.attributes.get(DICT, func.attributes):
        pay_items(handle, len(func.args) + len(arguments) + 8 * len(func.keywords))
        if all(type(name) is str for name in func.keywords):
            return Partial(func.func, func.args + arguments, func.keywords | keywords)
    return Partial(func, arguments, keywords)


@TABLE.hidden(FREE, calls=False)
def set_parts(handle: Handle, self: Any, func: Any, args: Any, keywords: Any) -> None:
    if not isinstance(self, Partial):
        raise TypeError("expected a partial")
    self.func, self.args, self.keywords = func, require(args, tuple), require(keywords, dict)


def _pieces(self: Partial) -> Iterator[Any]:
    kind = type_of(self)
    yield from (f"{kind.title if kind is PARTIAL else kind.name}(", (self.func,))
    for argument in self.args:
        yield from (", ", (argument,))
    for name, argument in list(self.keywords.items()):
        yield from (", ", name if type(name) is str else (name,), "=", (argument,))
    yield ")"


def _callee(self: Partial) -> tuple[Any, ...]:
    is_short = not self.keywords and len(self.args) <= _LEADING
    return (self.func, *self.args) if is_short else (_SCRIPTS["partial.__call__"], self)


def _fill(handle: Handle, self: Partial, values: list[Any]) -> None:
    self.attributes = restored_fields(values)


def _reader(part: str) -> Any:
    return lambda handle, self: getattr(self, part)


for _name in ("func", "args", "keywords"):
    PARTIAL.getter(FREE, _name, member=True, calls=False)(_reader(_name))
PARTIAL.allow_attributes(lambda self: self.attributes)
PARTIAL.allow_subclasses()
container(PARTIAL, _pieces, "...")
make_generic(PARTIAL)
PARTIAL.describe(
    call=_callee,
    needs=lambda self: (self.func, self.args, self.keywords),
    contents=lambda self: flat(self.attributes),
    fill=_fill,
    encode=lambda _: None,
    decode=lambda _, *parts: Partial(*parts),
    size=lambda self: 150 + 40 * len(self.attributes),
)

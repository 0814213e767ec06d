"""The parameters of a constructor that no source spells out, as a dataclass's and a named tuple's."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Builtin, Handle, Signature

from ..objects.records import Record, record_type, require, require_names
from ..objects.types import BUILTINS

#: The most fields that such a class can have.
MAX_FIELDS = 2000


class Parameters(Record):
    __slots__ = ("count", "keyword_only", "names", "optional", "positional", "required", "title")
    parts = ("title", "positional", "keyword_only", "optional")

    def __init__(
        self,
        title: str,
        positional: tuple[str, ...],
        keyword_only: tuple[str, ...],
        optional: tuple[str, ...],
    ) -> None:
        self.title: str = require(title, str)[:1000]
        self.positional, self.keyword_only = require_names(positional), require_names(keyword_only)
        self.optional = require_names(optional)
        self.count = len(positional)
        self.names = frozenset((*positional, *keyword_only))
        self.required = self.names.difference(optional)
        if not len(positional) + len(keyword_only) == len(self.names) <= MAX_FIELDS:
            raise ValueError(f"expected at most {MAX_FIELDS:,} different names")

    def bind(self, handle: Handle, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any]:
        """The arguments by name. A wrong call fails as it would for a method with these parameters."""
        if len(self.names) >= 16:
            handle.charge(len(self.names) >> 3)
        given = dict(zip(self.positional, arguments, strict=False))
        if keywords:
            given.update(keywords)
        if len(given) == len(arguments) + len(keywords) and self.required <= given.keys() <= self.names:
            return given
        # The engine words the mistake, when it is asked to make the same call of a stand-in.
        signature = Signature(("", *self.positional), keyword_only=self.keyword_only, optional=self.optional)
        stand_in: Any = Builtin(name=self.title, arity=0, function=lambda *_, **__: None, signature=signature)
        handle.call(stand_in, None, *arguments, **keywords)
        raise TypeError(f"{self.title}() got unexpected arguments")


record_type(BUILTINS, "parameters", Parameters, visible=False, size=lambda self: 600 + 100 * len(self.names))

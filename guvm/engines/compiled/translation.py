"""A compiled piece of a function, with all that is needed to run it and to unwind it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import Enum, auto
from types import CodeType, FrameType, FunctionType
from typing import Any

from attrs import define, field

from ...core.context import Image
from ...core.verifier import Body
from ..run import TRANSLATION, Run
from .sites import Site
from .sources import compile_python

#: How the text names a type. CPython loads a constant faster than a name, but warns about a literal.
TYPE_CONSTANT = "({!r} if 1 else 0)"


class Shape(Enum):
    """How a translation is called. `me` is a function, `frame` one of the context's frames."""

    #: `function(me, budget, *parameters)` makes the whole call, with no frame on the context's list.
    FUNCTION = auto()
    #: `fragment(frame, budget)` continues the top frame of the list.
    FRAGMENT = auto()
    #: `generator(me, coroutine, *parameters)` is a Python generator that stands for a new coroutine.
    GENERATOR = auto()
    #: `resumed(frame, coroutine)` is one that stands for a coroutine whose frame is at a `Yield`.
    RESUMED = auto()

    @property
    def takes_frame(self) -> bool:
        return self is Shape.FRAGMENT or self is Shape.RESUMED

    @property
    def yields(self) -> bool:
        return self is Shape.GENERATOR or self is Shape.RESUMED


@define(eq=False, repr=False, kw_only=True)
class Listing:
    """Python text, and what its names and lines stand for."""

    source: str
    #: By line, counting from 0.
    sites: list[Site[str] | None]
    #: The only objects that the text can name.
    objects: dict[str, Any]
    #: The strings and types, and the keys of globals, that replace their stand-ins once the text is compiled.
    constants: dict[str, Any]
    keys: dict[str, str]
    #: The name of each slot's variable.
    slots: list[tuple[int, str]]

    def readable(self) -> str:
        """The text, with each type's stand-in written as its name."""
        text = self.source
        for name in self.constants:
            text = text.replace(TYPE_CONSTANT.format(name), name)
        return text

    def fill_in(self, code: CodeType) -> CodeType:
        """Only here do a script's strings and the names of its globals meet the code, as data."""
        names = tuple(self.keys.get(name, name) for name in code.co_names)
        return code.replace(co_consts=self._constant(code.co_consts), co_names=names)

    def _constant(self, value: Any) -> Any:
        if type(value) is tuple:
            return tuple(map(self._constant, value))
        return self.constants.get(value, value) if type(value) is str else value


@define(eq=False, repr=False, kw_only=True)
class Translation:
    """Shared by all contexts that run the program on one machine."""

    image: Image
    body: Body
    start: int
    shape: Shape
    #: The profiles' `clock` when it was made.
    made: int
    #: Whether it calls script functions, and the headers of those in its program that it is known to.
    calls: bool
    callees: frozenset[int]
    #: The most lines that can run for one unit of fuel.
    work: int
    listing: Listing
    code: CodeType
    #: By offset in the code: kept here by `catching`.
    passages: dict[int, tuple[list[Any], bool, bool]] = field(factory=dict, init=False)
    _expressions: dict[str, CodeType] = field(factory=dict, init=False)

    def __attrs_post_init__(self) -> None:
        self.listing.objects.update({TRANSLATION: self, "__builtins__": {}})

    def link(self, run: Run) -> Callable[..., Any]:
        """This context's Python function."""
        run.meter.shorten_slices(self.work)
        # A function keeps the built-ins that its globals named when it was made.
        run.namespace["__builtins__"] = self.listing.objects
        function = FunctionType(self.code, run.namespace, closure=(run.meter.slice,))
        run.namespace["__builtins__"] = None  # or the memory walk would count these objects
        return function

    def site_at(self, line: int | None) -> Site[str] | None:
        return self.listing.sites[line - 1] if line and line > 0 else None

    def calls_in(self, frame: FrameType) -> int:
        """How many script calls this Python frame stands for, apart from any on the context's list."""
        site = self.site_at(frame.f_lineno)
        return (self.shape is not Shape.FRAGMENT) + (len(site.inlined) if site else 0)

    def expression(self, text: str) -> CodeType:
        """Code for a value of one of its sites. `eval` needs the listing's objects as its globals."""
        code = self._expressions.get(text)
        if code is None:
            code = self._expressions[text] = self.listing.fill_in(compile_python(text, "<guvm>", "eval"))
        return code

    def evaluate(self, text: str, variables: Mapping[str, Any]) -> Any:
        if text in variables:
            return variables[text]
        return eval(self.expression(text), self.listing.objects, variables)

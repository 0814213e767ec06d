"""Code objects. They tell of a function's source and parameters, and a function can be made of one."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from guvm import LimitError, SourceError
from guvm.plugin import Cell, Function, Handle, Location, Place

from .attributes import LEFT_OUT_NAMES
from .costs import FREE, METERED
from .errors import left_out
from .fields import flat, paired
from .live_dicts import LiveDict, module_dict
from .model import type_name
from .types import BUILTINS

#: The names of the slots that hold the mappings of code which is not tied to one module.
GLOBALS, LOCALS = "<globals>", "<locals>"
#: In characters: the longest text that a script may compile. Nothing can stop the parser while it reads one.
MAX_TEXT = 1 << 18
_PER_TOKEN = 5e-6  # seconds that the parser can take

_FUNCTION, _REST, _REST_KEYWORDS, _NESTED, ITERABLE_COROUTINE = 0x3, 0x4, 0x8, 0x10, 0x100
_KINDS = {"": 0, "coroutine": 0x80, "async_generator": 0x200}


class Code:
    __slots__ = ("cells", "changes", "place")

    def __init__(self, place: Place | None, cells: Any = None, changes: dict[str, Any] | None = None) -> None:
        #: The start of its function. An old snapshot's traceback has only the `changes`.
        self.place = place
        #: The free variables that its function keeps in cells, and not as copies; `None` if unknown.
        self.cells: tuple[str, ...] | None = cells
        #: By name: attributes in place of its own.
        self.changes = changes or {}

    def __eq__(self, other: object) -> bool:
        return type(other) is Code and self.place == other.place and self.changes == other.changes

    def __hash__(self) -> int:
        return hash(self.place or 0)

    @property
    def free_names(self) -> tuple[str, ...]:
        return (
            tuple(sorted(name for name in self.place.captured if name.isidentifier())) if self.place else ()
        )


def code_at(place: Place | Location) -> Code:
    if type(place) is Place:
        return Code(place.start)
    assert isinstance(place, Location)
    name = "<module>" if place.function == "main" else place.function
    return Code(None, None, {"co_name": name, "co_qualname": name, "co_filename": _base_name(place.file)})


def code_of(function: Function) -> Code:
    pairs = zip(Place.start_of(function).captured, function.captured, strict=True)
    return Code(Place.start_of(function), tuple(name for name, value in pairs if type(value) is Cell))


def is_top_level(place: Place) -> bool:
    return place.is_main or place.qualified_name == "<module>"


def pay_for_text(handle: Handle, text: str) -> None:
    """For parsing and lowering it. That costs the same if its program has been kept."""
    if len(text) > MAX_TEXT:
        raise LimitError(
            f"the text is too large to compile: the size limit is {MAX_TEXT:,} characters", "memory"
        )
    handle.charge(200 + 3 * len(text))
    handle.reserve(200 * len(text))
    # The parser cannot be stopped, so it does not start on what would end far past the deadline.
    if len(text) > 10_000 and _PER_TOKEN * len(re.findall(r"\w+|\S", text)) > handle.time_left() + 0.05:
        raise LimitError("out of time: what is left of the limit is too short to compile this text", "time")


def lowered(handle: Handle, text: str, file: str, mode: str) -> Place:
    """The main function of a text's program, or a `SourceError`."""
    pay_for_text(handle, text)
    return handle.compile(text, file, mode)


def function_from(handle: Handle, code: Code, table: Any, closure: Any, variables: Any) -> Function:
    """`table` has its globals. `variables` are the locals of a text's top level."""
    place, names = code.place, code.free_names
    if place is None or place.is_main or (names and code.cells is None):
        raise TypeError(left_out("running the code object of a frame"))
    if len(closure) != len(names):
        raise ValueError(
            f"{place.location.function} requires closure of length {len(names)}, not {len(closure)}"
        )
    if GLOBALS not in place.captured and not (
        type(table) is LiveDict and table is module_dict(handle, place.module)
    ):
        place = _untied(handle, place)
    values = {GLOBALS: table, LOCALS: variables}
    for name, cell in zip(names, closure, strict=True):
        if type(cell) is not Cell:
            raise TypeError(f"arg 5 (closure) expected cell, found {type_name(cell)}")
        if name in (code.cells or ()):
            values[name] = cell
        elif hasattr(cell, "value"):
            values[name] = cell.value
        else:
            raise ValueError(left_out(f"an empty cell for {name!r}, which its function never changes"))
    handle.charge(1 + len(values))
    made: Function = handle.function(place, [values.get(name) for name in place.captured])
    return made


def _untied(handle: Handle, place: Place) -> Place:
    """The same function, from its source lowered again so that it can have any globals."""
    refusal = TypeError(left_out(f"giving other globals to the code of {place.qualified_name}"))
    if place.routine.hidden:
        raise refusal
    try:
        functions = lowered(handle, place.text, file_name(handle, place), "exec").functions()
    except SourceError:
        raise refusal from None
    line, column = place.location.line, place.location.column
    for found in functions[2:]:
        if found.qualified_name == place.qualified_name and (found.location.line, found.location.column) == (
            line,
            column,
        ):
            return found
    raise refusal


def _base_name(file: str) -> str:
    return file.replace("\\", "/").rpartition("/")[2]


def file_name(handle: Handle, place: Place) -> str:
    """The host's name for a source may be one of its own paths."""
    if place.mode:
        return place.location.file
    own = handle.globals(place.module).get("__file__") if place.module else None
    return own if type(own) is str else _base_name(place.location.file)


def _load_flagged(saved: Any) -> dict[Place, None]:
    if type(saved) is not list or any(type(each) is not Place for each in saved):
        raise ValueError("expected functions")
    return dict.fromkeys(saved)


#: The starts of the generator functions that `types.coroutine` has made awaitable.
AWAITABLE = BUILTINS.state("awaitable_functions", dict, save=list, load=_load_flagged)


def _flags(handle: Handle, place: Place) -> int:
    if is_top_level(place):
        return 0
    signature = place.signature
    flags = _FUNCTION | _REST * bool(signature.rest) | _REST_KEYWORDS * bool(signature.rest_keywords)
    flags |= _NESTED * ("<locals>" in place.qualified_name) | _KINDS.get(place.coroutine, 0x20)
    return flags | ITERABLE_COROUTINE * (place.coroutine == "generator" and place in handle.state(AWAITABLE))


def _variable_names(handle: Handle, place: Place) -> tuple[str, ...]:
    own = place.signature
    names = (*own.positional, *own.keyword_only, own.rest, own.rest_keywords, *place.variables)
    handle.charge(len(names) >> 2)
    return () if is_top_level(place) else tuple(dict.fromkeys(filter(str.isidentifier, names)))


#: By name: how to work an attribute out, and its value where no function is known.
_ATTRIBUTES: dict[str, tuple[Callable[[Handle, Place], Any], Any]] = {
    "co_name": (lambda handle, place: "<module>" if place.is_main else place.location.function, ""),
    "co_qualname": (lambda handle, place: "<module>" if place.is_main else place.qualified_name, ""),
    "co_filename": (file_name, ""),
    "co_firstlineno": (lambda handle, place: place.location.line, 1),
    "co_argcount": (lambda handle, place: len(place.signature.positional), 0),
    "co_posonlyargcount": (lambda handle, place: place.signature.positional_only, 0),
    "co_kwonlyargcount": (lambda handle, place: len(place.signature.keyword_only), 0),
    "co_varnames": (_variable_names, ()),
    "co_nlocals": (lambda handle, place: len(_variable_names(handle, place)), 0),
    "co_freevars": (lambda handle, place: Code(place).free_names, ()),
    "co_flags": (_flags, 0),
}
#: Those that `replace` takes.
_CHANGEABLE: dict[str, Any] = {
    "co_name": str,
    "co_qualname": str,
    "co_filename": str,
    "co_firstlineno": int,
    "co_flags": int,
}


def code_attribute(handle: Handle, code: Code, name: str) -> Any:
    if name in code.changes:
        return code.changes[name]
    read, default = _ATTRIBUTES[name]
    return read(handle, code.place) if code.place else default


CODE = BUILTINS.type("code", Code, visible=False)
LEFT_OUT_NAMES["code"] = frozenset(
    """co_branches co_cellvars co_code co_consts co_exceptiontable co_lines co_linetable co_lnotab co_names
    co_positions co_stacksize""".split()  # noqa: SIM905
)


def _declare(name: str) -> None:
    CODE.getter(METERED, name, member=True)(lambda handle, self: code_attribute(handle, self, name))


for _name in _ATTRIBUTES:
    _declare(_name)


@CODE.construct(FREE, calls=False)
def _code(handle: Handle, /, *arguments: Any) -> Any:
    raise TypeError(left_out("bytecode"))


def _checked(changes: dict[str, Any]) -> dict[str, Any]:
    for name, value in changes.items():
        if name not in _CHANGEABLE:
            raise TypeError(left_out(f"replacing {name[:100]} of a code object"))
        if type(value) is not _CHANGEABLE[name] or (len(value) > 1000 if type(value) is str else value >> 32):
            raise TypeError(f"replace() argument {name!r} must be a short {_CHANGEABLE[name].__name__}")
    return changes


@CODE.method(FREE, calls=False)
def replace(handle: Handle, self: Code, /, **changes: Any) -> Code:
    return Code(self.place, self.cells, self.changes | _checked(changes))


@CODE.method(METERED)
def __repr__(handle: Handle, self: Code, /) -> str:
    name, file, line = (
        code_attribute(handle, self, f"co_{each}") for each in ("name", "filename", "firstlineno")
    )
    return f'<code object {name} at 0x{16 * hash(self):012x}, file "{file[:1000]}", line {line}>'


def _decode(_: Any, place: Any, cells: Any, *changes: Any) -> Code:
    if type(place) not in (Place, type(None)) or not (
        cells is None or (type(cells) is tuple and {*map(type, cells)} <= {str})
    ):
        raise ValueError("expected the parts of a code object")
    return Code(place and place.start, cells, _checked(paired([*changes])))


CODE.method(FREE, "__eq__", calls=False)(
    lambda handle, self, other, /: self == other if type(other) is Code else NotImplemented
)
CODE.method(FREE, "__hash__", calls=False)(lambda handle, self, /: hash(self))
CODE.describe(
    needs=lambda self: (self.place, self.cells, *flat(self.changes)),
    size=lambda _: 150,
    encode=lambda _: None,
    decode=_decode,
)

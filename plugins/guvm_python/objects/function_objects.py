"""A script's functions as objects, and the cells of their closures."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from guvm.plugin import Cell, Function, Handle, Place

from .code_objects import AWAITABLE, GLOBALS, ITERABLE_COROUTINE, Code, code_attribute, code_of, function_from
from .costs import FREE, METERED
from .errors import left_out
from .frames import globals_of
from .live_dicts import builtins_of
from .model import MISSING, type_name
from .tables import forget_constructors
from .types import BUILTINS, FUNCTION

_SCRIPTS = BUILTINS.scripts(__name__)


def _attributes(function: Function) -> dict[str, Any]:
    if not hasattr(function, "attributes"):
        function.attributes = {}
    return function.attributes


FUNCTION.allow_attributes(_attributes)
# Being declared keeps it out of `__dict__`, and keeps scripts from setting it.
FUNCTION.getter(FREE, "<constructor>", calls=False)(lambda handle, self: None)


@BUILTINS.hidden(FREE, calls=False)
def attach_constructor(handle: Handle, init: Any, constructor: Any) -> None:
    if type(init) is Function and type(constructor) is Function:
        _attributes(init)["<constructor>"] = constructor


@BUILTINS.hidden(FREE, calls=False)
def document(handle: Handle, function: Any, text: Any) -> None:
    if type(function) is Function:
        _attributes(function)["__doc__"] = text


@BUILTINS.hidden(FREE, calls=False)
def describe_function(handle: Handle, function: Any, name: str, value: Any) -> Any:
    """Set an attribute that a `def` gives. Gives the value."""
    if type(function) is Function and name in ("__annotate__", "__annotations__", "__type_params__"):
        _attributes(function)[name] = value
    return value


def _globals(handle: Handle, function: Function) -> dict[Any, Any]:
    handle.charge(len(names := Place.start_of(function).captured) >> 3)
    return globals_of(
        handle, function.captured[names.index(GLOBALS)] if GLOBALS in names else function.module
    )


def _module(handle: Handle, function: Function) -> Any:
    if Place.start_of(function).mode:
        return _globals(handle, function).get("__name__")
    module = function.module
    return handle.globals(module).get("__name__", module.removesuffix("~") or "__main__")


def _attribute(
    name: str,
    initial: Callable[[Handle, Function], Any],
    kind: Any = object,
    wanted: str = "",
    changed: Callable[[Handle, Function, Any], None] | None = None,
    optional: bool = True,
) -> None:
    """Declare one that is kept among the attributes once it is set. If it is `optional`, it may be `None`."""

    def read(handle: Handle, self: Function) -> Any:
        found = _attributes(self).get(name, MISSING)
        return initial(handle, self) if found is MISSING else found

    def write(handle: Handle, self: Function, value: Any) -> None:
        value = None if value is MISSING else value
        if not (isinstance(value, kind) or (optional and value is None)):
            raise TypeError(f"{name} must be set to a {wanted}")
        if changed:
            changed(handle, self, value)
        _attributes(self)[name] = value
        if value is None and name == "__annotations__":
            del self.attributes[name]

    FUNCTION.getter(METERED, name)(read)
    FUNCTION.setter(METERED, name, deletes=True)(write)


# Defaults


def _defaults(handle: Handle, function: Function, names: tuple[str, ...]) -> dict[str, Any]:
    handle.charge(len(function.signature.parameters) >> 2)
    known = function.named_defaults
    return {name: known[name] for name in names if name in known}


def _replace_defaults(
    handle: Handle, function: Function, names: tuple[str, ...], values: dict[str, Any]
) -> None:
    """Give these parameters those defaults, or none."""
    handle.charge(1 + len(function.signature.parameters))
    replaced = set(names)
    defaults = {
        name: value for name, value in function.named_defaults.items() if name not in replaced
    } | values
    function.set_defaults(defaults)
    if function.name == "__init__":
        _attributes(function).pop("<constructor>", None)
        forget_constructors(handle, function)


def _set_defaults(handle: Handle, function: Function, values: Any) -> None:
    names = function.signature.positional
    given = tuple.__getitem__(values, slice(-len(names), None)) if values is not None else ()
    _replace_defaults(handle, function, names, dict(zip(reversed(names), reversed(given), strict=False)))


def _set_keyword_defaults(handle: Handle, function: Function, values: Any) -> None:
    names, given = function.signature.keyword_only, {} if values is None else values
    _replace_defaults(handle, function, names, {name: given.get(name) for name in names if name in given})


def _set_code(handle: Handle, function: Function, code: Code) -> None:
    if code.place != Place.start_of(function):
        raise ValueError(left_out("giving a function the code of another"))
    if code_attribute(handle, code, "co_flags") & ITERABLE_COROUTINE:
        handle.state(AWAITABLE)[Place.start_of(function)] = None


def _annotations(handle: Handle, function: Function) -> Any:
    if (annotate := function.attributes.get("__annotate__")) is not None and sys.version_info >= (3, 14):
        return handle.tail_call(_SCRIPTS["evaluate_annotations"], function, annotate)
    return function.attributes.setdefault("__annotations__", {})


def _forget(name: str) -> Callable[[Handle, Function, Any], None]:
    def forget(handle: Handle, function: Function, value: Any) -> None:
        if sys.version_info >= (3, 14) and (value is not None or name == "__annotate__"):
            _attributes(function).pop(name, None)

    return forget


def _code(handle: Handle, function: Function) -> Code:
    handle.charge(len(function.captured) >> 2)
    return _attributes(function).setdefault("__code__", code_of(function))  # type: ignore[no-any-return]


_attribute("__name__", lambda handle, self: self.name, str, "string object", optional=False)
_attribute("__qualname__", lambda handle, self: self.qualified_name, str, "string object", optional=False)
_attribute("__module__", _module)
_attribute("__doc__", lambda handle, self: None)
_attribute("__code__", _code, Code, "code object", _set_code, optional=False)
_attribute("__annotations__", _annotations, dict, "dict object", _forget("__annotate__"))
_attribute(
    "__defaults__",
    lambda handle, self: tuple(_defaults(handle, self, self.signature.positional).values()) or None,
    *(tuple, "tuple object", _set_defaults),
)
_attribute(
    "__kwdefaults__",
    lambda handle, self: _defaults(handle, self, self.signature.keyword_only) or None,
    *(dict, "dict object", _set_keyword_defaults),
)
if sys.version_info >= (3, 12):
    _attribute("__type_params__", lambda handle, self: (), tuple, "tuple", optional=False)
if sys.version_info >= (3, 14):
    _attribute("__annotate__", lambda handle, self: None, changed=_forget("__annotations__"))

FUNCTION.getter(METERED, "__globals__", member=True)(_globals)
FUNCTION.getter(METERED, "__builtins__", member=True)(
    lambda handle, self: builtins_of(handle, _globals(handle, self))
)


@FUNCTION.getter(METERED, member=True)
def __closure__(handle: Handle, self: Function) -> Any:
    """A variable that never changes is copied into a closure, and gets a cell only here."""
    if "__closure__" not in _attributes(self):
        handle.charge(len(self.captured))
        values = dict(zip(Place.start_of(self).captured, self.captured, strict=True))
        cells = (values[name] for name in Code(Place.start_of(self)).free_names)
        self.attributes["__closure__"] = (
            tuple(each if type(each) is Cell else _cell_of(each) for each in cells) or None
        )
    return self.attributes["__closure__"]


@FUNCTION.method(FREE, calls=False)
def __repr__(handle: Handle, self: Function, /) -> str:
    name = _attributes(self).get("__qualname__")
    name = name[:1000] if type(name) is str else self.qualified_name
    return f"<function {name} at 0x{16 * self.ordinal + 16:012x}>"


@FUNCTION.construct(METERED)
def _function(
    handle: Handle,
    code: Any,
    globals: Any,
    name: Any = None,
    argdefs: Any = None,
    closure: Any = None,
    kwdefaults: Any = None,
) -> Function:
    given = {
        "code": code,
        "globals": globals,
        "name": name,
        "argdefs": argdefs,
        "closure": closure,
        "kwdefaults": kwdefaults,
    }
    kinds = (Code, dict, str | None, tuple | None, tuple | None, dict | None)
    for (title, value), kind in zip(given.items(), kinds, strict=True):
        if not isinstance(value, kind):
            raise TypeError(f"function() argument {title!r} cannot be {type_name(value)}")
    if closure is None and code.free_names:
        raise TypeError("arg 5 (closure) must be tuple")
    made = function_from(
        handle, code, globals, () if closure is None else tuple.__getitem__(closure, slice(None)), globals
    )
    _set_defaults(handle, made, argdefs)
    _set_keyword_defaults(handle, made, kwdefaults)
    _attributes(made)["__name__"] = code_attribute(handle, code, "co_name") if name is None else name
    made.attributes["__qualname__"] = code_attribute(handle, code, "co_qualname")
    if code.place == Place.start_of(made):
        made.attributes["__code__"] = code
    return made


# Cells

CELL = BUILTINS.type("cell", Cell, visible=False)


def _cell_of(value: Any) -> Cell:
    cell = Cell()
    if value is not MISSING:
        cell.value = value
    return cell


CELL.construct(FREE, calls=False)(lambda handle, contents=MISSING, /: _cell_of(contents))
CELL.define("__hash__", None)


@CELL.getter(FREE, calls=False)
def cell_contents(handle: Handle, self: Cell) -> Any:
    if not hasattr(self, "value"):
        raise ValueError("Cell is empty")
    return self.value


@CELL.setter(FREE, "cell_contents", deletes=True)
def _set_contents(handle: Handle, self: Cell, value: Any) -> None:
    self.value = value
    if value is MISSING:
        del self.value


def _compare_cells(operator: str) -> None:
    def compare(handle: Handle, self: Cell, other: Any, /) -> Any:
        if type(other) is not Cell:
            return NotImplemented
        full = [hasattr(self, "value"), hasattr(other, "value")]
        return handle.tail_call(
            handle.builtin(f"python.{operator}"), *((self.value, other.value) if all(full) else full)
        )

    CELL.method(FREE, f"__{operator}__")(compare)


for _operator in ("eq", "ne", "lt", "le", "gt", "ge"):
    _compare_cells(_operator)
CELL.method(FREE, "__repr__", calls=False)(
    lambda handle, self, /: (
        f"<cell: {type_name(self.value) + ' object' if hasattr(self, 'value') else 'empty'}>"
    )
)

"""Variables by name: `globals`, `locals`, and the globals of code that is not tied to one module."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Cell, FastPath, Function, Handle

from ..objects.attributes import get_attribute
from ..objects.costs import FREE, METERED, pay_scan
from ..objects.errors import failure, left_out
from ..objects.exceptions import name_error
from ..objects.frames import caller, globals_of, locals_of
from ..objects.live_dicts import LiveDict, builtins_of, module_dict
from ..objects.model import MISSING
from ..objects.types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)
_LONGEST = 2000  # characters; no name in a source has more, even with its class's

BUILTINS.hidden(FREE, "globals_of")(lambda handle, owner: globals_of(handle, owner))


@BUILTINS.hidden(METERED)
def describe_globals(handle: Handle, module: str, names: Any, doc: Any) -> None:
    """Tell a module's dict what only its source knows."""
    if (
        type(names) is not tuple
        or not isinstance(doc, str | None)
        or (module and module not in handle.imported())
    ):
        raise TypeError("expected a module's names and its docstring")
    handle.charge(len(names) >> 3)
    if any(type(name) is not str or len(name) > _LONGEST for name in names):
        raise TypeError("expected names")
    table = module_dict(handle, module)
    table.order.update(dict.fromkeys(names))
    if doc is not None:
        table.extras["__doc__"] = doc


@BUILTINS.hidden(FREE)
def module_name(handle: Handle, owner: Any) -> Any:
    return globals_of(handle, owner).get("__name__", "builtins")


BUILTINS.hidden(FREE, "builtins_of")(lambda handle, owner: builtins_of(handle, globals_of(handle, owner)))

_PLAIN = (dict, LiveDict)


@BUILTINS.hidden(METERED, fast=[FastPath((dict, str), "a[b]", guard="len(b) < 512 and b in a")])
def load_global(handle: Handle, owner: Any, name: str) -> Any:
    """`owner` is a dict of any type, or the name of a module."""
    table = globals_of(handle, owner)
    pay_scan(handle, len(name))
    if type(table) not in _PLAIN:
        return handle.tail_call(_SCRIPTS["load_from_mappings"], name, table, builtins_of(handle, table))
    found = table.get(name, MISSING)
    if found is None and name in ("__loader__", "__spec__") and type(table) is LiveDict and table.namespace:
        return handle.tail_call(get_attribute, table.namespace, name)  # It is made when it is first used.
    if found is not MISSING:
        return found
    if type(table) is LiveDict and name in table.deferred:
        return handle.tail_call(_SCRIPTS["finish_lazy_import"], table.deferred[name], table, name)
    if type(builtins := builtins_of(handle, table)) not in _PLAIN:
        return handle.tail_call(_SCRIPTS["load_from_mappings"], name, builtins)
    if (found := builtins.get(name, MISSING)) is MISSING:
        undefined.function(handle, name)
    return found


@BUILTINS.hidden(FREE, calls=False)
def undefined(handle: Handle, name: str) -> None:
    raise failure(name_error(name, []))


@BUILTINS.hidden(METERED)
def defer_import(handle: Handle, owner: Any, name: str, function: Any) -> Any:
    """Call the function when the name is first read. Only a module's own dict can wait for that."""
    table = globals_of(handle, owner)
    if type(table) is not LiveDict or type(function) is not Function or len(name) > _LONGEST:
        return handle.tail_call(function)
    table.pop(name, None)
    table.deferred[name] = function
    return None


@BUILTINS.hidden(METERED)
def annotations_in(handle: Handle, table: Any) -> Any:
    """The `__annotations__` of a body's namespace, which start empty."""
    if type(table) in _PLAIN:
        return table.setdefault("__annotations__", {})
    return handle.tail_call(_SCRIPTS["annotations_in_mapping"], table)


@BUILTINS.hidden(METERED)
def list_locals(handle: Handle, table: Any, names: Any, in_cells: Any, /, *values: Any) -> Any:
    """Bring a dict, or with `None` a new one, up to date with some of a function's variables."""
    table = {} if table is None else table
    if type(table) is not dict or type(names) is not tuple or type(in_cells) is not tuple:
        raise TypeError("expected a function's variables")
    handle.charge(len(values) >> 2)
    for name, in_cell, value in zip(names, in_cells, values, strict=True):
        if in_cell is True and type(value) is Cell:
            value = getattr(value, "value", MISSING)
        if value is MISSING:
            table.pop(str.__str__(name), None)
        else:
            table[str.__str__(name)] = value
    return table


# The lowering answers a plain call of these two. They are left with calls by another name.


@BUILTINS.function(METERED)
def globals_(handle: Handle) -> Any:
    return globals_of(handle, caller(handle).owner)


@BUILTINS.function(METERED)
def locals_(handle: Handle) -> Any:
    if (found := locals_of(handle, caller(handle))) is None:
        raise TypeError(left_out("listing a function's variables by another name than locals, vars or dir"))
    return found


BUILTINS.hidden(METERED, "caller_locals")(lambda handle: locals_.function(handle))
BUILTINS.hidden(METERED, "caller_module")(
    lambda handle: globals_of(handle, caller(handle).owner).get("__name__")
)
BUILTINS.hidden(FREE, "python_version", calls=False)(lambda handle: tuple(sys.version_info[:2]))

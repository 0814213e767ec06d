"""Variables that may be unbound, the bodies of classes, and `with`."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Bound, Builtin, Cell, Failure, FastPath, Handle

from ..objects.attributes import bind
from ..objects.costs import FREE, METERED, pay_scan
from ..objects.errors import failure, new_exception
from ..objects.exceptions import name_error
from ..objects.live_dicts import LiveDict
from ..objects.model import MISSING, Instance, type_of
from ..objects.types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)


def _unbound(name: str, is_local: bool) -> Failure:
    if is_local:
        message = f"cannot access local variable {name} where it is not associated with a value"
    else:
        message = (
            f"cannot access free variable {name} where it is not associated with a value in enclosing scope"
        )
    return failure(new_exception(UnboundLocalError if is_local else NameError, message))


def _quoted(name: Any) -> str:
    return repr(name[:200]) if type(name) is str else "?"


_MISSING = {"MISSING": MISSING}
_CHECK_LOCAL_PATHS = [FastPath((object, str, bool), "a", guard="a is not MISSING", names=_MISSING)]
_LOAD_CELL_PATHS = [FastPath((Cell, str, bool), "a.value", partial=True)]
_CONTEXT_METHOD_PATHS = [
    FastPath((Instance, str), "Bound(a.cls.methods[b], a)", Bound, partial=True, names={"Bound": Bound})
]


@BUILTINS.hidden(FREE, calls=False, fast=_CHECK_LOCAL_PATHS)
def check_local(handle: Handle, value: Any, name: str, is_local: bool) -> Any:
    if value is MISSING:
        raise _unbound(_quoted(name), is_local is True)
    return value


@BUILTINS.hidden(FREE, calls=False, fast=_LOAD_CELL_PATHS)
def load_cell(handle: Handle, cell: Any, name: str, is_local: bool) -> Any:
    if type(cell) is not Cell or not hasattr(cell, "value"):
        raise _unbound(_quoted(name), is_local is True)
    return cell.value


@BUILTINS.hidden(FREE, calls=False)
def clear_cell(handle: Handle, cell: Any) -> None:
    if type(cell) is Cell and hasattr(cell, "value"):
        del cell.value


@BUILTINS.hidden(FREE)
def delete_name(handle: Handle, owner: Any, name: str, must_exist: bool) -> Any:
    """`owner` is the mapping that holds the variable, or the name of the module whose global it is."""
    if len(name) + (type(owner) is str and len(owner)) > 10_000:
        raise TypeError("expected a name")
    if type(owner) is not str:
        return handle.tail_call(_SCRIPTS["delete_from_mapping"], owner, name, must_exist)
    # Built-ins are kept among the globals, so one that was hidden by this variable comes back.
    variables, original = handle.globals(owner), handle.prelude().get(name, MISSING)
    existed = variables.get(name, original) is not original
    variables.delete(name)
    if type(original) is Builtin:
        variables.set(name, original)
    if must_exist and not existed:
        raise failure(name_error(name, []))
    return None


_IN_DICT = FastPath((dict, str), "a.get(b, MISSING)", guard="len(b) < 512", names={"MISSING": MISSING})


@BUILTINS.hidden(METERED, fast=[_IN_DICT])
def class_variable(handle: Handle, namespace: Any, name: str) -> Any:
    """Look in the mapping of a class's body, or of the locals of `exec`. Gives the value or `MISSING`."""
    pay_scan(handle, len(name))
    if type(namespace) is dict or type(namespace) is LiveDict:
        return namespace.get(str.__str__(name), MISSING)
    return handle.tail_call(_SCRIPTS["read_from_mapping"], namespace, name, MISSING)


@BUILTINS.hidden(FREE)
def annotate(handle: Handle, attributes: Any, name: str, annotation: str) -> None:
    """Only code in old snapshots calls this."""
    dict.__setitem__(dict.setdefault(attributes, "<annotations>", {}), str.__str__(name), annotation)


@BUILTINS.hidden(FREE, fast=_CONTEXT_METHOD_PATHS)
def context_method(handle: Handle, manager: Any, name: str) -> Any:
    kind = type_of(manager)
    if str.__str__(name) not in kind.lookup:
        protocol = "the asynchronous context manager" if name.startswith("__a") else "the context manager"
        missed = f" (missed {name} method)" if "exit" in name else ""
        if sys.version_info >= (3, 14):
            leaving = name.replace("enter", "exit")
            missed = f" (missed {name if leaving in kind.lookup else leaving} method)"
        raise TypeError(f"{kind.name!r} object does not support {protocol} protocol{missed}")
    return bind(handle, kind.lookup[name], manager, kind)

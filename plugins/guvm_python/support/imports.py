"""`import`."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Failure, Handle, Namespace

from ..objects.attributes import is_left_out
from ..objects.costs import METERED
from ..objects.errors import failure, left_out, new_exception
from ..objects.model import MISSING
from ..objects.types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)

#: No module has so long a name. Each dot in one costs a call with a copy of it.
_LONGEST = 1000


@BUILTINS.hidden(METERED)
def import_whole(handle: Handle, name: str) -> Any:
    name = name[:_LONGEST]
    try:
        return handle.import_module(name)
    except Failure as error:
        if error.kind != "import" or error.subject != name:  # it is denied, or it needs an extra
            raise
    reason = f": {left_out('this module')}" if name.partition(".")[0] in sys.stdlib_module_names else ""
    exception = new_exception(ModuleNotFoundError, f"No module named {name[:200]!r}{reason}")
    exception.fields["name"] = name
    raise failure(exception)


@BUILTINS.hidden(METERED)
def import_module(handle: Handle, name: str) -> Any:
    outer, _, attribute = name[:_LONGEST].rpartition(".")
    return (
        handle.tail_call(_SCRIPTS["import_inner"], outer, name, attribute)
        if outer
        else import_whole.function(handle, name)
    )


@BUILTINS.hidden(METERED)
def import_name(handle: Handle, module: Any, name: str) -> Any:
    if type(module) is not Namespace or type(name) is not str:
        raise TypeError("expected a module and a name")
    found = MISSING if module.library and name.startswith("_") else module.get(name, MISSING)
    if found is not MISSING:
        return found
    if (module.name, name) == ("collections", "abc"):
        return import_module.function(handle, "collections.abc")
    message = f"cannot import name {name[:200]!r} from {module.name!r}"
    if not module.ready:
        message = message.replace(" from ", " from partially initialized module ")
        message += " (most likely due to a circular import)"
    elif is_left_out(module, name):
        message += f": {left_out(name)}"
    exception = new_exception(ImportError, message)
    exception.hint = () if is_left_out(module, name) else (name, module)
    raise failure(exception)


@BUILTINS.hidden(METERED)
def import_all(handle: Handle, module: Any, importer: str) -> None:
    if type(module) is not Namespace or type(importer) is not str:
        raise TypeError("expected a module")
    variables, prelude = handle.globals(importer), handle.prelude()
    listed = module.get("__all__")
    if not isinstance(listed, list | tuple):
        public = (name for name in module.names() if not name.startswith("_"))
        listed = [name for name in public if module.get(name) is not prelude.get(name, MISSING)]
    for name in listed:
        handle.charge(1)
        variables.set(str.__str__(name), import_name.function(handle, module, name))

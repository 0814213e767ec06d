"""`import`: `sys.modules`, packages and relative names, on top of the core's import of one module.

`importer` is the name of the module whose code asks, by which the core tells the library from scripts.
"""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Failure, Handle, Module, Namespace, TailCall

from ..objects.attributes import is_left_out
from ..objects.costs import FREE, METERED, pay_items
from ..objects.errors import failure, left_out, new_exception
from ..objects.model import MISSING
from ..objects.modules import BUILTINS_MODULE, changed_builtins, is_built_in, member_of, title_of
from ..objects.put_off import copy_put_off, has_own_builtins, is_closed
from ..objects.types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)

#: No module has so long a name. Each dot in one costs a call with a copy of it.
_LONGEST = 1000


def _load(modules: Any) -> dict[Any, Any]:
    if type(modules) is not dict:
        raise ValueError("expected a dict of modules")
    return modules


_MODULES = BUILTINS.state("modules", dict, load=_load)


@BUILTINS.hidden(METERED)
def sys_modules(handle: Handle) -> dict[Any, Any]:
    modules: dict[Any, Any] = handle.state(_MODULES)
    if not modules:
        modules["__main__"] = handle.globals()
    return modules


def loaded_module(handle: Handle, name: str, importer: str) -> Any:
    """What `sys.modules` has, if an import would give that at once; or `MISSING`."""
    found = handle.state(_MODULES).get(name, MISSING)
    if type(found) is not Namespace or not found.name:
        return MISSING if found is None else found
    if not found.ready and handle.imported().get(found.name) is not found:  # A limit stopped its source.
        return MISSING
    # The library has the machine's own module, whatever the host gives scripts by that name.
    if importer and (name == BUILTINS_MODULE or not found.library) and _meant(handle, name, importer) != name:
        return MISSING
    return found


def _meant(handle: Handle, name: str, importer: str) -> str:
    if not handle.modules.is_library(importer):
        return name
    if name == BUILTINS_MODULE and has_own_builtins(handle):
        return "_library_builtins"
    module = handle.modules.find(name, importer)
    return module.name if module else name


@BUILTINS.hidden(METERED)
def import_dotted(handle: Handle, name: str, importer: str) -> Any:
    """The module that a dotted name means, after those above it."""
    name = name[:_LONGEST]
    if (found := loaded_module(handle, name, importer)) is not MISSING:
        return found
    outer, _, attribute = name.rpartition(".")
    return handle.tail_call(_SCRIPTS["import_inner"], outer, name, attribute, importer)


@BUILTINS.hidden(METERED)
def cannot_wait(handle: Handle, importer: str, name: str, members: str, standard: Any) -> bool:
    """Whether a library module imports this now: it costs nothing, or its failure must be known.

    `shutil` offers bzip2 if `bz2` loads. But a standard module may well load without the network or the like.
    """
    module = handle.state(_MODULES).get(name := name[:_LONGEST])
    if type(module) is Namespace:
        return all(module.get(member, MISSING) is not MISSING for member in members[:_LONGEST].split())
    if module is not None:
        return True
    if standard is True and not members:
        return False
    handle.charge(20)
    try:
        return handle.modules.find(name, importer) is None
    except Failure:
        return standard is not True


@BUILTINS.hidden(METERED)
def run_module(handle: Handle, name: str, importer: str) -> Any:
    """The machine's module of this name, or `None`. It is in `sys.modules` while its source runs."""
    name = name[:_LONGEST]
    handle.charge(20)
    try:
        wanted = _meant(handle, name, importer).removesuffix("~")
        module = handle.modules.find(wanted, importer)
    except Failure as error:
        raise _not_found(name, error.message) from None
    if module is None:
        handle.charge(200)  # The search may have gone to the disk.
        return None
    modules = sys_modules.function(handle)
    known = handle.imported().get(module.name)
    if known and known.ready and module.file and name not in modules and _can_run_again(handle, module.name):
        del handle.imported()[module.name]
    result = handle.import_module(wanted, importer)
    namespace = handle.imported()[module.name]
    if known is not namespace:
        _describe(handle, namespace, module, type(result) is TailCall)
    modules[name] = namespace
    return result


def _can_run_again(handle: Handle, name: str) -> bool:
    """A second run takes over the first one's globals, which other standard modules may be using."""
    return name.partition(".")[0] not in sys.stdlib_module_names and is_listed.function(handle, name, "")


def _describe(handle: Handle, namespace: Namespace, module: Module, has_source: bool) -> None:
    name = title_of(namespace)
    in_tree = module.file.startswith(("/lib/", "/modules/"))  # Any other name may be a path of the host's.
    if module.package:
        namespace.set("__path__", [module.file.rpartition("/")[0] if in_tree else f"/lib/{name}"])
    if has_source and module.file:
        package = name if module.package else name.rpartition(".")[0]
        facts = {"__name__": name, "__doc__": None, "__package__": package, "__file__": module.file}
        for key, value in (changed_builtins(handle) | (facts if in_tree else {})).items():
            namespace.set(key, value)


@BUILTINS.hidden(METERED, calls=False)
def is_listed(handle: Handle, name: str, importer: str) -> bool:
    """Whether this import leaves its module in `sys.modules`, where scripts can take it."""
    if is_closed(handle, name := name[:_LONGEST]):
        return False
    try:
        return not importer or _meant(handle, name, importer) == name
    except Failure:
        return False


@BUILTINS.hidden(METERED, calls=False)
def other_finders(handle: Handle) -> list[Any]:
    """Those that a script has put in `sys.meta_path`."""
    system = handle.imported().get("sys~") or handle.imported().get("sys")
    finders = system.get("meta_path") if system else None
    if type(finders) is not list:
        return []
    pay_items(handle, len(finders))
    return finders.copy()


@BUILTINS.hidden(METERED, calls=False)
def no_module(handle: Handle, name: str, importer: str, in_package: Any) -> Any:
    outer, message = name[:200].rpartition(".")[0], f"No module named {name[:200]!r}"
    if outer and in_package is not True:
        message += f"; {outer!r} is not a package"
    if name.partition(".")[0] in sys.stdlib_module_names:
        message += f" (the host can offer its own, in `modules`): {left_out('this module')}"
    elif not outer:
        message += handle.modules.advice(name, importer)
    raise _not_found(name, message)


def _not_found(name: str, message: str) -> Failure:
    exception = new_exception(ModuleNotFoundError, message)
    exception.fields["name"] = name
    return failure(exception)


@BUILTINS.hidden(FREE, calls=False)
def absolute_name(handle: Handle, name: str, level: int, package: Any) -> str:
    if not (isinstance(package, str) and package):
        raise ImportError("attempted relative import with no known parent package")
    parts = package[:_LONGEST].split(".")
    if level > len(parts):
        raise ImportError("attempted relative import beyond top-level package")
    return ".".join([*parts[: len(parts) - level + 1], *filter(None, [name[:_LONGEST]])])


@BUILTINS.hidden(METERED)
def import_from(handle: Handle, module: Any, name: str, importer: str) -> Any:
    """`from module import name`."""
    if type(module) is Namespace and (found := member_of(module, name, MISSING)) is not MISSING:
        return found
    return handle.tail_call(_SCRIPTS["import_member"], module, name, importer)


@BUILTINS.hidden(METERED, calls=False)
def no_member(handle: Handle, module: Any, title: str, name: str, file: Any) -> Any:
    message = f"cannot import name {name[:200]!r} from {title[:200]!r}"
    if type(module) is Namespace and module.name and not module.ready:
        message = message.replace(" from ", " from partially initialized module ")
        message += " (most likely due to a circular import)"
    if absent := is_left_out(module, name):
        message += f": {left_out(name)}"
    elif type(file) is str and file.startswith("/"):
        message += f" ({file[:200]})"
    exception = new_exception(ImportError, message)
    exception.fields.update(name=title, path=file)
    exception.hint = () if absent else (name, module)
    raise failure(exception)


@BUILTINS.hidden(METERED)
def import_star(handle: Handle, module: Any, importer: str, mapping: Any = None) -> Any:
    """`from module import *`: into the importer's globals, unless there is a mapping."""
    listed: Any = module.get("__all__", MISSING) if type(module) is Namespace else None
    target = handle.globals(importer) if mapping is None else mapping
    if listed is MISSING:
        public = [name for name in module.names() if name[:1] != "_"]
        listed = [name for name in public if not is_built_in(module, name, module.get(name))]
    if type(listed) not in (list, tuple) or mapping is not None:
        return handle.tail_call(_SCRIPTS["import_each"], module, listed, importer, target)
    rest = []
    for name in tuple(listed):
        handle.charge(1)
        if type(name) is str and (found := member_of(module, name, MISSING)) is not MISSING:
            target.set(name, found)
        elif not (type(name) is str and copy_put_off(handle, module, target, name)):
            rest.append(name)
    return handle.tail_call(_SCRIPTS["import_each"], module, rest, importer, target) if rest else None


# Stored programs and snapshots call these, which have no importer.

for _name in ("import_module", "import_whole"):
    BUILTINS.hidden(METERED, _name)(lambda handle, name: handle.tail_call(import_dotted, name, ""))
BUILTINS.hidden(METERED, "import_name")(
    lambda handle, module, name: handle.tail_call(import_from, module, name, "")
)
BUILTINS.hidden(METERED, "import_all")(
    lambda handle, module, importer: handle.tail_call(import_star, module, importer)
)

"""From the arguments of `assemble` to a machine."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from ..assembly.settings import check_arguments, setting
from ..core.limits import Limits
from .declaring import with_types_checked
from .exposure import Exposure
from .functions import HostFunction, declare
from .machine import Machine, build
from .modules import declare_module
from .surroundings import declare_files

if TYPE_CHECKING:
    from .surroundings import GivenFiles


def assemble(
    machine: str,
    *,
    plugins: Sequence[object] = (),
    functions: Mapping[str, Callable[..., Any] | HostFunction] | None = None,
    modules: Mapping[str, str | bytes | PathLike[str] | Mapping[str, Any]] | None = None,
    packages: Collection[str] = (),
    types: Sequence[type | Exposure] = (),
    typed: bool = False,
    limits: Limits | None = None,
    engine: str = "compiled",
    truthiness: str | None = None,
    allow: Collection[str] | None = None,
    deny: Collection[str] = (),
    globals: Mapping[str, Any] | None = None,
    files: GivenFiles | None = None,
) -> Machine[Any, Any, Any]:
    """Assemble the machine of that name.

    plugins     names of installed plugins, or plugin objects; all their values and built-ins are added
    functions   the host's callables, as globals
    modules     by name, which may be dotted: a script's source, the path of a script or of a folder of them,
                or a mapping of the host's functions and constants
    packages    installed packages, by the names that scripts import; their source files run as scripts
    types       the classes that scripts know: dataclasses and their like, enums and exceptions; and from
                `expose`, those whose instances enter by reference
    typed       the functions' annotations are their contract, and each class that they reach is known
    limits      what each run may use
    engine      `compiled` or `reference`
    truthiness  a rule to use in place of the machine's own
    allow       the only named built-ins and modules that scripts may use
    deny        built-ins and modules that they may not use
    globals     what every new context starts with
    files       the files and mounts that it starts with, as for `Machine.context`

    Raises `ConfigError` if the arguments do not make a machine, and `PluginError` if a plugin is at fault.
    """
    settings = {
        "limits": limits,
        "engine": engine,
        "truthiness": truthiness,
        "globals": globals,
        "typed": typed,
    }
    tables = {"functions": functions, "modules": modules, "files": files}
    lists = {"plugins": plugins, "packages": packages, "types": types, "allow": allow, "deny": deny}
    check_arguments({"machine": machine, **settings, **tables, **lists})
    declared = {}
    for name, given in (modules or {}).items():
        with setting("modules", item=name):
            declared[name] = declare_module(name, given)
    recipe = {
        **settings,
        "plugins": list(plugins or ()),
        "types": list(types or ()),
        "allow": None if allow is None else list(allow),
        "deny": list(deny or ()),
        "functions": {name: declare(name, given) for name, given in (functions or {}).items()},
        "modules": declared,
        "packages": list(packages or ()),
        "files": declare_files(files or {}),
    }
    return build(str(machine), with_types_checked(recipe) if typed else recipe)

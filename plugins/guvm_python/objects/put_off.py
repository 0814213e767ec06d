"""The globals that a library module imports from outside its own package.

Such a global may hold `MISSING` while a table here says what it stands for. That serves two ends. An import
is put off until the name is first used, which many never are. And what comes from a module that `allow` or
`deny` closes to scripts stays in the table, so no attribute, `__dict__` or frame hands it on.
"""

from __future__ import annotations

from typing import Any

from guvm.plugin import FastPath, Handle, Namespace

from .costs import FREE, METERED
from .model import MISSING
from .types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)


def _load(table: Any) -> dict[tuple[str, str], list[Any]]:
    for key, entry in dict.items(table):
        if type(entry) is not list or [*map(type, (*key, *entry[:2]))] != [str] * 4 or len(entry) != 3:
            raise ValueError("expected the imports that are put off")
    return dict(table)


#: By module and global: the modules to import, the member to take, and the value or `MISSING`. The modules
#: have spaces between them. No member means the first name of the last module, and "." that module itself.
_TABLE = BUILTINS.state("kept_imports", dict, load=_load)


def is_closed(handle: Handle, name: str) -> bool:
    """Whether `allow` or `deny` keeps scripts from any of a module."""
    finder = handle.modules
    return finder.restricted and not (finder.is_open(name) and finder.members(name) is None)


def _is_global(handle: Handle, module: str, *names: str) -> bool:
    """False too for a module whose import failed, though one of its functions may live on."""
    return all(len(name) <= 2000 for name in (module, *names)) and module in handle.imported()


def has_own_builtins(handle: Handle) -> bool:
    """Whether the library's built-ins differ from those of scripts."""
    scripts = handle.prelude()
    return any(scripts.get(name) is not own for name, own in handle.prelude(library=True).items())


def _is_secret(handle: Handle, sources: str, member: str) -> bool:
    """What a module takes from its accelerator counts as its own."""
    source = sources[-1000:].rpartition(" ")[2]
    if source == "builtins" and has_own_builtins(handle):
        return True
    return is_closed(handle, source) and not (source[:1] == "_" and member not in ("", "."))


@BUILTINS.hidden(METERED, calls=False)
def put_off(handle: Handle, importer: str, name: str, source: str, member: str) -> None:
    """In place of an import that binds the global `name`."""
    if not _is_global(handle, importer, name, source, member):
        raise TypeError("expected a module's global")
    handle.charge(1)
    handle.reserve(300 + len(source))
    variables, table = handle.globals(importer), handle.state(_TABLE)
    if not member and variables.get(name) is MISSING and (importer, name) in table:
        source = f"{table[importer, name][0][-1000:]} {source}"  # as for `import a.b` after `import a.c`
    table[importer, name] = [source, member, MISSING]
    variables.set(name, MISSING)


@BUILTINS.hidden(METERED, calls=False)
def keep(handle: Handle, value: Any, importer: str, name: str, source: str, member: str) -> Any:
    """What the global `name` is to hold for a value that has been imported."""
    if not _is_secret(handle, source, member):
        return value
    if _is_global(handle, importer, name, source, member):
        handle.reserve(300)
        handle.state(_TABLE)[importer, name] = [source, member, value]
    return MISSING


_PRESENT = FastPath((object, str, str), "a", guard="a is not MISSING", names={"MISSING": MISSING})


@BUILTINS.hidden(FREE, fast=[_PRESENT])
def imported(handle: Handle, value: Any, importer: str, name: str) -> Any:
    """What such a global stands for, given what it holds."""
    if value is not MISSING:
        return value
    if (entry := handle.state(_TABLE).get((importer, name))) is None:
        raise NameError(f"name {name[:200]!r} is not defined")
    if entry[2] is not MISSING:
        return entry[2]
    return handle.tail_call(_SCRIPTS["import_now"], importer, name, *entry[:2])


@BUILTINS.hidden(FREE, calls=False)
def set_global(handle: Handle, module: str, name: str, value: Any) -> None:
    if _is_global(handle, module, name):
        handle.globals(module).set(name, value)


def offers(handle: Handle, module: Namespace, name: str) -> bool:
    """Whether a global that holds `MISSING` stands for something that scripts may have."""
    entry = handle.state(_TABLE).get((module.name, name))
    if entry is None or not _is_secret(handle, *entry[:2]):
        return entry is not None
    listed = module.get("__all__")
    if type(listed) not in (list, tuple):
        return False
    handle.charge(len(listed) >> 3)
    return any(type(each) is str and each == name for each in listed)


def copy_put_off(handle: Handle, module: Namespace, target: Namespace, name: str) -> bool:
    """For `import *`: whether there is nothing to import now."""
    entry = handle.state(_TABLE).get((module.name, name))
    if entry is None or not offers(handle, module, name):
        return entry is not None
    if target.name == "os" and not target.library:  # Its own code uses none of those of `posix`.
        put_off.function(handle, target.name, name, *entry[:2])
        return True
    return False


@BUILTINS.hidden(METERED, calls=False)
def names_put_off(handle: Handle, module: Any) -> list[str]:
    if type(module) is not Namespace:
        raise TypeError("expected a module")
    handle.charge(len(table := handle.state(_TABLE)) >> 3)
    names = [name for owner, name in table if owner == module.name and module.get(name) is MISSING]
    return [name for name in names if offers(handle, module, name)]

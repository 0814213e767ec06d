"""Modules, as values: those that the machine imports, and those that a script makes by calling their type."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Builtin, Domain, Handle, Namespace

from .attributes import no_attribute
from .costs import FREE, METERED, pay_items
from .fields import dict_of, flat, restored_fields, write_field
from .instances import call_instance
from .model import MISSING, Instance, as_type, type_of
from .put_off import imported, offers
from .types import BUILTINS, MODULE, MadeModule

_SCRIPTS = BUILTINS.scripts(__name__)

BUILTINS_MODULE = "builtins"
_WITH_BUILTINS = (BUILTINS_MODULE, "_library_builtins", "_io")


def title_of(module: Namespace) -> str:
    return module.name.removesuffix("~") or "__main__"


def is_hidden(module: Namespace, name: str) -> bool:
    """A plugin's own module keeps its private names, unless it stands for a standard one."""
    private = module.library and name[:1] == "_" and not name.endswith("__")
    return private and module.name.partition(".")[0].removesuffix("~") not in sys.stdlib_module_names


def is_built_in(module: Namespace, name: str, value: Any) -> bool:
    """Whether this global is only there because the core keeps the built-ins among a module's globals."""
    if type(value) is not Builtin or (module.library and title_of(module) in _WITH_BUILTINS):
        return False
    if value.id.partition(".")[2] != (f"library.{name}" if value.hidden else name):
        return False
    listed = module.get("__all__")
    return not (type(listed) in (list, tuple) and any(type(n) is str and n == name for n in listed[:1000]))


def member_of(module: Namespace, name: str, default: Any) -> Any:
    """A global as an attribute. That leaves out the built-ins which only the library may use."""
    found = module.get(name, default)
    lent = type(found) is Builtin and found.hidden and is_built_in(module, name, found)
    return default if lent or is_hidden(module, name) else found


def _imported_behind(module: Any) -> Any:
    """The imported module whose variables a made one has, if it stands for one."""
    behind = None if type(module) is Namespace else module.fields.get("<module>")
    return behind if type(behind) is Namespace else module


def _attribute(handle: Handle, module: Any, name: str) -> Any:
    module = _imported_behind(module)
    if type(module) is not Namespace:
        hook = dict.get(module.fields.get("__dict__", module.fields), "__getattr__")
        return MISSING if hook is None or name in module.cls.lookup else handle.tail_call(hook, name)
    found = member_of(module, name, module)
    if found is MISSING and offers(handle, module, name):
        return imported.function(handle, found, module.name, name)
    if found is not MISSING and (found is not module or module.get(name) is module):
        return found
    table = handle.state("python.live_dicts").get(module.name)
    if (
        table is not None and (found := table.extras.get(name)) is not None
    ):  # Its dict has more than variables.
        return found
    if name == "__name__":
        return title_of(module)
    if name == "__package__" and module.name:
        return title_of(module) if module.get("__path__") else module.name.rpartition(".")[0]
    if name in ("__doc__", "__package__"):
        return None
    if name == "__file__" and module.name and not module.library:
        return f"/modules/{module.name.replace('.', '/')}.py"
    if name in ("__spec__", "__loader__"):
        return handle.tail_call(_SCRIPTS["make_spec"], module, name) if module.name else None
    hook = module.get("__getattr__", MISSING)
    return MISSING if hook is MISSING or name in MODULE.lookup else handle.tail_call(hook, name)


def _change(handle: Handle, module: Any, name: str, value: Any) -> None:
    if type(module := _imported_behind(module)) is not Namespace:
        if not write_field(module.fields, name, value):
            raise no_attribute(module, name)
        return
    before = module.get(name, MISSING)
    if value is not MISSING:
        module.set(name, value)
    elif not module.delete(name):
        raise no_attribute(module, name)
    if module.library and title_of(module).endswith(BUILTINS_MODULE):
        change_builtin(handle, name, before, value)


MODULE.own, MODULE.put = _attribute, _change
MODULE.subclassable = MODULE.has_dict = True

# `builtins`. Every module has the built-ins among its globals, so a change is made in each.


def _load_changes(changes: Any) -> dict[str, Any]:
    return restored_fields([*flat(dict(changes))])


_CHANGED = BUILTINS.state("changed_builtins", dict, load=_load_changes)


def changed_builtins(handle: Handle) -> dict[str, Any]:
    changes: dict[str, Any] = handle.state(_CHANGED)
    pay_items(handle, 8 * len(changes))
    return changes


def change_builtin(handle: Handle, name: str, before: Any, value: Any) -> None:
    changes = handle.state(_CHANGED)
    changes[name] = value
    if value is MISSING or value is handle.prelude().get(name):
        del changes[name]
    modules = [handle.globals(), *(each for each in handle.imported().values() if not each.library)]
    handle.charge(len(modules))
    handle.reserve(len(modules) * (100 + len(name)))
    for module in modules:
        if module.get(name, before) is before:
            module.delete(name) if value is MISSING else module.set(name, value)


@BUILTINS.hidden(METERED, calls=False)
def fill_builtins(handle: Handle, module: str, library: Any) -> None:
    variables = handle.imported().get(f"{module[:100]}~") or handle.imported().get(module[:100])
    if variables is None:
        raise TypeError("expected the name of a module")
    handle.charge(50)
    constants: dict[str, Any] = {"None": None, "True": True, "False": False, "__debug__": True}
    constants |= {"Ellipsis": ..., "NotImplemented": NotImplemented}
    for name, value in {**constants, **handle.prelude(library=library is True)}.items():
        variables.set(name, value)


# For script code


@BUILTINS.hidden(FREE, calls=False)
def module_named(handle: Handle, name: str) -> Any:
    return handle.imported().get(name[:1001]) or handle.globals(name[:1001])


@BUILTINS.hidden(FREE, calls=False)
def is_module(handle: Handle, value: Any) -> bool:
    return type(value) is Namespace


@BUILTINS.hidden(FREE, calls=False)
def is_built_in_module(handle: Handle, value: Any) -> bool:
    return type(value) is Namespace and value.library


# The type

BUILTINS.hidden(FREE, "new_module", calls=False)(lambda handle: MadeModule(MODULE, {}))


@MODULE.static_method(FREE, calls=False)
def __new__(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Instance:
    kind = as_type(cls)
    if kind is None or kind.solid is not MODULE:
        raise TypeError("module.__new__(X): X is not a subtype of module")
    return MadeModule(kind, {})


@MODULE.getter(METERED, "__dict__")
def _dict(handle: Handle, self: Any) -> Any:
    if type(self := _imported_behind(self)) is Namespace:
        return handle.tail_call(_SCRIPTS["module_dict"], self)
    return dict_of(self.fields, self.cls)


MODULE.getter(FREE, "__class__", calls=False)(lambda handle, self: type_of(self).value)


@MODULE.setter(FREE, "__class__")
def _set_class(handle: Handle, self: Any, cls: Any) -> None:
    """An imported module has no class of its own, so one that has takes its place in `sys.modules`."""
    kind = as_type(cls)
    if kind is None or kind.solid is not MODULE:
        raise TypeError("__class__ assignment only supported for mutable types or ModuleType subclasses")
    if type(self) is not Namespace:
        self.cls = kind
    elif (modules := handle.state("python.modules")).get(title_of(self)) is self:
        modules[title_of(self)] = MadeModule(kind, {"<module>": self})


def _decode(serial: Any, cls: Any) -> Instance:
    made: Instance = __new__.function(None, cls)
    if serial is not None:
        made.serial = made.hashed = int.__int__(serial) % (1 << 60)
    return made


def _fill(handle: Handle, self: Instance, values: list[Any]) -> None:
    self.fields = restored_fields(values)


BUILTINS.domains.append(
    Domain(
        "made_module",
        (MadeModule,),
        show=repr,
        host_types=(),
        call=lambda self: (call_instance, self),
        size=lambda self: 64 + sys.getsizeof(self.fields),
        needs=lambda self: (self.cls.value,),
        contents=lambda self: flat(self.fields),
        fill=_fill,
        encode=lambda self: getattr(self, "serial", None),
        decode=_decode,
    )
)

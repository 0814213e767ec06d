"""The dicts that stand for a module's globals and for the built-ins.

The core keeps those variables, so such a dict holds nothing itself. It is a subclass of Python's `dict` that
answers every method from the variables as they are now, and a script sees its type as `dict`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import Builtin, Domain, Handle, Namespace

from .costs import FREE
from .model import MISSING, TYPES
from .modules import BUILTINS_MODULE, change_builtin, changed_builtins, is_built_in, is_hidden, title_of
from .put_off import imported, offers
from .types import BUILTINS, DICT

#: A script's own globals keep these to themselves, since its host lists the others.
_UNLISTED = frozenset(
    """__annotate__ __annotations__ __builtins__ __doc__ __loader__ __name__ __package__ __spec__
    __warningregistry__""".split()  # noqa: SIM905
)
_CONSTANTS = {
    **{"__name__": "builtins", "__debug__": True, "None": None, "False": False, "True": True},
    **{"Ellipsis": Ellipsis, "NotImplemented": NotImplemented},
}


class LiveDict(dict[Any, Any]):
    __slots__ = ("deferred", "extras", "handle", "namespace", "order")
    handle: Handle

    def __init__(self, namespace: Namespace | None) -> None:
        #: `None` for the built-ins.
        self.namespace = namespace
        #: The entries that are no variables.
        self.extras: dict[Any, Any] = {}
        #: The core keeps variables in no order, so here are names in that of the source, as keys.
        self.order: dict[Any, None] = {}
        #: By name: the function that does a `lazy import`.
        self.deferred: dict[Any, Any] = {}

    def read(self, key: Any) -> Any:
        """The value, or `MISSING`."""
        namespace = self.namespace
        if not isinstance(key, str):
            return self.extras.get(key, MISSING)
        key = str.__str__(key)
        if namespace is None:
            found = changed_builtins(self.handle).get(key, self.handle.prelude().get(key, MISSING))
            return _CONSTANTS.get(key, MISSING) if found is MISSING else found
        found = namespace.get(key, MISSING)
        if found is MISSING or _is_private(namespace, key, found):
            return self.extras.get(key, MISSING)
        return found

    def write(self, key: Any, value: Any) -> None:
        """With `MISSING`, delete the entry."""
        namespace = self.namespace
        if not isinstance(key, str):
            self.extras[key] = value
            return
        key = str.__str__(key)
        if namespace is None or (namespace.library and title_of(namespace).endswith(BUILTINS_MODULE)):
            change_builtin(self.handle, key, self.read(key), value)
            namespace = namespace or self.handle.imported().get(BUILTINS_MODULE)
            if namespace is not None:
                namespace.delete(key) if value is MISSING else namespace.set(key, value)
            return
        self.extras.pop(key, None)
        if value is MISSING:
            self.order.pop(key, None)
            namespace.delete(key)
            if type(original := self.handle.prelude().get(key)) is Builtin and namespace.has_source:
                namespace.set(key, original)  # the built-ins are kept among the globals
        elif key in _UNLISTED and not namespace.name and namespace.get(key, MISSING) is MISSING:
            self.extras[key] = value
        else:
            self.order[key] = None
            namespace.set(key, value)

    def copy(self) -> dict[Any, Any]:
        self.handle.charge(len(found := self._paid_entries()))
        return found

    def _paid_entries(self) -> dict[Any, Any]:
        self.handle.charge(0)
        self.handle.reserve(100 * len(found := self.entries()))
        return found

    def entries(self) -> dict[Any, Any]:
        """A plain copy. Only this method may be used between runs."""
        own = (
            self.namespace.names()
            if self.namespace
            else [*_CONSTANTS, *self.handle.prelude(), *changed_builtins(self.handle)]
        )
        keys = {**self.extras, **self.order, **dict.fromkeys(own)}
        return {key: value for key in keys if (value := self.read(key)) is not MISSING}

    def get(self, key: Any, default: Any = None, /) -> Any:
        found = self.read(key)
        if found is MISSING and self._is_put_off(key):
            return self.handle.call(imported, MISSING, self.namespace.name, key)  # type: ignore[union-attr]
        return default if found is MISSING else found

    def _is_put_off(self, key: Any) -> bool:
        module = self.namespace
        return bool(
            module and type(key) is str and module.get(key) is MISSING and offers(self.handle, module, key)
        )

    def __getitem__(self, key: Any) -> Any:
        if (found := self.get(key, MISSING)) is MISSING:
            raise KeyError(key)
        return found

    def __contains__(self, key: Any) -> bool:
        return self.read(key) is not MISSING or self._is_put_off(key)

    __setitem__ = write

    def __delitem__(self, key: Any) -> None:
        self.pop(key)

    def pop(self, key: Any, default: Any = MISSING, /) -> Any:
        if default is not MISSING and key not in self:
            return default
        found = self[key]
        self.write(key, MISSING)
        return found

    def popitem(self) -> tuple[Any, Any]:
        key, value = self.copy().popitem()
        self.write(key, MISSING)
        return key, value

    def setdefault(self, key: Any, default: Any = None, /) -> Any:
        if key not in self:
            self.write(key, default)
        return self.get(key, default)

    def update(self, other: Any = (), /) -> None:  # type: ignore[override]
        for key, value in dict(other.items() if isinstance(other, dict) else other).items():
            self.write(key, value)

    def clear(self) -> None:
        self.update(dict.fromkeys(self, MISSING))

    def __len__(self) -> int:
        return len(self._paid_entries())  # It takes no fuel, since the engines do not ask equally often.

    def __bool__(self) -> bool:
        return "__name__" in self or len(self) > 0

    def __iter__(self) -> Iterator[Any]:
        return iter(self.copy())

    def __reversed__(self) -> Iterator[Any]:
        return iter([*self.copy()][::-1])

    def keys(self) -> Any:
        return self.copy().keys()

    def values(self) -> Any:
        return self.copy().values()

    def items(self) -> Any:
        return self.copy().items()

    def __eq__(self, other: object) -> bool:
        return self is other or self.copy() == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = None


def with_entries(table: dict[Any, Any]) -> dict[Any, Any]:
    """For the unbound methods of Python's `dict`, which would find a live one empty."""
    return table.copy() if type(table) is LiveDict else table


def _is_private(namespace: Namespace, name: str, value: Any) -> bool:
    """A built-in that the core has put among the globals, or what a plugin's module keeps to itself."""
    return is_built_in(namespace, name, value) or is_hidden(namespace, name)


def _parts(self: LiveDict) -> tuple[Any, ...]:
    return self.namespace, self.extras, self.order, self.deferred


def _fill(handle: Handle, self: LiveDict, values: list[Any]) -> None:
    if [*map(type, values)] not in ([Namespace, dict, dict, dict], [type(None), dict, dict, dict]):
        raise ValueError("expected the parts of a module's dict")
    self.handle = handle
    self.namespace, self.extras, self.order, self.deferred = values


def _load(saved: Any) -> dict[Any, LiveDict]:
    if type(saved) is not list or any(type(each) is not LiveDict for each in saved):
        raise ValueError("expected the dicts of modules")
    return {each.namespace and _key(each.namespace): each for each in saved}


def _key(namespace: Namespace) -> Any:
    """Any number of objects may stand for the globals of a script."""
    return namespace.name if namespace.has_source else namespace


TYPES[LiveDict] = DICT
BUILTINS.domains.append(
    Domain(
        "live_dict",
        (LiveDict,),
        show=lambda _: "<globals>",
        host_types=(),
        to_host=lambda self: {name: value for name, value in self.entries().items() if name not in _UNLISTED},
        size=lambda _: 250,
        contents=_parts,
        fill=_fill,
        encode=lambda _: None,
        decode=lambda _: LiveDict(None),
    )
)
_STATE = BUILTINS.state("live_dicts", dict, save=lambda known: [*known.values()], load=_load)


def builtins_dict(handle: Handle) -> LiveDict:
    """What `__builtins__` is."""
    known: dict[Any, LiveDict] = handle.state(_STATE)
    if None not in known:
        known[None] = LiveDict(None)
        known[None].handle = handle
    return known[None]


def module_dict(handle: Handle, module: Namespace | str) -> LiveDict:
    """The `__dict__` of a module; or by its name, of one that has source. "" is the script itself."""
    known: dict[Any, LiveDict] = handle.state(_STATE)
    key = module if isinstance(module, str) else _key(module)
    if key not in known:
        if isinstance(module, str):
            imported = handle.imported().get(module)
            module = imported if imported and imported.has_source else handle.globals(module)
        assert isinstance(module, Namespace)
        known[key] = made = LiveDict(module)
        made.handle = handle
        made.extras = {"__name__": title_of(module)}
        made.extras |= dict.fromkeys(("__doc__", "__package__", "__loader__", "__spec__"))
        if module.has_source:
            made.extras["__builtins__"] = builtins_dict(handle)
    return known[key]


def builtins_of(handle: Handle, table: dict[Any, Any]) -> Any:
    """The mapping that code with these globals finds the built-ins in."""
    found = table.get("__builtins__", MISSING)
    if type(found) is Namespace:
        return builtins_dict(handle) if found.name == "builtins" else module_dict(handle, found)
    return builtins_dict(handle) if found is MISSING else found


@BUILTINS.hidden(FREE, calls=False)
def globals_of_module(handle: Handle, module: Any) -> LiveDict:
    if type(module) is not Namespace:
        raise TypeError("expected a module")
    return module_dict(handle, module)

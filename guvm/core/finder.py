"""Which module a name means, and who may import it.

There are two kinds of importer. *Scripts*, the host's modules among them, get the host's module of a name
before the machine's, and are bound by `allow` and `deny`. *The library*, which is the modules of plugins and
the host's `packages`, gets the machine's first, and may use what it needs of them.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from attrs import evolve, field, frozen

from .errors import Error, Failure, PluginError, describe_fault
from .files import Mount
from .modules import Exports, Library, Module

#: Ends the name of a machine's module if the host has one of the same name.
SHADOWED = "~"
_LONGEST = 1000  # characters in a module's name


class Origin(Enum):
    #: What the machine itself names. The library may import it even if scripts may not.
    MACHINE = auto()
    #: From a plugin that the host added.
    PLUGIN = auto()
    #: From the host's `packages`. The library may import these too.
    PACKAGE = auto()
    #: From the host's `modules`.
    HOST = auto()


class Found(NamedTuple):
    module: Module
    origin: Origin
    #: It comes from a `Library`, so another installation may lack it.
    looked_up: bool = False


def lineage(name: str) -> Iterator[str]:
    """A dotted name, and then each name above it."""
    while name:
        yield name
        name = name.rpartition(".")[0]


@frozen(eq=False)
class Offer:
    """The modules of one side: the machine's, or the host's."""

    modules: Mapping[str, Found] = field(factory=dict)
    libraries: Sequence[tuple[Library, Origin]] = ()
    _found: dict[str, Found] = field(factory=dict, init=False)

    def get(self, name: str) -> Found | None:
        if found := self.modules.get(name) or self._found.get(name):
            return found
        for library, origin in self.libraries if len(name) <= _LONGEST and SHADOWED not in name else ():
            if module := _look_in(library, name):
                listed = not set(lineage(name)).isdisjoint(library.names) or _is_above(name, library.names)
                own = evolve(
                    module, name=name, id=f"{library.id}.{name}", private=module.private or not listed
                )
                return self._found.setdefault(name, Found(own, origin, True))
        return None

    def names(self) -> list[str]:
        """Those that are listed, and not private."""
        listed = [name for name, found in self.modules.items() if not found.module.private]
        return [*listed, *(name for library, _ in self.libraries for name in library.names)]


def _is_above(name: str, others: Collection[str]) -> bool:
    return any(other.startswith(f"{name}.") for other in others)


def _look_in(library: Library, name: str) -> Module | None:
    try:
        module = library.find(name)
    except (Error, Failure, RecursionError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"looking for a module in {library.id} raised {describe_fault(error)}") from error
    if not (module is None or isinstance(module, Module)):
        raise PluginError(
            f"find of the library {library.id} returned a {type(module).__name__}, not a Module"
        )
    return module


@frozen(eq=False, kw_only=True)
class Finder:
    """A machine's modules, as `Handle.modules`. `importer` is the name of the module that asks, or ""."""

    _machine: Offer = field(factory=Offer)
    _host: Offer = field(factory=Offer)
    #: The modules that `allow` names whole, or None; and by module, the members that it names of others.
    _allowed: frozenset[str] | None = None
    _members: Mapping[str, frozenset[str]] = field(factory=dict)
    #: The modules that `deny` names, and the ids of the built-ins.
    _denied: frozenset[str] = frozenset()
    _denied_builtins: frozenset[str] = frozenset()
    #: The modules that others have replaced.
    retired: Sequence[Module] = ()
    #: By plugin: the version that the context began under, if some of those are in use for that reason.
    began: Mapping[str, int] = field(factory=dict)
    #: By its place among a context's files, the folder of each of the host's packages.
    mounts: Mapping[str, Mount] = field(factory=dict)
    #: Gives the version of each distribution that one of the host's packages comes from, by its name.
    versions: Callable[[], Mapping[str, str]] = dict
    #: Gives the installed plugins that offer a module. It imports them all, so it is for wording errors.
    plugins_with: Callable[[str], Sequence[str]] = lambda name: ()

    @property
    def restricted(self) -> bool:
        """Whether `allow` or `deny` may rule out a module."""
        return self._allowed is not None or bool(self._denied)

    def find(self, name: str, importer: str = "") -> Module | None:
        """The module that an import would give, without loading it. It fails if that is refused."""
        found = self.resolve(name, importer)
        return found.module if found else None

    def names(self, package: str = "") -> list[str]:
        """What scripts may import, or what of it is under a package. A library's may have more under them."""
        names = {*self._machine.names(), *self._host.names()}
        names |= {name for name in (*(self._allowed or ()), *self._members) if self.is_open(name)}
        return sorted(n for n in names if self.permits(n) and (not package or n.startswith(f"{package}.")))

    def advice(self, name: str, importer: str = "") -> str:
        """For a module that is not there: the tail of a message, with what the host can do; or nothing."""
        top = name[:200].partition(".")[0]
        if not top.isidentifier() or self._quietly(top, self._host) or self._quietly(top, self._machine):
            return ""
        needs = f"{importer.partition('.')[0]} needs it, and " if self.is_library(importer) else ""
        return f"; {needs}the host can offer a pure-Python package with packages=[{top!r}]"

    def is_open(self, name: str) -> bool:
        """Whether scripts may import the module that has this name in a context."""
        found = self._quietly(name, self._host) or self._quietly(name, self._machine)
        return found is not None and not found.module.private and self.permits(name)

    def is_library(self, name: str) -> bool:
        """Whether the module that has this name in a context is a plugin's, or one of the host's packages."""
        found = self.named(name) if name else None
        return found is not None and found.origin is not Origin.HOST

    def denies(self, name: str) -> bool:
        return name in self._denied_builtins or not self._denied.isdisjoint(lineage(name))

    # For the core

    def reviving(self, modules: Iterable[Module]) -> Finder:
        """Scripts get these retired modules, as they would the host's own. The library keeps the new ones."""
        revived = {module.name: Found(module, Origin.MACHINE) for module in modules}
        return evolve(self, host=Offer({**revived, **self._host.modules}, self._host.libraries))

    def as_of(self, versions: Mapping[str, int]) -> Finder:
        """For a context that began under these versions of its plugins."""
        plugins = {module: module.id.partition(".")[0] for module in self.retired}
        kept = [module for module, name in plugins.items() if versions.get(name, inf) <= module.retired]
        began = {plugins[module]: versions[plugins[module]] for module in kept}
        return evolve(self.reviving(kept), began=began) if kept else self

    def resolve(self, name: str, importer: str) -> Found | None:
        asker = self.named(importer) if importer else None
        if asker is None or asker.origin is Origin.HOST:
            found = self._host.get(name) or self._machine.get(name)
            if found and found.module.private:
                return None
        else:
            own = self._quietly(name, self._host)
            if own and own.origin is Origin.PACKAGE is asker.origin:
                return own
            found = self._machine.get(name)
            found = _shadowed(found) if found and own else found or self._host.get(name)
            if found and self.lends(found):
                return found
        if found and not self.permits(name):
            raise Failure(f"the module {name!r} is denied on this machine", "import")
        return found

    def named(self, name: str) -> Found | None:
        """The module that has this name in a context, whoever may import it."""
        if name.endswith(SHADOWED):
            found = self._quietly(name[:-1], self._machine)
            return _shadowed(found) if found else None
        return self._quietly(name, self._host) or self._quietly(name, self._machine)

    def lends(self, found: Found) -> bool:
        """Whether the library may import it although scripts may not. No way out of the sandbox is lent."""
        return found.origin is Origin.MACHINE or found.origin is Origin.PACKAGE

    def members(self, name: str) -> frozenset[str] | None:
        """The only members of a module that scripts get, or None for all."""
        whole = self._allowed is None or not self._allowed.isdisjoint(lineage(name))
        return None if whole else self._members.get(name)

    def listed(self) -> Iterator[Module]:
        """The modules whose parts a program or a snapshot may name by id."""
        for offer in (self._host, self._machine):
            for name, found in offer.modules.items():
                if not self.restricted or self.permits(name) or (found.module.private and self.lends(found)):
                    yield found.module

    def open_modules(self) -> dict[str, Module]:
        """By name, those that scripts may import and that need no looking for."""
        every = {**self._machine.modules, **self._host.modules}
        names = filter(self.permits, every) if self.restricted else every
        return {name: every[name].module for name in names if not every[name].module.private}

    def permits(self, name: str) -> bool:
        """Whether `allow` and `deny` leave scripts any of the module."""
        name = name.removesuffix(SHADOWED)
        if not self._denied.isdisjoint(lineage(name)):
            return False
        return self._allowed is None or name in self._members or not self._allowed.isdisjoint(lineage(name))

    def _quietly(self, name: str, offer: Offer) -> Found | None:
        try:
            return offer.get(name)
        except Failure:
            return None


def _shadowed(found: Found) -> Found:
    return found._replace(module=evolve(found.module, name=found.module.name + SHADOWED))


def empty_package(name: str) -> Module:
    """What stands above one of the host's modules that has a dotted name, if nothing else does."""
    return Module(name, Exports, file=name, package=True, id=f"host.{name}")

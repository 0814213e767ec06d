"""Gathering the modules of the plugins and of the host into one `Finder`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from attrs import evolve, field, frozen

from ..core.files import Mount
from ..core.finder import Finder, Found, Offer, Origin, empty_package, lineage
from ..core.host_signals import holds_signals
from ..core.modules import Library, Module
from .discovery import Registry


@frozen
class HostModules:
    """What the host's `modules` and `packages` come to."""

    modules: Sequence[Module] = ()
    #: Each makes a library, given the extensions of the machine's scripts.
    libraries: Sequence[tuple[Callable[[Sequence[str]], Library], Origin]] = ()
    mounts: Mapping[str, Mount] = field(factory=dict)
    versions: Callable[[], Mapping[str, str]] = dict


def gather(
    own: Iterable[Module | Library],
    added: Iterable[Module | Library],
    host: HostModules,
    extensions: Sequence[str],
) -> Finder:
    """`own` are those that the machine names, and `added` those of the plugins that the host chose."""
    origins = dict.fromkeys(own, Origin.MACHINE)
    for part in added:
        origins.setdefault(part, Origin.PLUGIN)
    retired = [part for part in origins if isinstance(part, Module) and part.retired]
    for part in retired:
        del origins[part]
    machine = Offer(
        {part.name: Found(part, origin) for part, origin in origins.items() if isinstance(part, Module)},
        [(part, origin) for part, origin in reversed(origins.items()) if isinstance(part, Library)],
    )
    modules = {module.name: Found(module, Origin.HOST) for module in host.modules}
    libraries = [(make(extensions), origin) for make, origin in host.libraries]
    given = [(name, Origin.HOST) for name in modules] + [(each.name, origin) for each, origin in libraries]
    for name, origin in given:
        for above in lineage(name.rpartition(".")[0]):
            if above in modules:
                modules[above] = modules[above]._replace(module=evolve(modules[above].module, package=True))
            elif not (Offer({}, libraries).get(above) or machine.get(above)):
                modules[above] = Found(empty_package(above), origin)
    return Finder(
        machine=machine,
        host=Offer(modules, libraries),
        retired=retired,
        mounts=host.mounts,
        versions=host.versions,
        plugins_with=_plugins_with,
    )


@holds_signals
def _plugins_with(name: str) -> list[str]:
    """A language's own modules come only with that language."""

    def offers(part: Module | Library) -> bool:
        return name in part.names if isinstance(part, Library) else part.name == name and not part.private

    plugins = (each for each in Registry().working() if not each.machines)
    return [each.name for each in plugins if any(map(offers, each.modules.values()))]

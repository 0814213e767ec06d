"""The one pluggy manager of an assembly, through which hook wrappers see every plugin's parts.

Which plugins a machine needs is known only from the parts of the first few. So each plugin's ordinary hooks
run when it is loaded. Once all are known, the manager calls each hook, and the plugins answer with those
same parts.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from functools import partial
from types import SimpleNamespace
from typing import Any, TypeAlias

import pluggy
from attrs import evolve

from ..core.errors import PluginError, describe_fault, suggest
from . import hooks
from .plugins import HOOKS, Plugin

#: What a wrapper gets: a list of parts for each plugin.
Results: TypeAlias = list[list[Any]]


class Manager:
    def __init__(self) -> None:
        self._pluggy = pluggy.PluginManager("guvm")
        self._pluggy.add_hookspecs(hooks)
        #: The plugins that the machine is made from. Others may be loaded too, in the search for a name.
        self.members: list[Plugin] = []
        self._joining: list[Plugin] = []
        #: During the call of a hook: each part with its plugin, by the part's `id()`.
        self._owners: dict[int, tuple[Any, Plugin]] = {}

    def read(self, name: str, implementation: object) -> Plugin:
        """Check a plugin's hooks and collect its parts, or raise `PluginError`. It is no member yet."""
        return Plugin(
            name, getattr(implementation, "snapshot_version", 1), self._hooks_of(name, implementation)
        )

    def _hooks_of(self, name: str, implementation: object) -> dict[str, list[pluggy.HookImpl]]:
        def error(message: str) -> PluginError:
            return PluginError(f"plugin {name!r}: {message}")

        if isinstance(implementation, type):
            raise error("pass an instance of the plugin's class, not the class")
        for hook in HOOKS:
            if (
                hasattr(implementation, hook)
                and self._pluggy.parse_hookimpl_opts(implementation, hook) is None
            ):
                raise error(f"{hook} is not marked with @guvm.plugin.hookimpl")
        try:
            self._pluggy.register(implementation, name)
            found = {
                caller.name: [each for each in caller.get_hookimpls() if each.plugin is implementation]
                for caller in self._pluggy.get_hookcallers(implementation) or ()
            }
        except pluggy.PluginValidationError as problem:
            rule = "hooks take no arguments, and a wrapper is a generator"
            raise error(f"{rule}: {' '.join(str(problem).split())}") from problem
        finally:
            self._pluggy.unregister(name=name)
        for hook, implementations in found.items():
            if hook not in HOOKS and not all(each.optionalhook for each in implementations):
                raise error(f"there is no hook {hook!r}{suggest(hook, HOOKS)}")
        if not found:
            raise error(f"it implements none of the hooks ({', '.join(HOOKS)})")
        return found

    def join(self, plugins: Iterable[Plugin]) -> None:
        """Make these plugins members, and pass the parts of the new ones through all members' wrappers."""
        self._joining = [plugin for plugin in dict.fromkeys(plugins) if plugin not in self.members]
        self.members += self._joining
        wrapped = [hook for hook in HOOKS if any(plugin.wrappers[hook] for plugin in self.members)]
        if not (self._joining and wrapped):
            return
        for plugin in self.members:
            if not self._pluggy.has_plugin(key := f"parts of {plugin.name}"):
                self._pluggy.register(self._stand_in(plugin), key)
        for hook in wrapped:
            self._owners = {id(part): (part, each) for each in self._joining for part in each.parts(hook)}
            parts = [part for result in getattr(self._pluggy.hook, hook)() for part in result]
            for plugin in self._joining:
                plugin.replace(hook, [part for part in parts if self._owners[id(part)][1] is plugin])

    def _stand_in(self, plugin: Plugin) -> object:
        """What pluggy calls for a member: its wrappers, and hooks that answer with its parts."""
        methods: dict[str, Callable[[], Any]] = {}
        for hook in HOOKS:
            methods[hook] = hooks.hookimpl(self._answering(plugin, hook))
            for index, wrapper in enumerate(plugin.wrappers[hook]):
                mark = hooks.hookimpl(
                    specname=hook, wrapper=True, tryfirst=wrapper.tryfirst, trylast=wrapper.trylast
                )
                methods[f"{hook}_{index}"] = mark(self._wrapping(plugin, hook, wrapper))
        return SimpleNamespace(**methods)

    def _answering(self, plugin: Plugin, hook: str) -> Callable[[], list[Any] | None]:
        return lambda: (plugin.parts(hook) or None) if plugin in self._joining else None

    def _wrapping(
        self, plugin: Plugin, hook: str, wrapper: pluggy.HookImpl
    ) -> Callable[[], Generator[None, Results, Results]]:
        """A plugin's wrapper of either style, with its faults named and its result checked."""

        def wrap() -> Generator[None, Results, Results]:
            def blamed(action: Callable[[], Any]) -> Any:
                try:
                    return action()
                except Exception as error:
                    raise plugin.error(f"the wrapper of {hook} raised {describe_fault(error)}") from error

            running: Any = wrapper.function()
            blamed(partial(next, running))
            results = yield
            before = [part for result in results for part in result]
            after = blamed(partial(_resume, running, results, wrapper.hookwrapper))
            if not isinstance(after, list | tuple):
                raise plugin.error(
                    f"the wrapper of {hook} returned a {type(after).__name__}, not the results"
                )
            return self._attribute(plugin, before, plugin.unpack(hook, after))

        return wrap

    def _attribute(self, wrapper: Plugin, before: list[Any], after: list[Any]) -> Results:
        """A new part takes the place of a removed one with its id or name. Any other is the wrapper's own."""
        kept = set(map(id, after))
        removed = [part for part in before if id(part) not in kept]
        results: dict[Plugin, list[Any]] = {}
        for part in after:
            if id(part) not in self._owners:
                key = "id" if getattr(part, "id", "") else "name"
                old: Any = next((each for each in removed if getattr(each, key) == getattr(part, key)), None)
                owner = wrapper if old is None else self._owners[id(old)][1]
                if old is not None:
                    removed.remove(old)
                part = evolve(part, id=old.id) if hasattr(old, "id") else owner.identified(part)
                self._owners[id(part)] = (part, owner)
            results.setdefault(self._owners[id(part)][1], []).append(part)
        return list(results.values())


def _resume(wrapper: Generator[None, Any, Any], results: Results, old_style: bool) -> Any:
    """Give a wrapper the results, and take what it makes of them."""
    outcome = pluggy.Result.from_call(lambda: results)
    try:
        wrapper.send(outcome if old_style else results)
    except StopIteration as stop:
        return outcome.get_result() if old_style else stop.value
    raise RuntimeError("a wrapper must yield only once")

"""The modules that scripts can import. Each file has a function `exports`, and is loaded on first use."""

from __future__ import annotations

from importlib import import_module

from guvm.plugin import Exports, Module, holds_signals

#: By name: the Python types that a host can pass once the module is loaded.
_MODULES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(
        ("__future__", "asyncio", "bisect", "collections.abc", "copy", "dataclasses", "enum"), ()
    ),
    **dict.fromkeys(("functools", "heapq", "itertools", "json", "math", "operator", "random", "re"), ()),
    **dict.fromkeys(("abc", "collections", "json.decoder", "string", "typing"), ()),
    "datetime": ("datetime.date", "datetime.time", "datetime.datetime", "datetime.timedelta"),
    "decimal": ("decimal.Decimal",),
}


def _module(name: str) -> Module:
    @holds_signals
    def load() -> Exports:
        exports: Exports = import_module(f".{name.strip('_').replace('.', '_')}", __package__).exports()
        return exports

    return Module(name, load, host_types=_MODULES[name])


MODULES = [_module(name) for name in sorted(_MODULES)]

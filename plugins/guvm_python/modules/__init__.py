"""The modules that scripts can import. Each file has a function `exports`, and is loaded on first use."""

from __future__ import annotations

from importlib import import_module

from guvm.plugin import Exports, Module, holds_signals

from ..objects.script_files import read_script

_FAMILIES = [f"_codecs_{family}" for family in ("cn", "hk", "iso2022", "jp", "kr", "tw")]
#: By name: the Python types that a host can pass once the module is loaded.
_MODULES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(
        ("__future__", "asyncio", "bisect", "collections.abc", "copy", "dataclasses", "enum"), ()
    ),
    **dict.fromkeys(("functools", "heapq", "itertools", "json", "math", "operator", "random", "re"), ()),
    **dict.fromkeys(("abc", "collections", "json.decoder", "string", "typing"), ()),
    **dict.fromkeys(("_ast", "_codecs", "_multibytecodec", *_FAMILIES), ()),
    "datetime": ("datetime.date", "datetime.time", "datetime.datetime", "datetime.timedelta"),
    "decimal": ("decimal.Decimal",),
}


def _module(name: str) -> Module:
    @holds_signals
    def load() -> Exports:
        file = "multibyte_family" if name in _FAMILIES else name.strip("_").replace(".", "_")
        exports: Exports = import_module(f".{file}", __package__).exports()
        return exports

    return Module(name, load, host_types=_MODULES[name], private=name == "_ast")


def _leaf(name: str, file: str) -> Module:
    """One that the syntax needs, and that is only script code."""
    return Module(name, lambda: Exports(source=read_script(__name__, file)), private=True)


MODULES = [
    *map(_module, sorted(_MODULES)),
    *(_leaf("_templates", "templates"), _leaf("_typing", "type_parameters")),
]

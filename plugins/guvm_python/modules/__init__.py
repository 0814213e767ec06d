"""The modules that scripts can import. Each file has a function `exports`, and is loaded on first use."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import Any

from guvm.plugin import Exports, Module, holds_signals

from ..objects.script_files import read_script

_FAMILIES = [f"_codecs_{family}" for family in ("cn", "hk", "iso2022", "jp", "kr", "tw")]
_PUBLIC = "asyncio bisect datetime decimal heapq itertools json math operator random re string"
#: What the standard library's source takes from C. Only the library may import these.
_LEAVES = "_abc _ast _collections _functools"
_ASYNCIO = "coroutines events exceptions futures mixins tasks timeouts waiting"
_CODECS = "_codecs _multibytecodec"
#: By name: the Python types that a host can pass once the module is loaded.
_HOST_TYPES = {
    "datetime": ("datetime.date", "datetime.time", "datetime.datetime", "datetime.timedelta"),
    "decimal": ("decimal.Decimal",),
}
#: These were once parts of public modules, and snapshots hold their ids.
_IDS = {"_collections": "python.collections", "_functools": "python.functools"}


def _module(name: str, private: bool = False) -> Module:
    @holds_signals
    def load() -> Exports:
        file = "multibyte_family" if name in _FAMILIES else name.strip("_")
        exports: Exports = import_module(f".{file}", __package__).exports()
        return exports

    options: dict[str, Any] = {"host_types": _HOST_TYPES.get(name, ()), "id": _IDS.get(name, "")}
    return Module(name, load, private=private, package=name == "asyncio", **options)


def _script(name: str, file: str, private: bool = True) -> Module:
    """One that is only script code."""
    return Module(name, lambda: Exports(source=read_script(__name__, file)), private=private)


def _asyncio_part(name: str) -> Module:
    @holds_signals
    def load() -> Exports:
        exports: Exports = import_module(".asyncio", __package__).part(name)
        return exports

    return Module(f"asyncio.{name}", load, private=name == "waiting")


MODULES = [_module(name) for name in (*_PUBLIC.split(), *_CODECS.split(), *_FAMILIES)]
MODULES += [_module(name, private=True) for name in _LEAVES.split()]
MODULES += [_script("_templates", "templates"), _script("_typing", "type_parameters")]
MODULES += [_asyncio_part(name) for name in _ASYNCIO.split()]
MODULES += [_script("_operator", "c_operator")]
MODULES += [_script(f"json.{name}", f"json_{name}", private=False) for name in ("decoder", "encoder")]
if sys.version_info >= (3, 15):
    MODULES.append(_script("math.integer", "math_integer", private=False))

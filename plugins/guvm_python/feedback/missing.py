"""What to say of a module that is not there."""

from __future__ import annotations

import sys

from guvm.plugin import Finder, holds_signals

from ..objects.errors import left_out

#: By packages that scripts often ask for: the standard modules that do some of their work.
_INSTEAD = {
    **dict.fromkeys(("numpy", "scipy"), "math statistics random array"),
    **dict.fromkeys(("pandas", "polars"), "csv statistics collections itertools"),
    **dict.fromkeys(("dateutil", "pytz", "arrow", "pendulum"), "datetime zoneinfo calendar"),
    **dict.fromkeys(("bs4", "lxml"), "html xml.etree"),
    **dict.fromkeys(("ujson", "orjson", "simplejson"), "json"),
    **dict.fromkeys(("yaml", "toml", "tomli"), "json tomllib"),
    **dict.fromkeys(("pydantic", "attr", "attrs"), "dataclasses"),
    **{"regex": "re", "sympy": "fractions decimal", "typing_extensions": "typing", "pytest": "unittest"},
}
#: These rest on C extensions, so offering them would not help.
_COMPILED = (
    "lxml",
    "matplotlib",
    "numpy",
    "orjson",
    "pandas",
    "polars",
    "pydantic",
    "scipy",
    "sklearn",
    "ujson",
)
_NETWORK = ("aiohttp", "httpx", "requests", "urllib3")


@holds_signals
def alternatives(modules: Finder, name: str) -> str:
    """The tail of a message: what scripts can import in its place."""
    from difflib import get_close_matches

    if (top := name.partition(".")[0]) in _NETWORK:
        return "; scripts reach the network only through the host's functions"
    if top not in sys.stdlib_module_names and (plugins := modules.plugins_with(name)):
        return f"; the host's plugin {' or '.join(map(repr, plugins))} would offer it"
    names = [each for each in modules.names() if not each.startswith("_") and each != name]
    if instead := [each for each in _INSTEAD.get(top, "").split() if each in names]:
        return f"; scripts can import {', '.join(instead)}"
    is_standard = top in sys.stdlib_module_names and top == name
    nearest = [] if is_standard else get_close_matches(name[:60], names[:2000], n=1, cutoff=0.8)
    return f". Did you mean: {nearest[0]!r}?" if nearest else ""


def missing_module(modules: Finder, name: str) -> str:
    """The whole tail, with what the host can do."""
    if name.partition(".")[0] in sys.stdlib_module_names:
        advice = f" (the host can offer its own, in `modules`): {left_out('this module')}"
    elif (advice := modules.advice(name)) and name.partition(".")[0] in _COMPILED:
        advice = "; it needs C extensions, so the host can only offer functions of its own that use it"
    return advice + alternatives(modules, name)

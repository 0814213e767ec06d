"""The modules that the standard library's own source has replaced.

Snapshots from before that hold their values and call their built-ins, so a context that is restored from one
goes on using them. Nothing else imports this folder, and nothing in it gains features.
"""

from __future__ import annotations

from importlib import import_module

from guvm.plugin import Exports, Module, holds_signals

_NAMES = "__future__ abc collections collections.abc copy dataclasses enum functools typing"


def _module(name: str, file: str, private: bool = False) -> Module:
    @holds_signals
    def load() -> Exports:
        exports: Exports = import_module(f".{file}", __package__).exports()
        return exports

    return Module(name, load, retired=1, private=private)


RETIRED = [_module(name, name.strip("_").replace(".", "_")) for name in _NAMES.split()]
RETIRED += [_module("<aliases>", "aliases", private=True), _module("<abstract>", "abstract", private=True)]

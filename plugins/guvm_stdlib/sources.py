"""Finding a module: one of our leaves, or a source file of the host's own Python."""

from __future__ import annotations

import os
import sys
from functools import cache
from importlib import import_module

from attrs import evolve

from guvm.plugin import Exports, Failure, Module, find_in_folder, holds_signals
from guvm_python.extend import Table, read_script

from . import leaves
from .catalog import NEVER, OFFERED

#: The standard modules whose source is followed by our `scripts/after_NAME.py`.
_FINISHED = ("dataclasses", "encodings", "importlib._bootstrap", "importlib._bootstrap_external", "numbers")
#: The machine has its own modules of these names, which take what is seldom used from the standard ones.
_BORROWED = {
    f"_standard_{name.replace('.', '_')}": name for name in ("json.decoder", "json.encoder", "string")
}


def _file_name(name: str) -> str:
    return name.lstrip("_").replace(".", "_")


def leaf(name: str, private: bool) -> Module:
    @holds_signals
    def load() -> Exports:
        path = f"{leaves.__name__}.{_file_name(name)}"
        try:
            exports: Exports = import_module(path).exports()
        except ModuleNotFoundError as error:
            if error.name != path:
                raise
            return Table(name, plugin="stdlib").exports(read_script(leaves.__name__, _file_name(name)))
        return exports

    return Module(name, load, private=private, package=name == "importlib")


@cache
def source_folder() -> str | None:
    """Where the standard sources are. A frozen application has them as data of this package."""
    places = [os.path.join(os.path.dirname(__file__), "lib"), getattr(sys, "_stdlib_dir", None)]
    places.append(os.path.dirname(getattr(os, "__file__", "")))
    return next((p for p in places if p and os.path.isfile(os.path.join(p, "textwrap.py"))), None)


def _is_under(name: str, listed: tuple[str, ...]) -> bool:
    return any(name == each or name.startswith(f"{each}.") for each in listed)


def find(name: str) -> Module | None:
    """The standard module of this name, if it has Python source."""
    if name in _BORROWED:
        return find(_BORROWED[name])
    if name.partition(".")[0] not in sys.stdlib_module_names or name.endswith(".__main__"):
        return None
    for purpose, listed in NEVER.items():
        if _is_under(name, listed):
            advice = "the host can give scripts a function of its own for the job"
            raise Failure(f"cannot import {name!r}: guvm leaves out {purpose}; {advice}", "import")
    folder = source_folder()
    if folder is None and _is_under(name, OFFERED):
        advice = "the host needs a Python that has the .py files of its standard library"
        raise Failure(f"cannot import {name!r}: its source is missing; {advice}", "import")
    module = find_in_folder(folder, name, [".py"]) if folder else None
    if module is None or name not in _FINISHED:
        return module
    ending = read_script(__package__, f"after_{_file_name(name)}").encode()
    return evolve(module, load=lambda: Exports(source=_as_bytes(module.load().source) + b"\n" + ending))


def _as_bytes(source: str | bytes) -> bytes:
    return source if isinstance(source, bytes) else source.encode()

"""The files that a worker may still read once it is confined."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from glob import escape, glob
from importlib.util import find_spec
from types import ModuleType

from ..assembly.installed import PLUGINS, entries

_SYSTEM = ("/proc/self/statm", "/etc/ld.so.cache", "/etc/localtime", "/usr/share/zoneinfo")


def readable(plugins: Iterable[object]) -> set[str]:
    """Python with its installed packages, and the plugins. The rest of `sys.path` is the host's own code."""
    import sysconfig

    paths = {*_SYSTEM, *_shared_libraries(), *(sysconfig.get_config_var("TZPATH") or "").split(os.pathsep)}
    library = os.path.dirname(os.__file__)
    own = ("site-packages", "dist-packages", "lib-dynload")
    paths |= {library, *(path for path in sys.path if os.path.basename(path) in own)}
    paths |= {each for path in {*sys.path} - paths for each in _installed_in(path)}
    modules = {"guvm", *(entry.module for entry in entries(PLUGINS, thorough=True))}
    modules |= {each.__name__ if isinstance(each, ModuleType) else type(each).__module__ for each in plugins}
    for name in modules:
        # Looking for a submodule would import its package.
        if name in sys.modules or "." not in name:
            with suppress(ImportError, ValueError):
                if spec := find_spec(name):
                    places = spec.submodule_search_locations or [spec.origin or ""]
                    paths.update(getattr(spec.loader, "archive", place) for place in places)
                    if spec.submodule_search_locations and spec.origin:  # Its files may be links.
                        paths.add(os.path.dirname(os.path.realpath(spec.origin)))
    return {path for path in paths if os.path.isabs(path)}


def _installed_in(folder: str) -> Iterator[str]:
    """What an installer has put beside the host's own code, as `pip install --target` does."""
    for record in glob(os.path.join(escape(folder), "*.dist-info", "RECORD")):
        with suppress(OSError), open(record, encoding="utf-8", errors="surrogateescape") as lines:
            tops = {line.partition(",")[0].partition("/")[0].strip() for line in lines}
            yield from (os.path.join(folder, top) for top in tops - {"", ".", "..", "__pycache__"})


def _shared_libraries() -> Iterator[str]:
    """The folders of Python's C libraries, since a module such as `zlib` loads more of them."""
    with suppress(OSError), open("/proc/self/maps", encoding="utf-8", errors="surrogateescape") as maps:
        for line in maps:
            folder, name = os.path.split(line.split(maxsplit=5)[-1])
            if name.startswith(("libc.", "libc-", "ld-", "libpython", "libffi")):
                yield folder

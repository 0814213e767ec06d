"""Reading the files of script code that lie beside a plugin's Python files.

Script code is for whatever runs a script's own code, since a run can pause and be saved inside it. CPython
never imports these files. Their line `from __hidden__ import ...` only tells a linter which names are there.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from attrs import frozen

_HIDDEN = re.compile(r"(?m)^from __hidden__ import (?:\([^)]*\)|.*)$")
_OFFERED = re.compile(r"(?m)^__all__ = \[([^]]*)\]")
#: A function or a class, with its decorator. It reaches to the next line that is not indented.
_DEFINITION = re.compile(r"(?m)^(?:@(.*)\n)?((?:async def|def|class) (\w+).*\n(?:(?:[ )].*)?\n)*)")


@frozen
class Definition:
    name: str
    source: str
    decorator: str
    #: The class whose body it is in, or "".
    owner: str
    #: Whether `__all__` lists it.
    offered: bool


def read_script(module: str, name: str = "") -> str:
    """The text of `scripts/NAME.py` in the folder of the Python module whose `__name__` is given.

    `name` is by default the module's own. The module's loader reads the file, so it may be in an archive.
    """
    found: Any = sys.modules[module]
    path = os.path.join(os.path.dirname(found.__file__), "scripts", f"{name or module.rpartition('.')[2]}.py")
    text = found.__loader__.get_data(path).decode().replace("\r\n", "\n")
    return _HIDDEN.sub("", text)


def definitions(text: str, owner: str = "") -> Iterator[Definition]:
    """The functions of a script file, and the methods of its classes."""
    listed = _OFFERED.search(text)
    for decorator, source, name in _DEFINITION.findall(text + "\n"):
        if source.startswith("class"):
            yield from definitions(source.replace("\n    ", "\n").partition("\n")[2], name)
            continue
        if decorator.startswith("_named("):  # the name that scripts see, where it is not the built-in's own
            source, decorator = source.replace(name, decorator[8:-2], 1), ""
        yield Definition(name, source, decorator, owner, listed is not None and f'"{name}"' in listed[1])

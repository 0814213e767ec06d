"""What scripts can use on a machine, as data that a language words for its authors and checks them against.

The host is Python, so a type is the text of a Python annotation. It says what a script sees of the value.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .crossing import HostClass
from .errors import Failure
from .finder import Finder
from .limits import Limits
from .source import Source

if TYPE_CHECKING:
    from inspect import Parameter


class Entry(NamedTuple):
    """A function, or without `parameters` a variable."""

    name: str
    #: Of the variable, or of the function's result.
    type: str = "Any"
    #: Each one's annotation and default are text.
    parameters: Sequence[Parameter] | None = None
    doc: str = ""
    is_async: bool = False


class Group(NamedTuple):
    """A class or a module, with what it has."""

    name: str
    entries: Sequence[Entry] = ()
    doc: str = ""
    #: For a class. A `TypedDict` has the kind `dict`, and a named tuple `tuple`.
    cls: HostClass | None = None
    kind: str = "module"
    #: For a module that is a script.
    source: str = ""


class Description(NamedTuple):
    machine: str
    #: The host's functions and variables.
    globals: Sequence[Entry]
    #: The classes that are known, and those that the types name.
    classes: Sequence[Group]
    host_modules: Sequence[Group]
    #: The name of each module that scripts may import.
    modules: Sequence[str]
    #: The machine's own built-ins that scripts can name, and those that are ruled out.
    builtins: Sequence[str]
    ruled_out: Sequence[str]
    #: The places of the files that each context starts with.
    files: Sequence[str]
    limits: Limits
    #: By Python module, the names that the types use.
    imports: Mapping[str, Sequence[str]]


class Survey(NamedTuple):
    """What `MachineSpec.check` is given."""

    source: Source
    #: What the core has found, by offset: each name that is unset, and each call that is wrong.
    failures: Sequence[tuple[int, Failure]]
    #: The globals that the program can read.
    names: Sequence[str]
    modules: Finder
    #: Gives a module's members by name; None if they are known only once it has run.
    members: Callable[[str], Mapping[str, Any] | None]
    #: `try_call(builtin, count, keywords)` gives the failure of a call with such arguments, or None.
    try_call: Callable[[Any, int, tuple[str, ...]], Failure | None]
    #: Gives the description, with each parameter's type as wide as what the function accepts. None if the
    #: host wants no types checked.
    description: Callable[[], Description] | None

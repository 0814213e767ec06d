"""Modules as parts of a machine."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from attrs import field, frozen

from .builtins import Builtin, Builtins
from .domains import Domain


@frozen(eq=False)
class Exports:
    """What a module is made of."""

    #: Built-ins and immutable values, by the names that scripts use.
    members: Mapping[str, Any] = field(factory=dict)
    #: A program in the machine's language. It runs once in each context that imports the module, with the
    #: members as its first globals, and the globals that it sets become members too. Bytes are decoded as a
    #: file's would be.
    source: str | bytes = field(default="", kw_only=True)
    #: The kinds of value that the module brings to the machine.
    domains: Sequence[Domain[Any]] = field(default=(), kw_only=True)
    #: Further built-ins that its values or its source use.
    builtins: Sequence[Builtin[Any, Any, Any] | Builtins[Any, Any, Any]] = field(default=(), kw_only=True)


@frozen(eq=False)
class Module:
    """A module that scripts can import. The ids of its parts start with its own, `plugin.name`."""

    name: str
    #: Called once for a machine, when the module is first needed.
    load: Callable[[], Exports]
    #: Python types, each as `module.name`, that the host can pass once this module's domains are loaded.
    host_types: Sequence[str] = field(default=(), kw_only=True)
    #: For an ordinary script: the name to report it by. Without one its frames are hidden.
    file: str = field(default="", kw_only=True)
    #: It may have modules under it, with dotted names.
    package: bool = field(default=False, kw_only=True)
    #: Only the library may import it: the modules of plugins, and the host's `packages`.
    private: bool = field(default=False, kw_only=True)
    #: For a module that another has replaced: its plugin's last `snapshot_version` that had it. Contexts that
    #: began under that version go on importing it, and so do machines whose `deny` names a built-in of it.
    retired: int = field(default=0, kw_only=True)
    #: Given at assembly, unless it has one. A retired module's ends in `@` and its version.
    id: str = field(default="", kw_only=True)

    @property
    def prefix(self) -> str:
        """What starts the ids of its parts."""
        return self.id.partition("@")[0]


@frozen(eq=False)
class Library:
    """Any number of modules, each looked for when it is first named. A `Module` of the same name wins."""

    name: str
    #: Gives the module with a dotted name, or `None`. It may raise a `Failure` of the kind `import`.
    find: Callable[[str], Module | None]
    #: The modules that scripts may import, with those under them and above them. All others are private.
    names: Collection[str]
    #: Given at assembly.
    id: str = field(default="", kw_only=True)


@frozen(eq=False)
class PerContext:
    """A member of the host's module that each context gets a copy of, from `make(run)`."""

    make: Callable[[Any], Any]

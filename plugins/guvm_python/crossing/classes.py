"""The host's classes as built-in types. Each is made from a description, and all contexts share it."""

from __future__ import annotations

import builtins
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any
from weakref import ref

from attrs import evolve

from guvm.plugin import Handle, HostClass

from ..objects.costs import FREE
from ..objects.errors import EXCEPTIONS
from ..objects.model import NativeType, Type
from ..objects.natives import Table


class HostType(NativeType):
    """No base knows of it, so it goes when its last instance does."""

    __slots__ = ("description", "made", "value")

    def __init__(self, description: HostClass, bases: Iterable[Type], attributes: dict[str, Any]) -> None:
        super().__init__(description.name[:200], "builtins", (), ())
        self.description = description
        #: Whatever its kind of class makes once and keeps.
        self.made: dict[Any, Any] = {}
        inherited = [kind for base in bases for kind in base.mro]
        self.mro = (self, *reversed(dict.fromkeys(reversed(inherited))))
        self.bases = tuple(kind for kind in self.mro[1:] if not any(kind in o.mro[1:] for o in self.mro[1:]))
        self.solid, self.has_dict = self.mro[1].solid, self.mro[1].has_dict
        self.attributes = attributes
        for base in reversed(self.mro):
            self.lookup |= base.attributes

    def constructed_by(self, make: Callable[..., Any]) -> HostType:
        """`make` serves if the machine does not know the class. Otherwise the host's own class does."""

        def construct(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
            if known := self.description.known:
                return handle.tail_call(handle.builtin(f"host.{known}"), *arguments, **keywords)
            return make(self, *arguments, **keywords)

        declared = Table().declare(self.name, construct, FREE, visible=True, tag=self)
        self.value = evolve(declared, id=self.description.id)
        return self


def refuse(kind: HostType, /, *arguments: Any, **keywords: Any) -> Any:
    raise TypeError(f"cannot create {kind.name!r} instances: the host has not listed the class in `types`")


def known_bases(description: HostClass) -> list[HostType]:
    """Those whose instances are values of the same sort."""
    return [
        type_for(b) for b in description.bases if b.known and MAKERS.get(b.kind) is MAKERS[description.kind]
    ]


def built_in_exception(description: HostClass) -> Type | None:
    """A group is passed over, since its members do not cross."""
    is_built_in = description.full_name == f"builtins.{description.name}" and "Group" not in description.name
    return EXCEPTIONS.get(vars(builtins).get(description.name, type)) if is_built_in else None


def _exception_type(description: HostClass) -> HostType:
    standard = filter(None, map(built_in_exception, description.bases))
    kind = HostType(description, [*known_bases(description), *standard, EXCEPTIONS[BaseException]], {})
    kind.subclassable = True
    return kind.constructed_by(refuse)


#: By the kind of class. The files for records and for enums add theirs.
MAKERS: dict[str, Callable[[HostClass], HostType]] = {"exception": _exception_type}

_types: dict[HostClass, ref[HostType]] = {}
_recent: deque[HostType] = deque(maxlen=256)  # Making one for each context would take too long.


def type_for(description: HostClass) -> HostType:
    """There is one for a description for as long as anything uses it."""
    if (known := _types.get(description)) is None or (kind := known()) is None:
        made = MAKERS[description.kind](description)
        # A `WeakValueDictionary` runs Python code here, where a signal handler would lose its exception.
        own = ref(made, partial(_types.pop, description))
        kind = _types.setdefault(description, own)() or made  # Another thread may have been first.
        _recent.append(kind)
    return kind

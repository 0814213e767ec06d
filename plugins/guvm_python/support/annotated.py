"""The annotations of classes and modules, type parameters, and template strings."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Handle

from ..objects.attributes import bind, no_attribute
from ..objects.costs import METERED
from ..objects.instances import checked_type
from ..objects.metatype import declare_own
from ..objects.model import MISSING, Class
from ..objects.tables import assign_in_class
from ..objects.types import BUILTINS, MODULE, TYPE

_SCRIPTS = BUILTINS.scripts(__name__)
DEFERRED = sys.version_info >= (3, 14)
#: Where a class keeps those that it has evaluated, and the function for that.
_CACHE, _FUNCTION = "__annotations_cache__", "__annotate_func__"


def _made(cls: Any, name: str) -> Class:
    if type(cls) is not Class:
        raise no_attribute(checked_type(cls).value, name)
    return cls


def _own(cls: Class, *names: str) -> Any:
    return next((cls.attributes[name] for name in names if name in cls.attributes), MISSING)


@TYPE.getter(METERED, "__annotations__")
def _annotations(handle: Handle, self: Any) -> Any:
    cls = _made(self, "__annotations__")
    if (found := _own(cls, "__annotations__", _CACHE)) is not MISSING:
        return bind(handle, found, MISSING, cls)
    if _FUNCTION in cls.attributes or DEFERRED:
        return handle.tail_call(_SCRIPTS["evaluate_class_annotations"], cls, _annotate(handle, cls))
    return keep_annotations.function(handle, cls, {})


@BUILTINS.hidden(METERED)
def keep_annotations(handle: Handle, cls: Any, table: Any) -> Any:
    deferred = DEFERRED and "__annotations__" not in _made(cls, "__annotations__").attributes
    assign_in_class(handle, _made(cls, "__annotations__"), _CACHE if deferred else "__annotations__", table)
    return table


def _drop(handle: Handle, cls: Class, *names: str) -> None:
    for name in names:
        if name in cls.attributes:
            assign_in_class(handle, cls, name, MISSING)


@TYPE.setter(METERED, "__annotations__", deletes=True)
def _set_annotations(handle: Handle, self: Any, table: Any) -> None:
    if type(self) is not Class:
        raise TypeError(
            f"cannot set '__annotations__' attribute of immutable type {checked_type(self).name!r}"
        )
    if table is MISSING and _own(self, "__annotations__", _CACHE) is MISSING:
        raise AttributeError("__annotations__")
    keep_annotations.function(handle, self, table)
    if DEFERRED:
        _drop(handle, self, _FUNCTION, "__annotate__")


def _annotate(handle: Handle, self: Any) -> Any:
    found = _own(_made(self, "__annotate__"), "__annotate__", _FUNCTION)
    return None if found is MISSING else found


def _set_annotate(handle: Handle, self: Any, function: Any) -> None:
    assign_in_class(handle, _made(self, "__annotate__"), _FUNCTION, function)
    _drop(handle, self, *[_CACHE] * (function is not None))


if DEFERRED:
    TYPE.getter(METERED, "__annotate__")(_annotate)
    TYPE.setter(METERED, "__annotate__")(_set_annotate)
if sys.version_info >= (3, 12):
    declare_own("__type_params__", lambda kind: ())


@MODULE.getter(METERED, "__annotations__")
def _module_annotations(handle: Handle, self: Any) -> Any:
    return handle.tail_call(_SCRIPTS["module_annotations"], self)


@MODULE.setter(METERED, "__annotations__", deletes=True)
def _set_module_annotations(handle: Handle, self: Any, table: Any) -> Any:
    return handle.tail_call(_SCRIPTS["set_module_annotations"], self, *[table] * (table is not MISSING))

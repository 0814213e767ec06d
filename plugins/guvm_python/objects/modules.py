"""Modules, as values."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle, Namespace

from .attributes import no_attribute
from .costs import FREE
from .model import MISSING
from .types import MODULE


def _module_attribute(handle: Handle, module: Namespace, name: str) -> Any:
    if module.library and name.startswith("_") and not name.endswith("__"):
        return MISSING
    return module.get(name, module.name if name == "__name__" else MISSING)


def _change(handle: Handle, module: Namespace, name: str, value: Any) -> None:
    if value is not MISSING:
        module.set(name, value)
    elif not module.delete(name):
        raise no_attribute(module, name)


MODULE.own, MODULE.put = _module_attribute, _change
MODULE.method(FREE, "__repr__")(lambda handle, self, /: f"<module {self.name!r}>")

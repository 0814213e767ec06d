"""Types as values of annotations: `list[int]` and `int | None`.

Their two classes are script code, since they compare, hash and substitute a script's own values. Each context
makes them when it first needs one.
"""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Handle

from .costs import FREE
from .model import ClassMethod, NativeType
from .proxies import PROXY
from .types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)


def _load(classes: Any) -> list[Any]:
    if type(classes) is not list:
        raise ValueError("expected a list of classes")
    return classes


_CLASSES = BUILTINS.state("alias_classes", list, load=_load)


@BUILTINS.hidden(FREE, calls=False)
def known_aliases(handle: Handle) -> Any:
    """The context's own list for the two classes."""
    return handle.state(_CLASSES)


BUILTINS.hidden(FREE, "minor_version", calls=False)(lambda handle: sys.version_info.minor)


def make_generic(*kinds: NativeType) -> None:
    """Let these types and their subclasses be subscripted, as in `list[int]`."""
    for kind in kinds:
        kind.define("__class_getitem__", ClassMethod(_SCRIPTS["class_getitem"]))


make_generic(*(kind for kind in BUILTINS.types if kind.name in ("list", "tuple", "dict", "set", "frozenset")))
make_generic(PROXY)

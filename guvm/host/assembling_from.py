"""The way in to configuration files. It loads their reader only when it is called."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from .functions import HostFunction
from .machine import Machine


def assemble_from(
    path: str | PathLike[str],
    *,
    functions: Mapping[str, Callable[..., Any] | HostFunction] | None = None,
    **overrides: Any,
) -> Machine[Any, Any, Any]:
    """Assemble the machine that a TOML file describes.

    Any argument of `assemble` overrides the file; `plugins`, `packages`, `modules`, `files` and `globals`
    join the file's own. Raises what `assemble` does, with the file's line where one is at fault.
    """
    from .configured import assemble_configured

    return assemble_configured(path, {"functions": functions, **overrides})

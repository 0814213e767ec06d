"""`--export`: writing out the files that a script made."""

from __future__ import annotations

import os
from collections.abc import Mapping

from ..core.errors import ConfigError, Error
from .report import report
from .saving import replace_file


def check_folder(folder: str) -> None:
    """Fail before the run, if the files would have nowhere to go after it."""
    try:
        os.makedirs(folder, exist_ok=True)
    except (OSError, ValueError) as error:
        raise ConfigError(f"--export: cannot make {folder}: {getattr(error, 'strerror', error)}") from None


def export(files: Mapping[str, bytes], folder: str) -> bool:
    """False if one could not be written. A script chose the names, so no link that is there is followed."""
    root, complete = os.path.realpath(folder), True
    for name in files:
        target = os.path.join(root, *name.split("/"))
        try:
            if os.path.realpath(target) != target or os.path.commonpath((root, target)) != root:
                raise ValueError("a link is in its way")
            if os.path.lexists(target) and not os.path.isfile(target):
                raise ValueError("something other than a file is there")
            os.makedirs(os.path.dirname(target), exist_ok=True)
            replace_file(target, files[name])
        except (OSError, ValueError) as error:
            report(Error(f"cannot export {name} to {folder}: {getattr(error, 'strerror', error)}"))
            complete = False
    return complete

"""The hook that lets PyInstaller freeze an application with guvm and its plugins."""

import os
from importlib.util import find_spec

from ..installed import PLUGINS, entries


def hook_folders() -> list[str]:
    """This one, and the folder `pyinstaller` of each plugin that has one.

    PyInstaller calls this through the entry point `pyinstaller40`.
    """
    specs = (find_spec(entry.module.partition(".")[0]) for entry in entries(PLUGINS, thorough=True))
    packages = [place for spec in specs if spec for place in spec.submodule_search_locations or ()]
    folders = [os.path.join(place, "pyinstaller") for place in dict.fromkeys(packages)]
    return [os.path.dirname(__file__), *filter(os.path.isdir, folders)]

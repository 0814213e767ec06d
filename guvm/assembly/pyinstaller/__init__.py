"""The hook that lets PyInstaller freeze an application with guvm and its plugins."""

import os


def hook_folders() -> list[str]:
    """PyInstaller calls this through the entry point `pyinstaller40`."""
    return [os.path.dirname(__file__)]

"""Running the command line in this process, and installing a plugin for one test."""

import io
import sys
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from guvm.cli.main import main

CALC = Path(__file__).parent.parent / "docs" / "examples" / "calc"


def command(*arguments, stdin=""):
    stdout, stderr = io.StringIO(), io.StringIO()
    stream = io.TextIOWrapper(io.BytesIO(stdin.encode()), encoding="utf-8")
    with redirect_stdout(stdout), redirect_stderr(stderr), patch.object(sys, "stdin", stream):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as exit:
            status = exit.code
    return SimpleNamespace(returncode=status, stdout=stdout.getvalue(), stderr=stderr.getvalue())


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def install(folder, monkeypatch, name, module, source):
    """Lay out what an installer would, in a folder on the import path."""
    saved(folder, f"{module}.py", source)
    (info := folder / f"{module}-1.0.dist-info").mkdir()
    saved(info, "METADATA", f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
    saved(info, "entry_points.txt", f"[guvm]\n{name} = {module}\n")
    monkeypatch.syspath_prepend(folder)
    sys.modules.pop(module, None)


def install_calc(folder, monkeypatch, more=""):
    """The tutorial's package, with `more` at the end of its module."""
    project = tomllib.loads((CALC / "pyproject.toml").read_text())["project"]
    ((name, module),) = project["entry-points"]["guvm"].items()
    install(folder, monkeypatch, name, module, (CALC / f"{module}.py").read_text() + more)

"""Running the command line, and installing a plugin for one test."""

import io
import os
import subprocess
import sys
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace
from unittest.mock import patch

from guvm.cli.main import main
from tests.support import EXAMPLES

CALC = EXAMPLES / "calc"


def command(*arguments, stdin=""):
    stdout, stderr = io.StringIO(), io.StringIO()
    stream = io.TextIOWrapper(io.BytesIO(stdin.encode()), encoding="utf-8")
    with redirect_stdout(stdout), redirect_stderr(stderr), patch.object(sys, "stdin", stream):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as exit:
            status = exit.code
    return SimpleNamespace(returncode=status, stdout=stdout.getvalue(), stderr=stderr.getvalue())


def guvm_command(*arguments, stdin=b"", env=None, cwd=None):
    """Run the command line in a process of its own. No way of ending may show a Python traceback."""
    ran = subprocess.run(
        [sys.executable, "-m", "guvm", *map(str, arguments)],
        input=stdin,
        capture_output=True,
        env={**os.environ, **(env or {})},
        cwd=cwd,
        timeout=120,
    )
    ran.stdout, ran.stderr = (text.decode().replace("\r\n", "\n") for text in (ran.stdout, ran.stderr))
    assert "Traceback" not in ran.stderr
    return ran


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

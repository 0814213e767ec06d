"""Helpers that several test modules share."""

import os
import subprocess
import sys
from io import StringIO


def output_of(machine, source, **options):
    """What a script prints in a new context."""
    stdout = StringIO()
    machine.context(stdout=stdout, **options).run(source)
    return stdout.getvalue()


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

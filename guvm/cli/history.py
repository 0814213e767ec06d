"""Line editing and history for `guvm repl`, where Python has `readline`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import quote

_LINES = 1000


@contextmanager
def history(machine: str) -> Iterator[None]:
    """Each machine has its own file. A session works without one."""
    try:
        import readline
    except ImportError:
        yield
        return
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    path = os.path.join(state, "guvm", f"{quote(machine, safe='')}.history")
    readline.set_history_length(_LINES)
    readline.parse_and_bind("tab: self-insert")  # pasted code may be indented with tabs
    with suppress(OSError):
        readline.read_history_file(path)
    try:
        yield
    finally:
        with suppress(OSError):
            os.makedirs(os.path.dirname(path), mode=0o700, exist_ok=True)
            readline.write_history_file(path)

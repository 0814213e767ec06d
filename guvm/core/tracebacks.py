"""Keeping exceptions from holding a script's values.

A traceback holds Python's frames, each frame holds its caller, and guvm's frames hold the context.
"""

from __future__ import annotations

import gc
from types import FrameType

_RESUMABLE = 0x2A0  # the flags of a generator's, a coroutine's and an async generator's code
_MOST_LINKS = 100


def clear_own_frames(raised: BaseException) -> None:
    """Drop the variables of guvm's finished frames, which it and the exceptions behind it reach.

    The tracebacks still print, and the host's frames keep their variables.
    """
    chain, seen = [raised], set[FrameType]()
    for each in chain:
        trace = each.__traceback__
        while trace:
            frame: FrameType | None = trace.tb_frame
            while frame and frame not in seen and _clear(frame):
                seen.add(frame)
                frame = frame.f_back
            trace = trace.tb_next
        members = each.exceptions if isinstance(each, BaseExceptionGroup) else ()
        links = [link for link in (each.__cause__, each.__context__, *members) if link is not None]
        chain += links[: _MOST_LINKS - len(chain)]


def _clear(frame: FrameType) -> bool:
    """False if it is known to be running, as its callers then are."""
    if not str(frame.f_globals.get("__name__", "guvm")).startswith("guvm"):  # generated code has no name
        return True
    if frame.f_code.co_flags & _RESUMABLE and frame.f_back is None and not gc.is_tracked(frame):
        return False  # it is only suspended, and clearing it would close it
    try:
        frame.clear()
    except RuntimeError:
        return False
    frame.f_locals  # noqa: B018 (before Python 3.13, this also empties a copy that was made earlier)
    return True

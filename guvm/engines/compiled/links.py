"""Giving a context its own Python function of each translation, where its other compiled code finds them."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.context import Frame, Function, Routine
from ..run import Run
from .profile import Profile, profile_of
from .translation import Translation


def function_of(frame: Frame) -> Function:
    """A stand-in for the function whose call made this frame, which is still at its header."""
    function = Function()
    function.routine, function.scope = frame.routine, frame.scope[0]
    if captured := frame.routine.body.captured:
        function.values = tuple([frame.locals[slot] for slot in captured])
    return function


def _key(translation: Translation) -> int:
    """In `Routine.linked`, where a generator and a fragment may start at the same instruction."""
    return ~translation.start if translation.shape.yields else translation.start


def _attributes(routine: Routine, translation: Translation) -> Sequence[str]:
    """Those by which other compiled code finds the translation."""
    if translation.shape.takes_frame:
        return ()
    # The one slot of a routine's own class is named for its arity, as in `enter2`.
    return ("enter", *routine.__slots__) if routine.body.exact >= 0 else ("enter",)


def link(run: Run, routine: Routine, translation: Translation) -> None:
    """Give this context the translation, and those of the functions that it is known to call."""
    work = [(routine, translation)]
    while work:
        routine, translation = work.pop()
        code = translation.link(run)
        routine.linked[_key(translation)] = translation, code
        for name in _attributes(routine, translation):
            setattr(routine, name, code)
        for header in translation.callees:
            callee = routine.siblings[header]
            entry = profile_of(callee).entries.get(header)
            if header not in callee.linked and entry and entry.translation:
                work.append((callee, entry.translation))


def link_all(run: Run, routine: Routine) -> None:
    """Give this context the program's compiled functions. A call of one that it lacks has to unwind."""
    profiles: dict[int, Profile] = routine.image.compiled.copy()
    for header, profile in profiles.items():
        other = routine.siblings[header]
        entry = (profile.generators if other.body.coroutine else profile.entries).get(header)
        if entry and entry.translation and not other.linked:
            link(run, other, entry.translation)


def unlink(routine: Routine, translation: Translation) -> None:
    """Callers now come through the engine, and link anew."""
    linked = routine.linked.get(_key(translation))
    if linked and linked[0] is translation:
        del routine.linked[_key(translation)]
        for name in _attributes(routine, translation):
            if hasattr(routine, name):
                delattr(routine, name)

"""What the compiled engine has learned about one function while stepping through it."""

from __future__ import annotations

import sys
from itertools import count
from typing import Any

from ...core.builtins import FastPath
from ...core.context import Frame, Image, Routine
from ...core.errors import Failure
from ...core.instructions import Call, ConditionalJump, Next
from ...core.verifier import Body
from ..run import Run
from ..signals import Wait
from . import watching
from .budget import WATCHED_BYTES, is_spent
from .routes import Route, merged, without
from .translation import Translation
from .watching import Notes

#: The instructions that have routes.
WATCHED = frozenset({Call, ConditionalJump, Next})
_LOOKS = 30
#: The bit lengths that a site's integers are expected to stay within, in the order in which they are tried.
WIDTHS = (30, 64)

#: Orders what profiles learn against when translations were made.
clock = count(1)


class Entry:
    """A place where compiled code can start, such as a function's header or a loop's head."""

    __slots__ = ("generation", "heat", "kept", "misses", "refused", "translation")

    def __init__(self) -> None:
        self.translation: Translation | None = None
        #: Arrivals while there was no translation, and frames unwound by the current one's wrong guesses.
        self.heat = self.misses = 0
        self.generation = 0
        #: The bytes that the latest translation took, and whether the next would be too long to compile.
        self.kept, self.refused = 0, False


class Profile:
    """Threads share it without a lock: a lost update only costs a guess, and guesses are always checked."""

    __slots__ = (
        *("caught", "changed", "entries", "failures", "generators", "liveness", "looks"),
        *("raising", "reach", "routes", "unhoisted", "widths"),
    )

    def __init__(self) -> None:
        #: By instruction. A coroutine's translations into Python generators are kept apart.
        self.entries: dict[int, Entry] = {}
        self.generators: dict[int, Entry] = {}
        #: By instruction: the routes on which it has succeeded, and the fast paths that raised in them.
        self.routes: dict[int, tuple[Route, ...]] = {}
        self.raising: dict[int, list[FastPath]] = {}
        #: By instruction: a bit length for its integers, where the first of `WIDTHS` proved too small.
        self.widths: dict[int, int] = {}
        #: Checks that failed when moved in front of a loop: its head, and the slot or the global's key.
        self.unhoisted: set[tuple[int, int | str]] = set()
        #: By instruction: the `clock` at the last change to the four above.
        self.changed: dict[int, int] = {}
        #: By instruction: how many more times to watch it. After that, only a wrong guess brings a look.
        self.looks: dict[int, int] = {}
        #: By instruction: how often it has failed while it was watched.
        self.failures: dict[int, int] = {}
        #: By instruction: how often this function's handler has caught a failure there.
        self.caught: dict[int, int] = {}
        #: The last instruction worth watching. Code that has run only once is not.
        self.reach = -1
        #: Kept here by the translator.
        self.liveness: Any = None

    def unhoist(self, head: int, subject: int | str) -> None:
        if (head, subject) not in self.unhoisted:
            self.unhoisted.add((head, subject))
            self.changed[head] = next(clock)

    def watch_step(self, run: Run, frames: list[Frame], rare: int) -> None:
        """Run one instruction and note its route. If it fails, only once it has done so `rare` times."""
        frame = frames[-1]
        pc = frame.pc
        looks = self.looks.get(pc)
        if looks is None:
            looks = _LOOKS
            frame.routine.image.compiled_bytes += WATCHED_BYTES
            if is_spent(frame.routine.image, run.limits):
                self.reach = -1
        self.looks[pc] = looks and looks - 1
        notes = Notes(self.raising.get(pc, ()))
        try:
            watching.watch_step(run, frames, notes)
        except (Failure, Wait):
            # A rare failure must not cost the site its fast path, but one that is routine needs code.
            self.failures[pc] = failures = self.failures.get(pc, 0) + 1
            if failures > rare:
                self._note(pc, notes)
            raise
        self._note(pc, notes)

    def _note(self, pc: int, notes: Notes) -> None:
        route, raising, known = notes.route, notes.raising, self.raising.get(pc, ())
        if route is None:
            return
        before = routes = self.routes.get(pc, ())
        if len(raising) > len(known):
            self.raising[pc] = raising
            routes = without(routes, raising)
        routes = merged(routes, route)
        grew = notes.largest > self.widths.get(pc, WIDTHS[0])
        if grew:
            self.widths[pc] = next((width for width in WIDTHS if width >= notes.largest), sys.maxsize)
        if grew or routes is not before:
            self.routes[pc] = routes
            self.changed[pc] = next(clock)


def profile_in(image: Image, body: Body) -> Profile:
    profiles: dict[int, Profile] = image.compiled
    return profiles.get(body.header) or profiles.setdefault(body.header, Profile())


def profile_of(routine: Routine) -> Profile:
    profile: Profile | None = routine.image.compiled.get(routine.body.header)
    return profile or profile_in(routine.image, routine.body)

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
from .contracts import Contract
from .routes import Route, merged, untyped, without
from .sites import ShapeCheck
from .translation import Translation
from .watching import Notes

#: The instructions that have routes.
WATCHED = frozenset({Call, ConditionalJump, Next})
_LOOKS = 10
_RARE = 4  # failures of one instruction
#: The bit lengths that a site's integers are expected to stay within, in the order in which they are tried.
WIDTHS = (30, 64)

#: Orders what profiles learn against when translations were made.
clock = count(1)


class Entry:
    """A place where compiled code can start, such as a function's header or a loop's head."""

    __slots__ = ("due", "generation", "heat", "kept", "misses", "refused", "shortcut", "translation")
    #: For a checkpoint that is watched: how to step through its instruction.
    shortcut: Any

    def __init__(self) -> None:
        self.translation: Translation | None = None
        #: Arrivals while there was no translation, and frames unwound by the current one's wrong guesses.
        self.heat = self.misses = 0
        #: The heat up to which stepping passes it by without asking the driver.
        self.due = self.generation = 0
        #: The bytes that the latest translation took, and whether the next would be too long to compile.
        self.kept, self.refused = 0, False


class Profile:
    """Threads share it without a lock: a lost update only costs a guess, and guesses are always checked."""

    __slots__ = (
        *("binders", "caught", "changed", "entries", "failures", "generators", "liveness", "looks"),
        *("raising", "reach", "routes", "unhoisted", "unmerged", "watching", "widths"),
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
        #: The instructions that check a shape for themselves, since not all objects get as far as them.
        self.unmerged: set[int] = set()
        #: By instruction: the `clock` at the last change to the five above.
        self.changed: dict[int, int] = {}
        #: By instruction: how many more times to watch it. After that, only a wrong guess brings a look.
        self.looks: dict[int, int] = {}
        #: By instruction: how often it has failed while it was watched.
        self.failures: dict[int, int] = {}
        #: By instruction: how often this function's handler has caught a failure there.
        self.caught: dict[int, int] = {}
        #: The last instruction that is watched. Code that has run only once or twice is not.
        self.reach = -1
        #: Whether an instruction is being watched now. One that calls back can lead to itself.
        self.watching = False
        #: Kept here by `binders`.
        self.binders: dict[object, Any] = {}
        #: Kept here by the translator.
        self.liveness: Any = None

    def unhoist(self, head: int, subject: int | str) -> None:
        if (head, subject) not in self.unhoisted:
            self.unhoisted.add((head, subject))
            self.changed[head] = next(clock)

    def loosen(self, pc: int, unmerge: bool) -> bool:
        """Give an instruction a check of its own, or else have it expect a field of any type. True if new."""
        if unmerge:
            known = pc in self.unmerged
            self.unmerged.add(pc)
        else:
            routes = self.routes[pc]
            self.routes[pc] = tuple(map(untyped, routes))
            known = self.routes[pc] == routes
        if not known:
            self.changed[pc] = next(clock)
        return not known

    def entry(self, pc: int) -> Entry:
        return self.entries.get(pc) or self.entries.setdefault(pc, Entry())

    def watch_step(self, run: Run, frames: list[Frame]) -> Route | None:
        """Run one instruction whose fuel has been taken, and note its route."""
        pc = frames[-1].pc
        self.looks[pc] = max(self.looks.get(pc, _LOOKS) - 1, 0)
        notes = Notes(self.raising.get(pc, ()))
        self.watching = True
        try:
            watching.watch_step(run, frames, notes)
        except (Failure, Wait):
            # A rare failure must not cost the site its fast path, but one that is routine needs code.
            self.failures[pc] = failures = self.failures.get(pc, 0) + 1
            if failures > _RARE or (notes.route and not getattr(notes.route[-1].callee, "fast", ())):
                self._note(pc, notes)
            raise
        finally:
            self.watching = False
        self._note(pc, notes)
        return notes.route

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


def review_check(check: ShapeCheck, profile: Profile, pc: int) -> None:
    """A check of a shape has failed at `pc`. If that was for a later instruction's sake, that one learns."""
    contract: Contract = check.contract
    unmet = [claim for claim in contract.unmet if claim not in contract.retyped]
    if any((profile, pc) in check.claims[claim] for claim in unmet):
        return
    for claim in contract.unmet:
        for other, place in check.claims[claim]:
            if other.loosen(place, claim in unmet):
                profile.changed[pc] = next(clock)


def profile_in(image: Image, body: Body) -> Profile:
    profiles: dict[int, Profile] = image.compiled
    return profiles.get(body.header) or profiles.setdefault(body.header, Profile())


def profile_of(routine: Routine) -> Profile:
    profile: Profile | None = routine.image.compiled.get(routine.body.header)
    return profile or profile_in(routine.image, routine.body)

"""The compiled engine's loop: step through cold code and watch it, and enter compiled code at each toll."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...core.context import Frame, Function, Routine
from ..reference import STEPS_PER_CHECK, deliver, step
from ..run import Run
from .ladder import RUNGS, python_room
from .lines import Site, Stop
from .passes import ALL, Pass
from .profile import Entry, Profile, profile_of
from .unwind import unwind

if TYPE_CHECKING:
    from .translate import Translation

#: Translating an instruction costs about as much as stepping through it this many times.
WARMUP = 30
#: In instructions, or in slots of a function. More would take too long, and too much memory, in `compile`.
LARGEST = 3000
_GUESSES = 6  # translations from one entry, before one that assumes nothing


class Engine:
    def __init__(self, warmup: int = WARMUP, passes: Pass = ALL) -> None:
        self.warmup, self.passes = warmup, passes

    def __call__(self, run: Run) -> None:
        frames = run.context.frames
        room, routine, steps = -1, None, 0
        while frames:
            frame = frames[-1]
            if frame.routine is not routine:
                routine = frame.routine
                profile, tolls = profile_of(routine), routine.body.tolls
            if (
                frame.pc in tolls
                and len(frames) <= run.depth_left
                and (code := self._code(run, frame, profile))
            ):
                room = python_room() if room < 0 else room
                self._enter(run, frames, code, RUNGS[min(room, run.depth_left - len(frames))])
                continue
            if frame.pc <= profile.reach:
                profile.watch(run, frame)
            step(run, frames)
            steps += 1
            if not steps % STEPS_PER_CHECK:
                run.check()

    def _code(self, run: Run, frame: Frame, profile: Profile) -> Callable[..., Any] | None:
        """This context's Python function for the frame's place, once that is hot."""
        routine, pc = frame.routine, frame.pc
        entry = profile.entries.get(pc) or profile.entries.setdefault(pc, Entry())
        translation = entry.translation or self._warm(run, routine, pc, profile, entry)
        if translation is None:
            return None
        if routine.linked is None:
            routine.linked = {}
        linked = routine.linked.get(pc)
        if linked is None or linked[0] is not translation:
            linked = routine.linked[pc] = translation, translation.link(run.namespace)
            run.shorten_slices(translation.slice_length)
            if not translation.is_loop:
                setattr(routine, f"enter{routine.body.arity}", linked[1])
        code: Callable[..., Any] = linked[1]
        return code

    def _warm(
        self, run: Run, routine: Routine, pc: int, profile: Profile, entry: Entry
    ) -> Translation | None:
        body = routine.body
        is_loop = pc != body.header or body.tolls[pc] != pc
        end = body.tolls[pc] + 1 if is_loop else body.end
        if max(end - pc, 0 if is_loop else body.local + body.scoped) > LARGEST:
            return None
        entry.heat += 1
        if entry.heat > min(self.warmup, 1):
            profile.reach = max(profile.reach, end - 1)
        if entry.heat <= self.warmup:
            return None
        try:
            from .region import Region
            from .translate import translate

            cautious = entry.generation >= _GUESSES
            region = Region(
                routine.image, body, pc, is_loop, run.parts, profile, self.passes, cautious, run.check
            )
            entry.translation = translate(region)
        except RecursionError:  # the host called from near Python's limit; stepping needs far less stack
            entry.heat = -100 * self.warmup
            return None
        entry.generation += 1
        entry.misses = 0
        return entry.translation

    def _enter(self, run: Run, frames: list[Frame], code: Callable[..., Any], rung: object) -> None:
        frame = frames[-1]
        if code.__name__ == "loop":
            me: object = frame
            arguments = []
        else:  # a compiled function keeps its own frame, until it unwinds
            me = function = Function()
            function.routine, function.scope = frame.routine, frame.scope[0]
            arguments = frames.pop().locals[: frame.routine.body.arity]
        try:
            value = code(me, rung, *arguments)
        except BaseException as raised:
            stopped = unwind(run, raised)
        else:
            deliver(run, frames, value)
            return
        if stopped:
            self.recover(run, *stopped)
        else:
            frames += [] if me is frame else [frame]
            step(run, frames)

    def recover(self, run: Run, translation: Translation, site: Site, count: int) -> None:
        """After unwinding `count` frames: learn from the cause, and step past it."""
        if site.stop is Stop.LEAVE:
            return
        frames = run.context.frames
        routine = frames[-1].routine
        profile = profile_of(routine)
        if site.subject and (site.pc, site.subject) not in profile.unhoisted:
            profile.unhoisted.add((site.pc, site.subject))
            profile.version += 1
        profile.watch(run, frames[-1], insist=True)
        entry = profile.entries[translation.start]
        if (
            entry.translation is translation
            and translation.version != profile.version
            and entry.generation <= _GUESSES
        ):
            entry.misses += count
            if entry.misses > self.warmup * entry.generation * (1 + len(translation.lines) // 100):
                entry.translation = None
        if (
            entry.translation is not translation
            and routine.linked
            and routine.linked.pop(translation.start, None)
        ):
            if not translation.is_loop:  # its callers now come through the driver, which links the new one
                delattr(routine, f"enter{routine.body.arity}")
        step(run, frames)


execute = Engine()
#: For tests: compiles everything when it is first reached, and again at its first wrong guess.
execute_eagerly = Engine(warmup=0)

"""The compiled engine's loop: it steps through cold code, watching it, and enters what is compiled."""

from __future__ import annotations

from time import monotonic
from typing import TYPE_CHECKING, Any

from ...core.context import Frame, Function, Routine
from ..reference import STEPS_PER_CHECK, deliver, step
from ..run import Run
from .budget import KEPT_LINE_BYTES, TRANSLATION_BYTES, is_spent
from .ladder import RUNGS, SPLICED_DEPTH, in_one_chunk, python_room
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
_GUESSES = 8  # translations from one entry, before one that assumes nothing


class Engine:
    def __init__(self, warmup: int = WARMUP, passes: Pass = ALL) -> None:
        self.warmup, self.passes = warmup, passes

    def __call__(self, run: Run, settled: bool = False) -> None:
        """Run until the last frame returns. `settled`: the run looks long, and has its room on the stack."""
        frames = run.context.frames
        room, routine, steps, height = -1, None, 0, 0
        while frames:
            frame = frames[-1]
            if frame.routine is not routine:
                routine = frame.routine
                profile, checkpoints = profile_of(routine), routine.body.checkpoints
            returned, height = len(frames) < height, len(frames)
            if (
                (returned or frame.pc in checkpoints)
                and (calls_left := run.depth_left - height - SPLICED_DEPTH) >= 0
                and (linked := self._linked(run, frame, profile))
            ):
                translation, code = linked
                if not settled and translation.calls and (translation.fragment or steps > WARMUP):
                    return in_one_chunk(self, run, True)
                # Returns take no fuel, so there must not be too many long ones in a row.
                if not 0 <= room <= 8 * run.meter.slice_length:
                    room = min(python_room(), 8 * run.meter.slice_length)
                self._enter(run, frames, translation, code, RUNGS[room if room < calls_left else calls_left])
                if frames and monotonic() >= run.meter.due:
                    run.meter.look()
                continue
            if frame.pc <= profile.reach and profile.looks.get(frame.pc) != 0:
                profile.watch(run, frame)
            step(run, frames)
            steps += 1
            if not steps % STEPS_PER_CHECK:
                run.meter.check()

    def _linked(self, run: Run, frame: Frame, profile: Profile) -> tuple[Translation, Any] | None:
        """Once the frame's place is hot: its translation, and this context's Python function of that."""
        routine, pc = frame.routine, frame.pc
        entry = profile.entries.get(pc) or profile.entries.setdefault(pc, Entry())
        translation = entry.translation or self._warm(run, routine, pc, profile, entry)
        if translation is None:
            return None
        linked: tuple[Translation, Any] | None = routine.linked.get(pc)
        if linked is None or linked[0] is not translation:
            _link(run, routine, translation)
            linked = routine.linked[pc]
        return linked

    def _warm(
        self, run: Run, routine: Routine, pc: int, profile: Profile, entry: Entry
    ) -> Translation | None:
        body = routine.body
        fragment = pc != body.header or body.checkpoints[pc] != pc
        span = range(pc, body.checkpoints[pc] + 1 if fragment and pc in body.checkpoints else body.end)
        if entry.refused or max(len(span), 0 if fragment else body.local + body.scoped) > LARGEST:
            return None
        image = routine.image
        if entry.heat == min(self.warmup, 1) and (
            image.program.library
            or any(
                b.signature or b.captured or b.coroutine or b.handlers for b in image.program.bodies.values()
            )
            or any(type(i).__name__ == "Next" or getattr(i, "keywords", ()) for i in image.instructions)
        ):
            entry.refused = True
        if entry.refused or (not entry.generation and is_spent(image, run.limits)):
            return None
        entry.heat += 1
        if entry.heat > min(self.warmup, 1):
            profile.reach = max(profile.reach, span.stop - 1)
        # The rest of a function after a call is only worth having where unwinding is common.
        if entry.heat <= (self.warmup if pc in body.checkpoints else 20 * self.warmup):
            return None
        try:
            from .translate import translate  # a short script never needs the translator

            cautious = entry.generation >= _GUESSES
            translation = translate(run, routine, span, self.passes, fragment, cautious)
        except RecursionError:  # the host called from near Python's limit; stepping needs far less stack
            entry.heat = -100 * self.warmup
            return None
        if translation is None:
            entry.refused = True
            return None
        kept = TRANSLATION_BYTES + KEPT_LINE_BYTES * len(translation.lines)
        image.compiled_bytes += kept - entry.kept
        entry.translation, entry.misses, entry.kept = translation, 0, kept
        entry.generation += 1
        return translation

    def _enter(
        self, run: Run, frames: list[Frame], translation: Translation, code: Any, rung: object
    ) -> None:
        frame = frames[-1]
        routine, fragment = frame.routine, translation.fragment
        if not fragment:  # a compiled function keeps its own frame, until it unwinds
            me = Function()
            me.routine, me.scope = routine, frame.scope[0]
            arguments = frames.pop().locals[: routine.body.arity]
        while True:
            try:
                value = code(frame, rung) if fragment else code(me, rung, *arguments)
            except BaseException as raised:
                stopped = unwind(run, raised)
                break
            if fragment:
                frames.pop()
            deliver(run, frames, value)
            # A deep recursion returns into the same fragment again and again.
            if not (fragment and frames) or (frame := frames[-1]).routine is not routine:
                return
            if frame.pc != translation.start or monotonic() >= run.meter.due:
                return
        if stopped:
            self.recover(run, *stopped)
        else:
            frames += [] if fragment else [frame]
            step(run, frames)

    def take_over(self, raised: BaseException, run: Run) -> None:
        """Finish a call that the host made straight to compiled code, and that raised."""
        stopped = unwind(run, raised)
        if not stopped:
            raise raised
        self.recover(run, *stopped)
        self(run)

    def recover(self, run: Run, translation: Translation, frame: Frame, site: Site, count: int) -> None:
        """After unwinding `count` frames: learn from the cause, and step past it."""
        if site.stop is Stop.LEAVE:
            return
        frames, routine = run.context.frames, frame.routine
        profile = profile_of(frames[-1].routine)
        if site.subject:
            profile.unhoist(site.pc, site.subject)
        profile.watch(run, frames[-1])
        entry = profile_of(routine).entries[translation.start]
        outdated = profile.changed.get(site.pc, 0) > translation.made and entry.generation <= _GUESSES
        if outdated and entry.translation is translation:
            # Translating again has to pay for itself in unwinding saved.
            entry.misses += count
            if entry.misses > self.warmup * entry.generation * (1 + len(translation.lines) // 100):
                entry.translation = None
        stale = entry.translation is not translation and routine.linked.pop(translation.start, None)
        if stale and not translation.fragment:  # callers now come through the loop above, and link anew
            delattr(routine, f"enter{routine.body.arity}")
        step(run, frames)


def _link(run: Run, routine: Routine, translation: Translation) -> None:
    """Give this context the translation, and those of the functions that it is known to call."""
    work = [(routine, translation)]
    while work:
        routine, translation = work.pop()
        code = translation.link(run)
        routine.linked[translation.start] = translation, code
        run.meter.shorten_slices(translation.work)
        if not translation.fragment:
            setattr(routine, f"enter{routine.body.arity}", code)
        for header in translation.callees:
            callee = routine.siblings[header]
            entry = profile_of(callee).entries.get(header)
            if header not in callee.linked and entry and entry.translation:
                work.append((callee, entry.translation))


execute = Engine()
#: For tests: compiles everything when it is first reached, and again at its first wrong guess.
execute_eagerly = Engine(warmup=0)

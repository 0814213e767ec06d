"""The compiled engine's loop: it steps through cold code, watching it, and enters what is compiled."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from time import monotonic
from typing import Any

from ...core.context import Coroutine, Frame, Routine
from ...core.errors import Failure
from ...core.host_signals import holds_signals
from .. import failures
from ..reference import STEPS_PER_CHECK, deliver, step
from ..run import Run
from .budget import KEPT_LINE_BYTES, MOST_SLOTS, TRANSLATION_BYTES, is_spent
from .interpreter import interpret
from .links import function_of, link, unlink
from .passes import ALL, Pass
from .profile import WATCHED, Entry, Profile, profile_of
from .sites import Stop
from .stack import BUDGETS, INLINED_DEPTH, CallBudget, in_one_chunk, python_room
from .translation import Shape, Translation
from .unwind import Unwound, unwind

#: Translating an instruction costs about as much as stepping through it this many times.
WARMUP = 60
#: The steps that a program takes before any of it is watched: about the time of a few translations.
DELAY = 12_000

_PATIENT = 8  # translations from one entry, after which each further one waits much longer
_ENTERING = 25  # the steps to count for a start, so that a short function which is called often gets hot
_UNWINDING = 500  # the steps to count for cold code that makes compiled code stop


@cache
@holds_signals
def _translator() -> Callable[..., Translation | None]:
    from .translator.translate import translate  # a short script never needs it

    return translate


class Engine:
    """With no `warmup`, it translates code before it has seen it run, and guesses what that will meet."""

    def __init__(self, warmup: int = WARMUP, passes: Pass = ALL, delay: int = 0) -> None:
        self.warmup, self.passes, self.delay = warmup, passes, delay

    def __call__(self, run: Run, settled: bool = False, continued: bool = False) -> None:
        """Run until the last frame returns. `settled`: the run looks long, and has its room on the stack.

        `continued`: the top frame has just left one part of a long function.
        """
        settled = settled or run.nesting > 1  # inner callbacks have too few frames to spare for that
        # Handlers are entered from here, because making that room again would cost far more.
        while True:
            try:
                if self._run(run, settled, continued):
                    return
            except Failure as failure:
                if self._catch(run, failure):
                    continued = False
                    continue
                raise
            in_one_chunk(self, run, True, True)  # it stopped in front of code that is compiled
            return

    def _catch(self, run: Run, failure: Failure) -> bool:
        found = failures.innermost_handler(run.context.frames)
        if found is None or not failures.is_ordinary(failure):
            return False
        frame = run.context.frames[found[0]]
        profile = profile_of(frame.routine)
        profile.caught[frame.pc] = count = profile.caught.get(frame.pc, 0) + 1
        if count == self.warmup + 1:  # from now on, translations catch here themselves
            for entry in (*profile.entries.values(), *profile.generators.values()):
                if entry.translation and entry.generation < _PATIENT:
                    unlink(frame.routine, entry.translation)
                    entry.translation = None
        failures.enter_handler(run, failure, *found, True)
        return True

    def _run(self, run: Run, settled: bool, continued: bool) -> bool:
        """False if it stopped early, to be settled."""
        frames, meter = run.context.frames, run.meter
        room, routine, steps, height = -1, None, 0, 0
        if frames:
            frames[-1].routine.image.steps += _ENTERING
        hot = False  # a plugin's own script is worth watching as soon as the program that calls it is
        while frames:
            frame = frames[-1]
            pc = frame.pc
            if frame.routine is not routine:
                routine = frame.routine
                profile, checkpoints = profile_of(routine), routine.body.checkpoints
                image = routine.image
            if (
                (pc in checkpoints or len(frames) < height or continued)
                and (hot := image.steps >= self.delay or (hot and image.program.library))
                and (calls_left := run.depth_left - len(frames) - INLINED_DEPTH) >= 0
                and (linked := self._linked(run, frame, profile, continued))
            ):
                translation, code = linked
                if not settled and translation.calls and (pc != routine.body.header or steps > WARMUP):
                    return False
                # Returns take no fuel, so there must not be too many long ones in a row.
                if not 0 <= room <= 8 * meter.slice_length:
                    room = min(python_room(run.nesting), 8 * meter.slice_length)
                height = len(frames)
                budget = BUDGETS[room if room < calls_left else calls_left]
                continued = self._enter(run, frames, translation, code, budget)
                if frames:
                    frames[-1].routine.image.steps += _UNWINDING
                    meter.check()
                continue
            height, continued = len(frames), False
            taken = 1
            if pc > profile.reach:
                taken = interpret(run, frames)
            elif type(image.instructions[pc]) in WATCHED and profile.looks.get(pc) != 0:
                profile.watch_step(run, frames, self.warmup)
            else:
                taken = interpret(run, frames, profile.looks)
            image.steps += taken
            steps += taken
            if steps % STEPS_PER_CHECK < taken:
                meter.check()
        return True

    def _linked(
        self, run: Run, frame: Frame, profile: Profile, continued: bool
    ) -> tuple[Translation, Any] | None:
        """Once the frame's place is hot: its translation, and this context's Python function of that."""
        routine, pc = frame.routine, frame.pc
        entry = profile.entries.get(pc) or profile.entries.setdefault(pc, Entry())
        translation = entry.translation or self._warm(run, routine, pc, profile, entry, continued)
        if translation is None:
            return None
        linked: tuple[Translation, Any] | None = routine.linked.get(pc)
        if linked is None or linked[0] is not translation:
            link(run, routine, translation)
            linked = routine.linked[pc]
        return linked

    def _warm(
        self, run: Run, routine: Routine, pc: int, profile: Profile, entry: Entry, continued: bool
    ) -> Translation | None:
        body = routine.body
        last = body.checkpoints.get(pc, -1)
        entry.heat += 1
        if (entry.heat > 1 or not self.warmup) and not is_spent(routine.image, run.limits):
            profile.reach = max(profile.reach, last if last > pc and not body.coroutine else body.end)
        if body.coroutine and last <= pc and not continued:
            return None  # its consumer will be compiled too, and then it runs as a generator
        # The rest of a function after a call is only worth having where unwinding is common, and a
        # coroutine's loop only if it seldom yields.
        if entry.heat <= (0 if continued else self.warmup * (1 if last >= 0 and not body.coroutine else 20)):
            return None
        whole = pc == last == body.header and body.local + body.scoped <= MOST_SLOTS
        return self._translate(run, routine, pc, entry, Shape.FUNCTION if whole else Shape.FRAGMENT)

    def _translate(
        self, run: Run, routine: Routine, pc: int, entry: Entry, shape: Shape
    ) -> Translation | None:
        image = routine.image
        if entry.refused or (not entry.generation and is_spent(image, run.limits)):
            return None
        try:
            translation = _translator()(run, routine, pc, shape, self.passes, self.warmup)
        except RecursionError as error:  # the host called from near Python's limit; stepping needs far less
            if not error.args:
                raise
            entry.heat = -100 * self.warmup
            return None
        if translation is None:
            entry.refused = True
            return None
        kept = TRANSLATION_BYTES + KEPT_LINE_BYTES * len(translation.listing.sites)
        image.compiled_bytes += kept - entry.kept
        entry.translation, entry.misses, entry.kept = translation, 0, kept
        entry.generation += 1
        return translation

    def generator(self, run: Run, coroutine: Coroutine, frame: Frame) -> Any:
        """A Python generator that goes on from a coroutine's frame, once that place is hot; or else None."""
        routine, pc, profile = frame.routine, frame.pc, profile_of(frame.routine)
        body = routine.body
        entry = profile.generators.get(pc) or profile.generators.setdefault(pc, Entry())
        shape = (
            Shape.GENERATOR if pc == body.header and body.local + body.scoped <= MOST_SLOTS else Shape.RESUMED
        )
        translation = entry.translation
        if translation is None:
            entry.heat += 1
            profile.reach = body.end
            if entry.heat <= self.warmup // 2 or not (
                translation := self._translate(run, routine, pc, entry, shape)
            ):
                return None
        linked = routine.linked.get(~pc)
        if linked is None or linked[0] is not translation:
            link(run, routine, translation)
            linked = routine.linked[~pc]
        if shape is Shape.RESUMED:
            return linked[1](frame, coroutine)
        return linked[1](function_of(frame), coroutine, *frame.locals[: body.arity])

    def _enter(
        self, run: Run, frames: list[Frame], translation: Translation, code: Any, budget: CallBudget
    ) -> bool:
        """Run a translation for the top frame. True if it stopped only because the next part lies ahead."""
        frame = frames[-1]
        routine, fragment = frame.routine, translation.shape is Shape.FRAGMENT
        if not fragment:  # a compiled function keeps its own frame, until it unwinds
            me, arguments = function_of(frame), frames.pop().locals[: routine.body.arity]
        while True:
            try:
                value = code(frame, budget) if fragment else code(me, budget, *arguments)
            except BaseException as raised:
                unwound = unwind(run, raised)
                break
            if fragment:
                frames.pop()
            deliver(run, frames, value)
            # A deep recursion returns into the same fragment again and again.
            if not (fragment and frames) or (frame := frames[-1]).routine is not routine:
                return False
            if frame.pc != translation.start or monotonic() >= run.meter.due:
                return False
        if unwound:
            self._recover(run, unwound)
            return unwound.site.stop is Stop.CONTINUE
        frames += [] if fragment else [frame]
        step(run, frames)
        return False

    def take_over(self, raised: BaseException, run: Run) -> None:
        """Finish a call that the host made straight to compiled code, and that raised."""
        unwound = unwind(run, raised)
        if not unwound:
            raise raised
        self._recover(run, unwound)
        self(run, continued=unwound.site.stop is Stop.CONTINUE)

    def _recover(self, run: Run, unwound: Unwound) -> None:
        """Learn from what stopped compiled code, and step past it."""
        translation, frame, site, _ = unwound
        if site.stop in (Stop.LEAVE, Stop.CONTINUE, Stop.TAIL_CALL):
            if site.stop is Stop.LEAVE and site.pc == translation.start:
                step(run, run.context.frames)  # or the same code would be entered again at once
            return
        frames, routine = run.context.frames, frame.routine
        top, height = frames[-1].routine, len(frames)
        profile = profile_of(top)
        if site.hoisted is not None:
            profile.unhoist(site.pc, site.hoisted)
        if not is_spent(top.image, run.limits):
            profile.reach = top.body.end
        try:
            profile.watch_step(run, frames, self.warmup)
            if len(frames) > height:  # a callee that compiled code needs is worth translating sooner
                callee = profile_of(frames[-1].routine).entries.get(frames[-1].pc)
                if callee:
                    callee.heat += 1
        finally:
            self._review(routine, unwound, profile.changed.get(site.pc, 0) > translation.made)

    def _review(self, routine: Routine, unwound: Unwound, outdated: bool) -> None:
        """Drop a translation once it has missed often enough in ways that the profile now knows."""
        translation, own = unwound.translation, profile_of(routine)
        entry = (own.generators if translation.shape.yields else own.entries)[translation.start]
        if entry.translation is translation and outdated:
            # Translating again has to pay for itself in unwinding saved.
            entry.misses += unwound.depth
            price = self.warmup // 2 * entry.generation * (1 + len(translation.listing.sites) // 100)
            if entry.misses > price + 10 * max(entry.generation - _PATIENT, 0) ** 2:
                entry.translation = None
        if entry.translation is not translation:
            unlink(routine, translation)


execute = Engine(delay=DELAY)
#: For tests: compiles everything when it is first reached, and again at its first wrong guess.
execute_eagerly = Engine(warmup=0)

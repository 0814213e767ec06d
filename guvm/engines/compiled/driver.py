"""The compiled engine's loop: it steps through cold code, watching it, and enters what is compiled."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from time import monotonic
from typing import Any

from ...core.context import Coroutine, Frame, Routine
from ...core.errors import Failure
from ...core.host_signals import holds_signals
from ...core.verifier import Body
from .. import failures
from ..reference import STEPS_PER_CHECK, deliver, step, take_fuel
from ..run import Run
from .budget import KEPT_LINE_BYTES, MOST_SLOTS, TRANSLATION_BYTES, is_spent
from .interpreter import interpret, watch
from .links import function_of, link, link_all, unlink
from .passes import ALL, Pass
from .profile import Entry, Profile, profile_of, review_check
from .sites import Stop
from .stack import BUDGETS, INLINED_DEPTH, CallBudget, in_one_chunk, python_room
from .translation import Shape, Translation
from .unwind import Unwound, unwind

#: Arrivals after which code is translated. Translating an instruction costs as much as many more steps, but
#: code that has come so far is likely to go on.
WARMUP = 250
#: The steps that a program takes before any of it is watched: about the time of a few translations.
DELAY = 12_000

_DEEP = 3  # callbacks in progress, beyond which Python's stack has no frames to spare for shortcuts
_WATCHED = 2  # arrivals before code is watched
_NESTED = (
    32  # rounds of a loop for each arrival at the code around it, up to which both are translated as one
)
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
        #: How often to unwind for one cause, before translating to avoid it.
        self.patience = min(warmup, 60)
        #: The steps of all programs. Modules are shared, and so are worth watching once these are many.
        self.steps = 0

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
        if count == self.patience + 1:  # from now on, translations catch here themselves
            for entry in (*profile.entries.values(), *profile.generators.values()):
                if entry.translation and entry.generation < _PATIENT:
                    unlink(frame.routine, entry.translation)
                    entry.translation = None
        failures.enter_handler(run, failure, *found, True)
        return True

    def _run(self, run: Run, settled: bool, continued: bool) -> bool:
        """False if it stopped early, to be settled."""
        frames, meter = run.context.frames, run.meter
        room, routine, steps, returned = -1, None, 0, False
        if frames:
            frames[-1].routine.image.steps += _ENTERING
        while frames:
            frame = frames[-1]
            pc = frame.pc
            if frame.routine is not routine:
                routine = frame.routine
                profile, checkpoints = profile_of(routine), routine.body.checkpoints
                image = routine.image
                shared = image.program.library or image.program.module
            if (
                (pc in checkpoints or returned or continued)
                and (self.steps if shared else image.steps) >= self.delay
                and (calls_left := run.depth_left - len(frames) - INLINED_DEPTH) >= 0
                and (linked := self._linked(run, frame, profile, continued))
            ):
                translation, code = linked
                if (
                    not settled
                    and translation.calls
                    and (pc != routine.body.header or steps > STEPS_PER_CHECK)
                ):
                    return False
                # Returns take no fuel, so there must not be too many long ones in a row.
                if not 0 <= room <= 8 * meter.slice_length:
                    room = min(python_room(run.nesting), 8 * meter.slice_length)
                height = len(frames)
                budget = BUDGETS[room if room < calls_left else calls_left]
                continued = self._enter(run, frames, translation, code, budget)
                returned = len(frames) < height
                if frames:
                    frames[-1].routine.image.steps += _UNWINDING
                    meter.check()
                continue
            height, continued, taken = len(frames), False, 1
            if run.nesting > _DEEP:
                step(run, frames)
                returned = len(frames) < height
            else:
                taken, returned = interpret(run, frames), True
            image.steps += taken
            self.steps += taken
            steps += taken
            if steps % STEPS_PER_CHECK < taken:
                meter.check()
        return True

    def _linked(
        self, run: Run, frame: Frame, profile: Profile, continued: bool
    ) -> tuple[Translation, Any] | None:
        """Once the frame's place is hot: its translation, and this context's Python function of that."""
        routine, pc = frame.routine, frame.pc
        entry = profile.entry(pc)
        if not pc:
            link_all(run, routine)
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
        if entry.heat <= min(_WATCHED, self.warmup // 2) and not continued:
            return None
        if not is_spent(routine.image, run.limits):
            watch(routine, profile, last if last > pc and not body.coroutine else body.end)
        if entry.refused or (body.coroutine and last <= pc and not continued):
            entry.due = entry.heat + 1000
            return None  # a coroutine's consumer will be compiled too, and then it runs as a generator
        # The rest of a function after a call is only worth having where unwinding is common, a coroutine's
        # loop only if it seldom yields, and the top level of a module, outside its loops, hardly ever.
        warmup = self._warmup(routine)
        due = 0 if continued else warmup * (5 if last < 0 or body.coroutine else 1)
        if last <= pc and not body.header and routine.image.program.module:
            due = 10 * WARMUP
        entry.due = max(entry.due, due)
        if entry.heat <= (due if continued else entry.due):
            return None
        if last > pc and entry.due == self.warmup > _NESTED and (outer := self._around(profile, body, pc)):
            outer.heat, entry.due = max(outer.heat, self.warmup), 2 * self.warmup
            return None
        whole = pc == last == body.header and body.local + body.scoped <= MOST_SLOTS
        return self._translate(run, routine, pc, entry, Shape.FUNCTION if whole else Shape.FRAGMENT)

    def _warmup(self, routine: Routine) -> int:
        """Guessing at all that a script imports would make every test of it slow."""
        return self.warmup or (WARMUP if routine.image.program.module else 0)

    def _around(self, profile: Profile, body: Body, pc: int) -> Entry | None:
        """The outermost loop around this one, or else the function, that is reached nearly as often."""
        for head, last in sorted(body.checkpoints.items()):
            entry = profile.entries.get(head)
            around = head == body.header != pc or head < pc <= last
            if around and entry and not entry.generation and entry.heat * _NESTED >= self.warmup:
                return entry
        return None

    def _translate(
        self, run: Run, routine: Routine, pc: int, entry: Entry, shape: Shape
    ) -> Translation | None:
        image = routine.image
        if entry.refused or (not entry.generation and is_spent(image, run.limits)):
            return None
        try:
            translation = _translator()(run, routine, pc, shape, self.passes, self.patience)
        except RecursionError as error:  # the host called from near Python's limit; stepping needs far less
            if not error.args:
                raise
            entry.heat = -100 * self.patience
            return None
        if translation is None:
            entry.refused = True
            return None
        kept = TRANSLATION_BYTES + KEPT_LINE_BYTES * len(translation.listing.sites)
        image.compiled_bytes += kept - entry.kept
        entry.translation, entry.misses, entry.kept = translation, 0, kept
        entry.generation, entry.due = entry.generation + 1, 0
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
            watch(routine, profile, body.end)
            if entry.heat <= min(self._warmup(routine), 60) // 2 or not (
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
            if type(value) is Stop:  # a fragment has brought its frame up to date
                return value is Stop.CONTINUE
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
        if profile.watching and run.nesting > _DEEP and site.pc not in top.body.checkpoints:
            return  # the caller steps past it with fewer of Python's frames
        if site.check:
            review_check(site.check, profile, site.pc)
        if site.hoisted is not None:
            profile.unhoist(site.pc, site.hoisted)
            profile_of(routine).unhoist(site.pc, site.hoisted)  # for the code that inlined it
        if not is_spent(top.image, run.limits):
            watch(top, profile, top.body.end)
        try:
            if site.pc in top.body.checkpoints:
                take_fuel(run, frames)
            profile.watch_step(run, frames)
            if len(frames) > height:  # a callee that compiled code needs is worth translating sooner
                profile_of(frames[-1].routine).entry(frames[-1].pc).heat += 1 + self.warmup // 32
        finally:
            self._review(routine, unwound, profile.changed.get(site.pc, 0) > translation.made)

    def _review(self, routine: Routine, unwound: Unwound, outdated: bool) -> None:
        """Drop a translation once it has missed often enough in ways that the profile now knows."""
        translation, own = unwound.translation, profile_of(routine)
        entry = (own.generators if translation.shape.yields else own.entries)[translation.start]
        if entry.translation is translation and outdated:
            # Translating again has to pay for itself in unwinding saved.
            entry.misses += unwound.depth
            price = self.patience // 2 * entry.generation * (1 + len(translation.listing.sites) // 100)
            if entry.misses > price + 10 * max(entry.generation - _PATIENT, 0) ** 2:
                entry.translation = None
        if entry.translation is not translation:
            unlink(routine, translation)


execute = Engine(delay=DELAY)
#: For tests: compiles everything when it is first reached, and again at its first wrong guess.
execute_eagerly = Engine(warmup=0)

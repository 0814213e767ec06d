"""Starting a context from a copy of the modules that others have set up in the same way.

Importing a library takes thousands of steps, and most scripts of a host begin with the same imports. Once a
machine has met them a few times, it runs them in two contexts of its own that reach nothing of the host's.
What those then hold is the template. A copy costs the same fuel as the imports, and cannot be told from them.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import Any

from attrs import frozen

from ..core.context import GLOBAL, CoreContext
from ..core.errors import Error, LimitError
from ..core.finder import Origin
from ..core.intrinsics import ARGUMENTS, CHANCE, FILES
from ..core.limits import Limits
from . import driver, reference
from .copying import Plan, Uncopyable
from .run import Run

#: A machine counts so many different beginnings, and keeps templates of so many bytes in all.
_MOST_COUNTED, _MOST_BYTES = 256, 32 << 20
_SIGHTINGS = 2  # before a template is made
_LEAST_FUEL = 300  # less work than this is quicker than a copy
#: A context with less room than this might have met a limit in the imports.
_DEPTH, _MEMORY = 1000, 16 << 20


class Sealed(BaseException):
    """The work has tried to reach the host. No part may take this for a failure of its own."""


@frozen
class Template:
    plan: Plan
    fuel: int
    #: How many functions the work made.
    ordinals: int
    #: Whether it looked at the built-ins of scripts, of which a context can have more.
    read_prelude: bool


def is_new(run: Run) -> bool:
    """Whether nothing has happened in the context that a module could notice or disturb."""
    context = run.context
    if context.modules or context.scheduler or run.finder is not run.parts.finder:
        return False
    return context.states.keys() <= {ARGUMENTS, CHANCE, FILES} and not _ordinals(context)


def _ordinals(context: CoreContext) -> int:
    return int(repr(context.ordinals)[len("count(") : -1])  # the one way to look and not take


def start_from_copy(run: Run, callee: Any, arguments: tuple[Any, ...], seal: Callable[[Limits], Run]) -> bool:
    """Have the effect of this call on a context that `is_new`. False if the call itself must be made."""
    meter, known, key = run.meter, run.parts.templates, (callee.id, arguments, run.handle.arguments())
    if run.engine is reference.execute or run.depth_left < _DEPTH or (run.limits.memory or _MEMORY) < _MEMORY:
        return False
    template = known.get(key, 0)
    if type(template) is int:
        for other, count in [*known.items()] if len(known) >= _MOST_COUNTED else ():
            if type(count) is not Template:
                known.pop(other, None)
        known[key] = template = template + 1
        # An attempt that may yet succeed is made again, ever more seldom.
        if template >= _SIGHTINGS and not template & (template - 1):
            known[key] = template = _attempt(run, callee, arguments, seal, template)
    if type(template) is not Template or (template.read_prelude and run.functions):
        return False
    end = meter.spent() + template.fuel
    if end >= min(meter.origin + meter.fuel, meter.pause_fuel):
        return False
    run.memory.reserve(template.plan.size)
    variables, states, modules = template.plan.copy(_given(run), run.handle)
    # No limit is checked, and Python runs no signal handler, until the context has all three.
    run.namespace |= variables
    run.context.states |= states
    run.context.modules |= modules
    deque(islice(run.context.ordinals, template.ordinals), maxlen=0)
    meter.charge(end - meter.spent())
    return True


def _given(run: Run) -> list[Any]:
    return [run, run.handle, run.namespace, run.meter, run.context]


def _attempt(
    run: Run, callee: Any, arguments: tuple[Any, ...], seal: Callable[[Limits], Run], count: int
) -> Any:
    """A template; or `None` if there can be none; or else the count of sightings."""
    seconds = min(run.handle.time_left() / 8, 10.0)
    kept = sum(each.plan.size for each in [*run.parts.templates.values()] if type(each) is Template)
    twins = [seal(Limits(seconds=max(seconds, 0.0), memory=_MOST_BYTES, depth=_DEPTH // 2)) for _ in range(2)]
    try:
        first, second = (_held_after(run, twin, callee, arguments) for twin in twins)
        fuel, twin = twins[0].meter.spent() - twins[0].meter.origin, twins[0]
        if fuel < _LEAST_FUEL:
            return None
        twin.meter.restart()
        plan = Plan(first, second, _given(twin), run.parts.domains, twin.meter.check)
    except LimitError as error:
        run.meter.check_clock()
        return count if error.limit == "time" else None
    except Uncopyable:  # Python's collector may have freed a thing in just one of the two.
        return count
    except (Error, Sealed):
        return None
    read_prelude = bool(getattr(twin.handle, "read_prelude", True))
    return (
        Template(plan, fuel, _ordinals(twin.context), read_prelude)
        if kept + plan.size <= _MOST_BYTES
        else None
    )


def _held_after(run: Run, twin: Run, callee: Any, arguments: tuple[Any, ...]) -> Any:
    review = twin.meter.watch

    def watch() -> None:
        run.meter.check_clock()
        if review:
            review()

    twin.meter.watch = watch
    frame = driver.frame_for(twin, callee, arguments)
    driver.call_frame(twin, frame, nested=False)
    twin.meter.origin += 1  # for the frame that made the call
    context = twin.context
    origins = (found.origin if (found := run.finder.named(name)) else None for name in context.modules)
    if Origin.HOST in origins or any(key[0] == GLOBAL for key in context.namespace):
        raise Sealed
    return (
        {key: value for key, value in context.namespace.items() if key[0] == "@"},
        context.states,
        context.modules,
    )

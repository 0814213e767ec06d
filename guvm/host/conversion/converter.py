"""One context's conversions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from ...core.errors import ConversionError, Failure
from ...core.values import TailCall
from ...engines import driver
from ...engines.run import Run
from .general import BATCH, Copier
from .quick import Unusual, copy_in_place
from .rules import Direction, Rules, ScriptFunction

_QUICK_ENTRIES = 4096  # a metered copy of more than this must read the clock as it goes


class Converter:
    """With `metered`, the work is charged to the run. What cannot be copied is a `ConversionError`."""

    __slots__ = ("_context", "_run", "awaited", "inward", "lent_function", "outward", "plain_out")

    def __init__(self, rules: Rules, run: Run, context: Callable[[], Any]) -> None:
        self.inward, self.outward, self.plain_out = rules.inward, rules.outward, rules.outward.plain
        #: Whether the host has been given one of the script's functions.
        self.lent_function = False
        #: In an async run: the `id` of each of the latest results that it awaited without being asked to.
        self.awaited: dict[int, None]
        self._run = run
        self._context = context  # a weak reference: a dropped context must go at once, with its values

    @staticmethod
    def of(run: Run) -> Converter:
        """That of the run's context."""
        assert isinstance(run.converter, Converter)
        return run.converter

    def to_script(self, value: Any, name: str, metered: bool = False) -> Any:
        if type(value) in self.inward.plain:
            return value
        return self.copy(self.inward, (value,), lambda _: name, metered)[0]

    def to_host(self, value: Any, name: str, metered: bool = False) -> Any:
        if type(value) in self.outward.plain:
            return value
        try:
            return self.copy(self.outward, (value,), lambda _: name, metered)[0]
        except Failure as refusal:  # No script is there to catch it, as one is for a function's argument.
            raise ConversionError(refusal.message) from None

    def arguments_to_host(
        self, values: Sequence[Any], keywords: Mapping[str, Any], function: str, metered: bool
    ) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """A call's arguments are copied together, so that what they share stays shared."""

        def name_of(index: int) -> str:
            label = index + 1 if index < len(values) else repr([*keywords][index - len(values)][:100])
            return f"argument {label} of {function}"

        copies = self.copy(self.outward, (*values, *keywords.values()), name_of, metered)
        return tuple(copies[: len(values)]), dict(zip(keywords, copies[len(values) :], strict=True))

    def copy(
        self,
        direction: Direction,
        values: Collection[Any],
        name_of: Callable[[int], str],
        metered: bool,
        nested: bool = False,
    ) -> list[Any]:
        """The copies of values that may share structure. `name_of(index)` names one in an error.

        nested  a run is in progress, although it does not pay for the copy
        """
        if direction.dicts:
            try:
                count = copy_in_place(copies := [*values], direction, metered and _QUICK_ENTRIES)
            except Unusual:
                pass
            else:
                if count >= BATCH:
                    self._run.handle.charge(count // BATCH * (BATCH // 2))
                    self._run.handle.reserve(100 * count)
                return copies
        perform = partial(self._perform, metered or nested)
        return Copier(direction, self._run.handle, metered, self._function, perform).copy([*values], name_of)

    def _perform(self, nested: bool, call: TailCall) -> Any:
        run = self._run
        return driver.call_frame(
            run, driver.frame_for(run, call.callee, call.arguments, call.keywords), nested
        )

    def _function(self, value: Any) -> Any:
        """A script's function for the host, or the reverse."""
        if type(value) is not ScriptFunction:
            self.lent_function = True
            return ScriptFunction(self._context(), value)
        if value._context is not self._context():
            raise ValueError("this function belongs to another context")
        return value._value


def detached(values: Mapping[str, Any]) -> dict[str, Any]:
    """The host's values with dicts, lists and sets of their own, so that later changes do not reach them."""
    top, copies = dict(values), dict[int, Any]()
    work: list[Any] = [top]
    for container in work:
        for key, value in container.items() if type(container) is dict else enumerate(container):
            if type(value) in (dict, list, set):
                if id(value) not in copies:
                    copies[id(value)] = value.copy()
                    work += [] if type(value) is set else [copies[id(value)]]
                container[key] = copies[id(value)]
    return top

"""The `Handle` that built-ins get, and the making of a run around it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from time import monotonic
from typing import TYPE_CHECKING, Any, TextIO

from ..core.context import CoreContext, global_prefix
from ..core.errors import NOTHING, Failure, PluginError
from ..core.finder import Finder
from ..core.intrinsics import ARGUMENTS
from ..core.limits import Limits
from ..core.parts import Parts
from ..core.places import Place
from ..core.values import Bound, Namespace, TailCall
from . import display, reference, reflection, templates
from .driver import call_back
from .files import Files
from .imports import implied_member, import_module
from .run import Run
from .signals import blame
from .streams import Streams
from .surroundings import entropy

if TYPE_CHECKING:
    from datetime import datetime, tzinfo


def new_run(
    parts: Parts[Any, Any, Any],
    context: CoreContext,
    limits: Limits,
    engine: Callable[[Run], None],
    stdin: TextIO | None,
    stdout: TextIO | None,
) -> Run:
    run = Run(parts, context, limits, engine)
    run.streams = Streams(run.meter, run.memory, stdin, stdout)
    run.handle = RunHandle(run)
    return run


class RunHandle:
    """`core.handle.CoreHandle` documents the methods."""

    __slots__ = ("charge", "reserve", "run", "states")

    def __init__(self, run: Run) -> None:
        self.run, self.states = run, run.context.states
        # Built-ins call these two most, so they skip a level.
        self.charge, self.reserve = run.meter.charge, run.memory.reserve

    def time_left(self) -> float:
        return self.run.meter.deadline - monotonic()

    def write(self, text: str) -> None:
        self.run.streams.write(text)

    def write_error(self, text: str) -> None:
        self.run.streams.write_error(text)

    def files(self) -> Files:
        return self.run.surroundings.open(self.states, self.charge, self.reserve)

    def now(self) -> datetime:
        self.charge(2)
        return self.run.surroundings.now()

    def zone(self) -> tzinfo | None:
        return self.now().tzinfo if self.run.surroundings.clock else None

    def entropy(self, count: int) -> bytes:
        self.reserve(2 * max(count, 0))
        return entropy(self.states, count, self.charge)

    def arguments(self) -> tuple[str, ...]:
        found: tuple[str, ...] = self.states.get(ARGUMENTS, ())
        return found

    def denies(self, name: str) -> bool:
        return self.run.finder.denies(name)

    @property
    def modules(self) -> Finder:
        return self.run.finder

    def imported(self) -> dict[str, Namespace]:
        return self.run.context.modules

    def read_line(self) -> str | None:
        return self.run.streams.read_line()

    def show(self, value: Any) -> str:
        return display.show(self.run, value)

    def call(self, callee: Any = NOTHING, /, *arguments: Any, **keywords: Any) -> Any:
        self._check_may_call()
        if keywords:
            callee = keywords.pop("callee") if callee is NOTHING else callee
            return call_back(self.run, callee, (*arguments, *keywords.values()), tuple(keywords))
        return call_back(self.run, callee, arguments)

    def tail_call(self, callee: Any = NOTHING, /, *arguments: Any, **keywords: Any) -> Any:
        if not self.run.may_call:
            self._check_may_call()
        if keywords:
            callee = keywords.pop("callee") if callee is NOTHING else callee
            return TailCall(callee, (*arguments, *keywords.values()), tuple(keywords))
        return TailCall(callee, arguments)

    def import_module(self, name: str, importer: str = "") -> Any:
        self._check_may_call()
        return import_module(self.run, name, importer)

    def set_up(self, callee: Any, /, *arguments: str) -> Any:
        self._check_may_call()
        run = self.run
        if not templates.is_new(run) or templates.start_from_copy(run, callee, arguments, self._sealed_run):
            return run.parts.default
        return TailCall(callee, arguments)

    def _sealed_run(self, limits: Limits) -> Run:
        run = new_run(self.run.parts, CoreContext({}), limits, reference.execute, None, None)
        run.context.states[ARGUMENTS] = self.arguments()
        run.handle = _SealedHandle(run)
        return run

    @property
    def may_call(self) -> bool:
        return self.run.may_call

    def _check_may_call(self) -> None:
        if not self.run.may_call:
            raise PluginError("a built-in used Handle.call without being declared with calls=True")

    def attribute(self, value: Any, name: str, default: Any) -> Any:
        if type(value) is Namespace:
            found = value.get(name, self)
            return implied_member(self.run, value, name, default) if found is self else found
        run = self.run
        domain = run.parts.domains.get(type(value))
        if domain is not None and name in domain.methods:
            return Bound(domain.methods[name], value)
        if domain is None or name not in domain.properties:
            return default
        allowed, run.may_call = run.may_call, True
        try:
            return self.call(domain.properties[name], value)
        finally:
            run.may_call = allowed

    def builtin(self, id: str) -> Any:
        found = self.run.builtin(id)
        if found is None:
            raise PluginError(f"the machine has no built-in {id!r}")
        return found

    def domain(self, value: Any) -> Any:
        return self.run.parts.domains.get(type(value))

    def state(self, id: str) -> Any:
        states = self.states
        if id not in states:
            states[id] = self.run.state(id)
        return states[id]

    def prelude(self, library: bool = False) -> Mapping[str, Any]:
        return self.run.parts.library_prelude if library else self.run.prelude

    def globals(self, module: str = "") -> Any:
        return Namespace(module, False, self.run.namespace, global_prefix(module))

    def compile(self, text: str, name: str, mode: str) -> Place:
        return reflection.compile_text(self.run, text, name, mode)

    def function(self, place: Place, captured: Sequence[Any]) -> Any:
        return reflection.make_function(self.run, place, captured)

    def call_stack(self) -> list[tuple[Place, tuple[Any, ...]]]:
        self._check_may_call()
        return reflection.call_stack(self.run)

    def kind(self, value: Any) -> str:
        return self.run.parts.kind(type(value))

    def kind_of_type(self, kind: type, /) -> str:
        return self.run.parts.kind(kind)

    def truthy(self, value: Any) -> bool:
        return reference.truthy(self.run, value)

    def operate(self, operator: str, *operands: Any) -> Any:
        asked = None
        for operand in operands[:2]:
            domain = self.run.parts.domains.get(type(operand))
            if domain is not None and domain is not asked and operator in domain.operators:
                asked = domain
                try:
                    result = domain.operators[operator](self, *operands)
                except Exception as raised:
                    blame(raised, f"the operator {operator!r} of the domain {domain.id}")
                    raise
                if result is not NotImplemented:
                    return result
        return NotImplemented

    def admit(self, value: Any) -> Any:
        for domain in self.run.parts.domains.values():
            if type(value) in domain.host_types:
                try:
                    return domain.fit(domain.from_host(value) if domain.from_host else value)
                except ValueError as error:
                    raise Failure(str(error), "arithmetic") from None
        raise Failure(f"this machine has no values of type {type(value).__name__}", "type")


class _SealedHandle(RunHandle):
    """For the making of a template, which must depend on nothing that a host gives a context."""

    __slots__ = ("read_prelude",)

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.read_prelude = False

    def _refuse(self, *arguments: Any) -> Any:
        raise templates.Sealed

    write = write_error = read_line = files = now = zone = entropy = _refuse  # type: ignore[assignment]

    def prelude(self, library: bool = False) -> Mapping[str, Any]:
        self.read_prelude |= not library
        return super().prelude(library)

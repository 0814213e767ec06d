"""The code for a call: follow the routes that the site has taken, and deoptimize on any other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ....core.builtins import Builtin, FastPath
from ....core.context import Coroutine, Function
from ....core.signature import binding
from ....core.values import Bound, TailCall
from ....core.verifier import Body
from .. import catching, runtime
from ..routes import Route
from ..sites import InlinedCall, Stop
from . import folding
from .expressions import (
    CALL_BUDGET,
    COROUTINE,
    ENTRY,
    FAILURE,
    RUN,
    TAIL,
    Action,
    Apply,
    Attribute,
    Expression,
    Invocation,
    Keyword,
    Logic,
    Read,
    Spread,
    Subscript,
    Taken,
)
from .facts import UNKNOWN, Fact
from .folding import display, literal
from .paths import INVOKE_WORK, Case, assume_path, choose, take_paths
from .statements import Assign, Catch, If, Statement
from .writer import Writer

_GENERAL = "a call"


class Operands(NamedTuple):
    callee: Expression
    arguments: Sequence[Expression]
    keywords: tuple[str, ...] = ()


def write_call(writer: Writer) -> None:
    step = writer.step
    callee, *arguments = [writer.read(place) for place in step.operands]
    call = partial(_Call(writer).follow, step.routes, Operands(callee, arguments, step.detail))
    writer.write(_catching(writer, call) if step.catches else call())


def _catching(writer: Writer, call: Callable[[], Expression]) -> Expression:
    result = writer.fresh()

    def write() -> None:
        writer.assign(result, call())

    site = writer.site(Stop.INVOKE, "a handler")
    body = writer.branch(write)[0]
    writer.emit(Catch(body, result, Action((literal(catching.catch), Read(RUN), Read(FAILURE))), site))
    writer.forget_everything()
    writer.state.facts[result] = UNKNOWN
    return Read(result)


def write_enter(writer: Writer) -> None:
    """Check that the call reaches the function that was inlined, and fill that function's slots."""
    step = writer.step
    keywords, inlined = step.detail
    callee, *arguments = [writer.read(place) for place in step.operands]
    _InlinedCall(writer, inlined).follow(step.routes, Operands(callee, arguments, keywords))


def callee_budget(writer: Writer, far: bool = False) -> Expression:
    """Working it out raises if the call would be too deep. A `far` one nests on the thread's own stack."""
    name = "far_down" if far else "down"
    if writer.region.shape.yields:  # each consumer says how deep it is
        return Attribute(Attribute(Read(COROUTINE), "budget"), name)
    return Attribute(Read(CALL_BUDGET), name)


class _Call:
    """Each method that takes `Operands` writes statements, and gives the call's result."""

    def __init__(self, writer: Writer) -> None:
        self.writer = writer

    def follow(self, routes: Sequence[Route], call: Operands) -> Expression:
        writer = self.writer
        if len(routes) == 1 and len(routes[0]) == 1 and (path := routes[0][0].path):  # by far the commonest
            writer.require_kind(call.callee, routes[0][0].callee)
            if all(map(writer.may_be, call.arguments, path.operands)):
                return assume_path(writer, path, call.arguments)
        groups: dict[Any, list[Route]] = {}
        # A particular function is tried before the hop that stands for many.
        for route in sorted(filter(None, routes), key=lambda route: route[0].exact):
            hop = route[0]
            groups.setdefault(Function if hop.exact else hop.callee, []).append(route)
        general = not all(routes)
        if len(groups) == 1 and not general:
            ((kind, group),) = groups.items()
            if kind is not Function:  # only a function has the attribute that its call reads
                call = call._replace(callee=writer.require_kind(call.callee, kind))
            return self.hop(group, call, general=False)
        callee = call.callee if call.callee.fact.type is Bound else writer.hold(call.callee)
        call = Operands(callee, [writer.hold(argument) for argument in call.arguments], call.keywords)
        cases = [
            Case(
                self._test(callee, kind, len(call.arguments), general),
                partial(self.hop, group, call, general),
            )
            for kind, group in groups.items()
        ]
        return choose(writer, cases, partial(self.general, call) if general else None)

    def _test(self, callee: Expression, kind: Any, count: int, general: bool) -> Expression:
        writer = self.writer
        if type(kind) is not Body and not (kind is Function and general):
            return writer.has_kind(callee, kind)
        if kind is Function:
            body = Attribute(Attribute(callee, "routine"), "body")
            test = folding.compare(Attribute(body, "exact"), "==", literal(count))
        else:
            test = writer.has_kind(callee, kind)
        return folding.logic("and", [writer.has_kind(callee, Function), test])

    def hop(self, routes: Sequence[Route], call: Operands, general: bool) -> Expression:
        """The callee is what the first hop of these routes expects. With `general`, there may be others."""
        writer, hop = self.writer, routes[0][0]
        callee = writer.current(call.callee)
        if hop.exact or type(hop.callee) is Body:
            return self.function(hop.callee, hop.exact, call._replace(callee=callee))
        rest = [route[1:] for route in routes] + [()] * general
        if hop.callee is Bound:
            function, receiver = (writer.steady(folding.attribute(callee, name)) for name in Bound.__slots__)
            return self.follow(rest, Operands(function, [receiver, *call.arguments], call.keywords))
        if type(hop.callee) is Builtin and hop.callee.source:
            libraries = Attribute(Attribute(Read(RUN), "context"), "libraries")
            known = Apply((Attribute(libraries, "get"), literal(hop.callee.id or hop.callee)))
            made = Apply((literal(runtime.library), Read(RUN), literal(hop.callee)))
            found = Logic("or", (known, made), Fact(Function, callee=_body(routes)))
            return self.follow(rest[: len(routes)], call._replace(callee=writer.hold(found)))

        onward: dict[FastPath, list[Route]] = {}
        for route in routes:
            if route[0].path:
                onward.setdefault(route[0].path, []).extend([route[1:]] * (len(route) > 1))
        if type(hop.callee) is not Builtin:
            converted = partial(self._converted, onward, call, general)
            otherwise = (lambda _: self.general(call)) if general else None
            return take_paths(writer, list(onward), [callee], converted, otherwise)
        builtin = hop.callee
        paths = sorted(onward, key=lambda path: builtin.fast.index(getattr(path, "general", path)))
        # A route was recorded with this many arguments, so the built-in is known to take them.
        invokes = general or any(route[0].path is None for route in routes)
        invoke = partial(self.invoke, builtin, call.keywords) if invokes else None
        return take_paths(writer, paths, call.arguments, partial(self._forwarded, onward, general), invoke)

    def _converted(
        self,
        onward: dict[FastPath, list[Route]],
        call: Operands,
        general: bool,
        path: FastPath,
        value: Expression,
    ) -> Expression:
        """Go on from a domain's `call` path, whose value is a tuple display."""
        callee, *leading = map(self.writer.steady, value.operands)
        routes = onward[path] + [()] * general
        return self.follow(routes, Operands(callee, [*leading, *call.arguments], call.keywords))

    def _forwarded(
        self, onward: dict[FastPath, list[Route]], general: bool, path: FastPath, value: Expression
    ) -> Expression:
        """Go on from a built-in's path, whose value may be a `TailCall` that is spelled out."""
        if not onward[path]:
            return value
        _, callee, packed = value.operands
        arguments = [self.writer.steady(argument) for argument in packed.operands]
        return self.follow(onward[path] + [()] * general, Operands(self.writer.steady(callee), arguments))

    def function(self, body: Any, exact: bool, call: Operands) -> Expression:
        writer = self.writer
        call = call._replace(callee=writer.hold(call.callee))
        values = call.arguments if exact else self.parameters(body, call)
        if not exact and body.coroutine:
            return self.coroutine(body, call.callee, values)
        writer.forget_everything()
        # This raises unless the callee is compiled, and for `exact` unless it takes just these arguments.
        name = f"enter{len(values)}" if exact else "enter"
        entry = writer.assign(ENTRY, Attribute(Attribute(call.callee, "routine"), name))
        return Action((entry, call.callee, callee_budget(writer), *values))

    def coroutine(self, body: Body, function: Expression, values: Sequence[Expression]) -> Expression:
        """Do what `runtime.start_coroutine` does. Once the function is compiled, that needs no call."""
        writer = self.writer
        writer.region.work[writer.index] = INVOKE_WORK
        values = [writer.hold(value) for value in values]
        made, routine = Read(writer.fresh(), Fact(Coroutine)), Attribute(function, "routine")
        enter = writer.assign(ENTRY, Apply((literal(getattr), routine, literal("enter"), folding.NONE)))
        cold = Invocation((literal(runtime.start_coroutine), Read(RUN), function, *values), _GENERAL)
        fields = {
            name: literal(value)
            for name, value in runtime.new_coroutine_fields(body, writer.region.parts).items()
        }
        site = writer.site()
        hot: list[Statement] = [Assign(made, Apply((literal(object.__new__), literal(Coroutine))), site)]
        hot += (
            Assign(Attribute(made, name), value) for name, value in {"routine": routine, **fields}.items()
        )
        hot.append(Assign(Attribute(made, "native"), Action((enter, function, made, *values)), site))
        missing = folding.identical(enter, folding.NONE, writer.region.integers)
        writer.emit(If(missing, [Assign(made, cold, writer.site_of(cold))], hot))
        writer.state.facts[made.variable] = made.fact
        return made

    def parameters(self, body: Body, call: Operands) -> list[Expression]:
        """The value of each parameter. The profile has seen this binding succeed."""
        if body.signature is None:
            return list(call.arguments)
        values: list[Expression] = []
        for source in binding(body.signature, None, len(call.arguments), call.keywords):
            if isinstance(source, int):
                default = Subscript((Attribute(call.callee, "values"), literal(len(body.captured) + ~source)))
                values.append(call.arguments[source] if source >= 0 else default)
            elif isinstance(source, range):
                values.append(
                    display(self.writer.region.parts.rest_type(), call.arguments[source.start : source.stop])
                )
            else:
                values.append(_named(list(source), [call.arguments[index] for index in source.values()]))
        return values

    def invoke(
        self, builtin: Builtin[Any, Any, Any], keywords: tuple[str, ...], arguments: Sequence[Expression]
    ) -> Expression:
        writer = self.writer
        writer.forget_everything()
        writer.region.work[writer.index] = INVOKE_WORK
        if keywords:
            split = len(arguments) - len(keywords)
            arguments = [*arguments[:split], *map(Keyword, keywords, arguments[split:])]
        handle = [Attribute(Read(RUN), "handle")] if builtin.handle else []
        result = Invocation((literal(builtin.function), *handle, *arguments), f"the built-in {builtin.id}")
        if not builtin.calls:
            return result
        allowed = Attribute(Read(RUN), "may_call")
        writer.emit(Assign(allowed, folding.TRUE))
        tail = writer.assign(TAIL, result)
        writer.emit(Assign(allowed, folding.FALSE))
        begun = Invocation((literal(runtime.follow), Read(RUN), tail), _GENERAL)
        self._if_tail_call([Assign(tail, begun, writer.site_of(begun))], again=True)
        return self._result()

    def general(self, call: Operands) -> Expression:
        writer = self.writer
        writer.forget_everything()
        writer.region.work[writer.index] = INVOKE_WORK
        writer.assign(TAIL, _dispatch(call.callee, display(tuple, call.arguments), literal(call.keywords)))
        self._if_tail_call([], again=False)
        return self._result()

    def _if_tail_call(self, first: list[Statement], again: bool) -> None:
        """Make the call that `TAIL` may hold. With `again`, `first` may have replaced it by its result."""
        writer, tail = self.writer, Read(TAIL)
        function = Attribute(tail, "callee")
        entry = Attribute(Attribute(function, "routine"), "enter")
        called = Action(
            (entry, function, callee_budget(writer, far=True), Spread([Attribute(tail, "arguments")]))
        )
        pending = folding.has_kind(tail, TailCall, writer.region.integers)
        make: list[Statement] = [Assign(tail, called, writer.site(Stop.TAIL_CALL))]
        writer.emit(If(pending, [*first, If(pending, make, ())] if again else make, ()))

    def _result(self) -> Expression:
        """`TAIL` is shared by all calls, so its value cannot wait there."""
        del self.writer.state.facts[TAIL]
        return Taken((Read(TAIL),))


class _InlinedCall(_Call):
    def __init__(self, writer: Writer, inlined: InlinedCall) -> None:
        super().__init__(writer)
        self.inlined = inlined

    def function(self, body: Any, exact: bool, call: Operands) -> Expression:
        writer, slots = self.writer, self.inlined.slots
        function = writer.steady(writer.require_kind(call.callee, body))
        call = call._replace(callee=function)
        values = dict.fromkeys(slots, writer.region.default) | {self.inlined.function: function}
        values.update(zip(slots, call.arguments if exact else self.parameters(body, call), strict=False))
        for index, slot in enumerate(body.captured):
            values[slots[slot]] = Subscript((Attribute(function, "values"), literal(index)))
        writer.write_slots([(slot, values[slot]) for slot in writer.step.writes])
        return function


def _body(routes: Sequence[Route]) -> Body:
    """That of the one function which stands for a script built-in."""
    body: Body = routes[0][1].callee
    return body


def _dispatch(callee: Expression, arguments: Expression, keywords: Expression) -> Expression:
    return Invocation((literal(runtime.dispatch), Read(RUN), callee, arguments, keywords), _GENERAL)


def _named(names: Sequence[str], values: Sequence[Expression]) -> Expression:
    return display(
        dict, [part for name, value in zip(names, values, strict=True) for part in (literal(name), value)]
    )

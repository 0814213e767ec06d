"""One function or loop as a Python function: its prologue, its code object, and linking it to a context."""

from __future__ import annotations

from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

from attrs import define, field

from ...core.context import Routine
from ...core.verifier import Body
from ..meter import LINE_BYTES
from ..run import Run
from .budget import longest_source
from .inference import write_region
from .lines import TICK, Exit, Line, Site, Stop
from .passes import Pass
from .peephole import merge_displays
from .profile import clock
from .region import Region
from .structure import dispatched, structured

_INVOKE_WORK = 30  # lines that take as long as a built-in may without charging


@define(eq=False)
class Translation:
    """Shared by all contexts that run the program on one machine."""

    start: int
    fragment: bool
    #: The profiles' `clock` when it was made.
    made: int
    #: Whether it calls script functions.
    calls: bool
    #: The headers of those that it is known to call.
    callees: frozenset[int]
    #: The function's own local slots; spliced calls have more.
    slots: int
    lines: list[Line]
    code: CodeType
    #: The generated code's `__builtins__`: the only objects that it can name, and this translation.
    objects: dict[str, Any]
    #: The Python variable of each local slot.
    locals: list[tuple[int, str]]
    #: The most lines that can run for one unit of fuel.
    work: int
    #: What unwinding has worked out, by bytecode offset.
    stops: dict[int, tuple[Site, Any, Any]] = field(factory=dict)

    def link(self, run: Run) -> Callable[..., Any]:
        # A function keeps the built-ins that its globals named when it was made.
        run.namespace["__builtins__"] = self.objects
        function = FunctionType(self.code, run.namespace, closure=(run.meter.slice,))
        run.namespace["__builtins__"] = None  # or the memory walk would count these objects
        return function


def write(region: Region) -> list[Line]:
    first, blocks = write_region(region)
    entry = blocks[first]
    toll = []
    if not region.fragment and region.checkpoints[0] == 0:
        toll, entry.toll = [Line(TICK, entry.toll)], None  # first, so that the scope can be merged
    body = structured(first, blocks) if Pass.STRUCTURE in region.passes else None
    region.check()
    body = [*toll, *_prologue(region), *_with_promoted_globals(region, body or dispatched(first, blocks))]
    if Pass.MERGE_DISPLAYS in region.passes:
        body = merge_displays(body)
    # `Run` tells a frame that is on the context's list from one that is not by these two names.
    name, arity = ("fragment", 0) if region.fragment else ("function", region.body.arity)
    lines = [Line(f"def {name}(me, d{''.join(f', l{slot}' for slot in range(arity))}):")]
    lines.append(Line("nonlocal fuel", depth=1))
    if region.globals:
        lines.append(Line(f"global {', '.join(f'g{number}' for number in region.globals.values())}", depth=1))
    lines += (line.indented() for line in body)
    # The outer function is never run. It makes `fuel` a free variable, whose cell each context supplies.
    return [Line("def outer(fuel):"), *(line.indented() for line in lines)]


def _prologue(region: Region) -> list[Line]:
    body, default = region.body, region.terms.constant(region.parts.default).text
    texts = []
    if region.fragment:
        # Values are moved in, not copied: the frame must not keep alive what the code lets go.
        for slot, name in sorted(pair for pair in region.locals.items() if pair[0] < body.local):
            texts += [
                f"{name} = me.locals[{slot}]",
                *[f"me.locals[{slot}] = None"] * (name in region.assigned),
            ]
        texts += ["s0 = me.scope"] * bool(region.scopes)
    else:
        texts += [f"{name} = {default}" for name in sorted(region.unassigned)]
    for up in range(1, max(region.scopes, default=0) + 1):
        texts.append(f"s{up} = s{up - 1}[0]" if region.fragment or up > 1 else "s1 = me.scope")
    if region.needs_scope and not region.fragment:
        texts.append(f"s0 = [me.scope{f', {default}' * body.scoped}]")
    site = region.site(0, Stop.TOLL if region.fragment else Stop.RETRY)
    return [Line(text, site) for text in texts]


def _with_promoted_globals(region: Region, body: list[Line]) -> list[Line]:
    if not region.promotes:
        return body
    before, after = [], []
    for number in region.globals.values():
        assigned = f"p{number}" in region.assigned
        before += [f"try: p{number} = g{number}{f'; g{number} = None' * assigned}", "except NameError: pass"]
        after += [f"try: g{number} = p{number}", "except NameError: pass"] * assigned
    if after:
        restore = [Line(text, depth=1) for text in after]
        body = [Line("try:"), *(line.indented() for line in body), Line("finally:"), *restore]
    return [*map(Line, before), *body]


def translate(
    run: Run, routine: Routine, span: range, passes: Pass, fragment: bool, cautious: bool
) -> Translation | None:
    """None if the code would be too long to compile."""
    made = next(clock)
    image, body, longest = routine.image, routine.body, longest_source(run.limits)
    # Writing the lines takes memory too, so guess their length first.
    if sum(80 + 8 * len(getattr(image.instructions[pc], "arguments", ())) for pc in span) > longest:
        return None
    region = Region(
        image, body, span, run.parts, passes, fragment=fragment, cautious=cautious, check=run.meter.check
    )
    lines = write(region)
    source = "\n".join("    " * line.depth + line.text for line in lines)
    if len(source) > longest:  # inlined built-ins can make it several times the guess
        return None
    code = compile(source, "<guvm>", "exec", dont_inherit=True)
    for _ in range(2):
        code = next(constant for constant in code.co_consts if isinstance(constant, CodeType))
    # Only now do the script's strings and the names of its globals go in, as data.
    strings, keys = region.terms.strings, {f"g{number}": key for key, number in region.globals.items()}

    def restore(constant: Any) -> Any:
        if type(constant) is tuple:
            return tuple(map(restore, constant))
        return strings.get(constant, constant) if type(constant) is str else constant

    code = code.replace(
        co_consts=restore(code.co_consts), co_names=tuple(keys.get(n, n) for n in code.co_names)
    )
    objects = {"Exit": Exit, "NameError": NameError, "next": next, "type": type, **region.terms.objects}
    invokes = sum(line.site.stop is Stop.INVOKE for line in lines if line.site) + len(region.slow)
    translation = objects["translation"] = Translation(
        start=span.start,
        fragment=fragment,
        made=made,
        calls="e" in code.co_varnames,
        callees=frozenset(o.callee.header for o in region.origins if type(o.callee) is Body),
        slots=body.local,
        lines=lines,
        code=code,
        objects=objects,
        locals=list(region.locals.items()),
        work=len(lines) + _INVOKE_WORK * invokes + sum(region.allocations.values()) // LINE_BYTES,
    )
    return translation

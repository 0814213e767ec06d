"""Fast paths against the built-ins that they stand for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any, TypeAlias

from attrs import evolve

from ..core.builtins import OPERAND_NAMES, Builtin, FastPath
from ..core.context import Coroutine, Function
from ..core.errors import Error, Failure
from ..core.values import Bound, Namespace, TailCall, Trace
from ..engines.calls import forward, invoke
from ..engines.run import Run
from ..host.machine import Machine
from ..host.tools.machines import check_sources, idle_run, own_plugins
from ..lowering.operands import OPERAND_BUILTINS
from .likeness import alike, copied

#: A part's id, its fast paths, and what they stand for: a function of the list of operands.
Subject: TypeAlias = tuple[str, Sequence[FastPath], Callable[[Sequence[Any]], Any]]

_DECLINED = object()
#: A test has no way to write these as values.
_UNWRITABLE = {Function, Builtin, Coroutine, Namespace, Trace}


def check_fast_paths(machine: Machine, values: Sequence[Any]) -> int:
    """Try each fast path of the machine on every fitting choice of `values`, which are the script's own.

    Where a path applies, its built-in must give the same value and effect, and charge nothing. Each
    path of the plugins under test (those chosen, or else the machine's own) must apply at least once,
    apart from the paths in their modules. Returns how many times one applied.
    """
    check_sources(machine)
    run, applied = idle_run(machine), Counter[FastPath]()
    subjects = list(_subjects(run))
    for id, paths, slow in subjects:
        for path in paths:
            fitting = ([v for v in values if kind in (object, type(v))] for kind in path.operands)
            for operands in product(*fitting):
                for form in _forms(path):
                    problem = _compare(run, form, slow, operands)
                    if problem:
                        culprit = f"the fast path `{form.effect or form.expression}` of {id}"
                        raise AssertionError(f"{culprit}, on {operands!r:.300}: {problem}")
                applied[path] += problem is not None
    shared = {path for builtin in OPERAND_BUILTINS for path in builtin.fast}
    untried = {path for _, paths, _ in subjects for path in paths if not applied[path]} - shared
    for plugin in own_plugins(machine):
        for part, _, path in plugin.fast_paths():
            if path in untried and _UNWRITABLE.isdisjoint(path.operands):
                source = path.effect or path.expression
                raise AssertionError(f"the fast path `{source}` of {part} applied to none of these values")
    return applied.total()


def _subjects(run: Run) -> Iterator[Subject]:
    parts = run.parts
    for module in parts.modules.values():
        with suppress(Failure):  # It needs a package that is not installed.
            parts.load_module(parts, module)
    yield parts.truthiness.id, parts.truthiness.fast, lambda operands: parts.truthiness.test(*operands)
    for builtin in parts.builtins.values():
        yield builtin.id, builtin.fast, partial(invoke, run, builtin)
    for domain in dict.fromkeys(parts.domains.values()):
        yield f"call of {domain.id}", domain.fast.get("call", ()), lambda operands: forward(run, *operands)


def _forms(path: FastPath) -> Iterator[FastPath]:
    """Each way in which an engine may run the path."""
    if path.combined and "result" not in path.guard:
        yield evolve(path, expression=path.combined, effect="")
    yield path


def _compare(
    run: Run, path: FastPath, slow: Callable[[Sequence[Any]], Any], operands: tuple[Any, ...]
) -> str | None:
    """What is wrong, `""` if nothing is, or None if the path does not apply."""
    mine, theirs = copied(operands), copied(operands)
    fast = _evaluate(path, mine)
    if fast is _DECLINED:
        return None if alike(mine, theirs) else "it changed an operand and then raised"
    if path.result not in (object, type(fast)):
        return f"it gave a {type(fast).__name__}, not the {path.result.__name__} that it declares"
    run.meter.arm()
    states = copied(run.context.states)
    try:
        expected = slow(theirs)
        # Handing the work on to another built-in is still free.
        while type(expected) is TailCall and type(fast) is not TailCall and _is_native(expected.callee):
            callee, arguments = expected.callee, expected.arguments
            if type(callee) is Bound:
                callee, arguments = callee.function, (callee.receiver, *arguments)
            expected = invoke(run, callee, arguments, expected.keywords)
    except (Failure, Error) as failure:
        return f"it gave {fast!r}, but the built-in fails: {failure}"
    if run.meter.used():
        return f"the built-in charges {run.meter.used()} fuel here, and a fast path charges none"
    if not alike(fast, expected):
        return f"it gave {fast!r}, but the built-in gives {expected!r}"
    if changed := _changed_state(run, states):
        return f"the built-in changes the state of {changed} here, and a fast path cannot"
    return "" if alike(mine, theirs) else f"it left {mine!r}, but the built-in leaves {theirs!r}"


def _is_native(callee: Any) -> bool:
    callee = callee.function if type(callee) is Bound else callee
    return type(callee) is Builtin and not callee.source


def _changed_state(run: Run, before: dict[str, Any]) -> str:
    """The id of a built-in whose state is not what it was, or nothing."""
    for id, state in run.context.states.items():
        found = run.parts.builtins.get(id)
        if found and found.family and not alike(state, before.get(id, found.family.initial(found.member))):
            return id
    return ""


def _evaluate(path: FastPath, operands: tuple[Any, ...]) -> Any:
    names = {**path.names, **dict(zip(OPERAND_NAMES, operands, strict=False))}
    try:
        if "result" not in path.guard and not eval(path.guard or "True", names):
            return _DECLINED
        result = names["result"] = eval(path.expression, names)
        if not eval(path.guard or "True", names):
            return _DECLINED
        exec(path.effect, names)
    except NameError as error:
        raise AssertionError(f"the fast path `{path.expression}` is broken: {error}") from error
    except Exception:
        return _DECLINED
    return result

"""Fast paths against the built-ins that they stand for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import lru_cache, partial
from itertools import product
from typing import Any

from ..assembly.discovery import Registry
from ..core.builtins import OPERAND_NAMES, Builtin, FastPath
from ..core.context import Function
from ..core.errors import Error, Failure
from ..engines.calls import invoke
from ..engines.run import Run
from ..host.machine import Machine
from ..lowering.operands import OPERAND_BUILTINS

_DECLINED = object()


def check_fast_paths(machine: Machine[Any, Any, Any], values: Sequence[Any]) -> int:
    """Try each fast path of the machine on every fitting choice of `values`, which are the script's own.

    Where a path applies, its built-in must give the same value and effect, and charge nothing. Each
    path of the plugins under test (those chosen, or else the machine's own) must apply at least once.
    Returns how many times one applied.
    """
    check_sources(machine)
    context = machine.context()
    run, applied = context._run, Counter[FastPath]()
    rule = run.parts.truthiness
    subjects: list[tuple[str, Sequence[FastPath], Callable[..., Any]]] = [(rule.id, rule.fast, rule.test)]
    subjects += ((b.id, b.fast, partial(_invoke, run, b)) for b in run.parts.builtins.values())
    for id, paths, slow in subjects:
        for path in paths:
            fitting = ([v for v in values if kind in (object, type(v))] for kind in path.operands)
            for operands in product(*fitting):
                problem = _compare(run, path, slow, operands)
                if problem:
                    source = path.effect or path.expression
                    raise AssertionError(f"the fast path `{source}` of {id}, on {operands!r:.300}: {problem}")
                applied[path] += problem is not None
    registry = Registry(machine._recipe["plugins"])
    shared = {path for builtin in OPERAND_BUILTINS for path in builtin.fast}
    present = {path for _, paths, _ in subjects for path in paths}
    for plugin in registry.chosen or [registry.load(machine._plugin)]:
        for part, _, path in plugin.fast_paths():
            # A test has no way to write a function as a value.
            if path in present - shared and not applied[path] and not {Function, Builtin} & {*path.operands}:
                source = path.effect or path.expression
                raise AssertionError(f"the fast path `{source}` of {part} applied to none of these values")
    return applied.total()


@lru_cache(maxsize=8)  # a suite checks many programs on a few machines
def check_sources(machine: Machine[Any, Any, Any]) -> None:
    """Raise a `PluginError` if a fast path of one of the machine's plugins is not sound Python."""
    registry = Registry(machine._recipe["plugins"])
    for name in machine._parts.versions:
        registry.load(name).check_sources()


def _invoke(run: Run, builtin: Any, *operands: Any) -> Any:
    return invoke(run, builtin, operands)


def _compare(run: Run, path: FastPath, slow: Callable[..., Any], operands: tuple[Any, ...]) -> str | None:
    """What is wrong, `""` if nothing is, or None if the path does not apply."""
    mine, theirs = deepcopy(operands), deepcopy(operands)
    fast = _evaluate(path, mine)
    if fast is _DECLINED:
        return None if _alike(mine, theirs) else "it changed an operand and then raised"
    if path.result not in (object, type(fast)):
        return f"it gave a {type(fast).__name__}, not the {path.result.__name__} that it declares"
    run.meter.arm()
    try:
        expected = slow(*theirs)
    except (Failure, Error) as failure:
        return f"it gave {fast!r}, but the built-in fails: {failure}"
    if run.meter.used():
        return f"the built-in charges {run.meter.used()} fuel here, and a fast path charges none"
    if not _alike(fast, expected):
        return f"it gave {fast!r}, but the built-in gives {expected!r}"
    return "" if _alike(mine, theirs) else f"it left {mine!r}, but the built-in leaves {theirs!r}"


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


def _alike(first: Any, second: Any) -> bool:
    """Equal and of the same types throughout, so that 1 is not True and 0.0 is not -0.0."""
    seen, work = set(), [(first, second)]
    while work:
        a, b = work.pop()
        if type(a) is not type(b):
            return False
        if a is b or (id(a), id(b)) in seen:
            continue
        parts = [_parts(a), _parts(b)]
        if parts[0] is None or parts[1] is None:
            if a != b if type(a) is int else repr(a) != repr(b):
                return False
            continue
        if len(parts[0]) != len(parts[1]):
            return False
        seen.add((id(a), id(b)))
        work += zip(parts[0], parts[1], strict=True)
    return True


def _parts(value: Any) -> list[Any] | None:
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, list | tuple):
        return list(value)
    fields = [field.name for field in getattr(value, "__attrs_attrs__", ())]
    return [getattr(value, name) for name in fields] if fields else None

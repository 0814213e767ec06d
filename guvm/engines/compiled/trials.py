"""Applying fast paths in cold code, as small Python functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ...core.builtins import OPERAND_NAMES, Builtin, FastPath
from ...core.errors import NOTHING, PluginError
from ...core.values import TailCall
from . import origins
from .sources import compile_python, mentions, spells_out_call


class Trial(NamedTuple):
    """A fast path as Python functions."""

    path: FastPath
    #: Takes the operands, and gives the path's value, or `NOTHING` if the path does not apply. It does not
    #: check the types of the first two.
    value: Callable[..., Any]
    #: Takes that value, then the operands.
    effect: Callable[..., Any] | None


def trial_of(owner: str, path: FastPath) -> Trial:
    if not path._trial:
        try:
            path._trial.append(_compile_trial(path))
        except SyntaxError as error:
            raise PluginError(f"a fast path of {owner} is not valid Python: {error.msg}") from error
    trial: Trial = path._trial[0]
    return trial


def _compile_trial(path: FastPath) -> Trial:
    operands = OPERAND_NAMES[: len(path.operands)]
    names = {**path.names, "_NOTHING": NOTHING, "_type": type, "_kinds": path.operands}
    tests = [
        f"_type({name}) is _kinds[{index}]"
        for index, name in enumerate(operands)
        if index > 1 and path.operands[index] is not object
    ]
    value = f"({path.expression})"
    if "result" in path.guard and "result" in mentions(path.guard):
        tests.append(f"(result := {value}) is result")
        value = "result"
    tests.append(f"({path.guard or True})")
    source = f"def _value({', '.join(operands)}): return {value} if {' and '.join(tests)} else _NOTHING"
    if path.effect:
        compile_python(path.combined, "<fast path>")
        body = "".join(f"\n    {line}" for line in path.effect.strip().splitlines())
        source += f"\ndef _effect({', '.join(['result', *operands])}):{body}"
    exec(compile_python(source, "<fast path>"), names)
    functions: dict[str, Any] = names
    return Trial(path, functions["_value"], functions.get("_effect"))


def fitting(builtin: Builtin[Any, Any, Any], operands: Sequence[Any]) -> Sequence[Trial]:
    """Those of its fast paths that fit the number of operands, and the types of the first two."""
    count = len(operands)
    key = (count, count and type(operands[0]), count > 1 and type(operands[1]))
    found: Sequence[Trial] | None = builtin._trials.get(key)
    if found is None:
        paths = [
            path
            for path in builtin.fast
            if len(path.operands) == count
            and all(
                kind in (object, type(value))
                for kind, value in zip(path.operands[:2], operands, strict=False)
            )
        ]
        paths.sort(key=lambda path: path.operands[:1] == (object,))  # what suits any value seldom applies
        found = [trial_of(builtin.id, path) for path in paths]
        if count <= len(OPERAND_NAMES):
            builtin._trials[key] = found
    return found


def take_path(
    owner: str, trials: Sequence[Trial], operands: Sequence[Any], raising: list[FastPath] | None = None
) -> tuple[FastPath | None, Any]:
    """Apply the first path that can be, and give it with its value.

    Adds to `raising` the paths that raise, and passes over those that are in it already.
    """
    for path, function, effect in trials:
        if raising and path in raising:
            continue
        running = function
        try:
            value = function(*operands)
            if value is NOTHING or (type(value) is TailCall and not spells_out_call(path)):
                continue
            if effect:
                running = effect
                effect(value, *operands)
        except Exception as raised:
            if not _is_own(raised, running, None if running is effect else partial(function, *operands)):
                raise
            if isinstance(raised, NameError):
                raise PluginError(f"a fast path of {owner} is broken: {raised}") from raised
            if raising is not None:
                raising.append(path)
            continue
        return path, value
    return None, NOTHING


def _is_own(raised: Exception, function: Any, replay: Callable[[], Any] | None) -> bool:
    """Whether the function that `take_path` called raised it."""
    own = raised.__traceback__ and raised.__traceback__.tb_next
    if own is None or own.tb_frame.f_code is not function.__code__:
        return False
    if origins.is_operation_error(raised, own.tb_next):
        return True
    return (
        origins.recurs(raised, own.tb_next, replay)
        if replay
        else origins.is_effect_error(raised, own.tb_next)
    )

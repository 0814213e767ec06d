"""The Python source of fast paths: parsed, and as functions that try a path without its effect."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any
from weakref import WeakKeyDictionary

from ...core.builtins import OPERAND_NAMES, FastPath
from ...core.errors import NOTHING, PluginError
from ...core.values import TailCall
from . import origins

_QUICK = frozenset({"len", "type", "int", "float", "str", "abs", "get", "iter", "range", "Bound", "TailCall"})

_trials: WeakKeyDictionary[FastPath, Callable[..., Any]] = WeakKeyDictionary()
_effects: WeakKeyDictionary[FastPath, Callable[..., Any]] = WeakKeyDictionary()


@lru_cache(maxsize=4096)
def parse(source: str) -> Any:
    """The one statement of `source`, or the expression that is one."""
    statements = ast.parse(source.strip()).body
    if len(statements) > 1:
        return ast.Module(statements, [])
    return statements[0].value if isinstance(statements[0], ast.Expr) else statements[0]


@lru_cache(maxsize=4096)
def mentions(*sources: str) -> Counter[str]:
    """How often the sources, together, use each name."""
    nodes = (node for source in sources if source for node in ast.walk(parse(source)))
    return Counter(node.id for node in nodes if isinstance(node, ast.Name))


@lru_cache(maxsize=4096)
def is_slow(expression: str) -> bool:
    """Whether it calls a function that may take as long as a built-in."""
    callees = (node.func for node in ast.walk(parse(expression)) if isinstance(node, ast.Call))
    return any(getattr(callee, "id", getattr(callee, "attr", "")) not in _QUICK for callee in callees)


def _is_tuple_display(node: Any) -> bool:
    return isinstance(node, ast.Tuple) and not any(isinstance(item, ast.Starred) for item in node.elts)


def _is_plain(path: FastPath) -> bool:
    return not path.effect and "result" not in mentions(path.guard)


def spells_out_callee(path: FastPath) -> bool:
    """Whether a domain's `call` path is `(callee, leading...)`, which compiled code can see through."""
    return _is_tuple_display(parse(path.expression)) and _is_plain(path)


def spells_out_call(path: FastPath) -> bool:
    """Whether its expression is `TailCall(callee, (arguments...))`, which compiled code can see through."""
    match parse(path.expression):
        case ast.Call(func=ast.Name(id=name), args=[_, arguments], keywords=[]):
            return path.names.get(name) is TailCall and _is_tuple_display(arguments) and _is_plain(path)
    return False


def trial(owner: str, path: FastPath) -> Callable[..., Any]:
    """A function of the operands that gives the path's value, or `NOTHING` if its guard fails."""
    return _trials.get(path) or _trials.setdefault(path, _compile_trial(owner, path))


def effect(path: FastPath) -> Callable[..., Any] | None:
    """A function of the operands and the value that has the path's effect, if it has one."""
    if path.effect and path not in _effects:
        namespace = dict(path.names)
        parameters = ", ".join([*OPERAND_NAMES[: len(path.operands)], "result"])
        body = "".join(f"\n    {line}" for line in path.effect.strip().splitlines())
        exec(compile(f"def effect({parameters}):{body}", "<fast path>", "exec"), namespace)
        _effects[path] = namespace["effect"]  # type: ignore[assignment]
    return _effects.get(path)


def is_fast_path_error(raised: Exception, function: Any, operands: Sequence[Any] | None, owner: str) -> bool:
    """Whether a trial or an effect raised this by itself, in the call that its caller has just made.

    Given its operands, a trial may be run again to find out.
    """
    own = raised.__traceback__ and raised.__traceback__.tb_next
    beyond = own and own.tb_next
    if own is None or not (
        (own.tb_frame.f_code is function.__code__ and origins.is_operation_error(raised, beyond))
        or (operands is not None and origins.recurs(raised, beyond, partial(function, *operands)))
    ):
        return False
    if isinstance(raised, NameError):
        raise PluginError(f"a fast path of {owner} is broken: {raised}") from raised
    return True


def _compile_trial(owner: str, path: FastPath) -> Callable[..., Any]:
    try:
        compile(path.effect, "<fast path>", "exec")
        compile(path.combined, "<fast path>", "exec")
        if "result" in mentions(path.guard):
            body = f"result if (result := ({path.expression})) is result and ({path.guard}) else NOTHING"
        else:
            body = f"({path.expression}) if ({path.guard or True}) else NOTHING"
        source = f"lambda {', '.join(OPERAND_NAMES[: len(path.operands)])}: {body}"
        function: Callable[..., Any] = eval(
            compile(source, "<fast path>", "eval"), {**path.names, "NOTHING": NOTHING}
        )
    except SyntaxError as error:
        raise PluginError(f"a fast path of {owner} is not valid Python: {error.msg}") from error
    return function

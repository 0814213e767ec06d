"""What makes a part sound, as far as that shows before any script runs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from ..core.builtins import OPERAND_NAMES, Builtin, Builtins, FastPath
from ..core.domains import OPERATORS, Domain, Truthiness
from ..core.errors import suggest
from ..core.modules import Library
from .hooks import InstructionSet, MachineSpec

#: What to call the part that has a fast path, how many operands it must list if that is fixed, and the path.
OwnedPath: TypeAlias = tuple[str, int | None, FastPath]

_OPERANDS = {"neg": 1, "len": 1, "iter": 1, "call": 1, "store": 3}  # Every other operator has two.


class Mistake(Exception):
    """A part is not sound. Whoever catches this names the plugin."""


def check_part(part: Any) -> None:
    """Raise `Mistake` unless the part is sound."""
    if isinstance(part, Builtins):
        return _check_family(part)
    if not isinstance(part.name, str):
        raise Mistake(f"the name of a {type(part).__name__} must be text, not {part.name!r}")
    if isinstance(part, Domain):
        _check_domain(part)
    elif isinstance(part, Builtin):
        _check_builtin(part)
    elif isinstance(part, InstructionSet):
        for kind in part.instructions:
            if not isinstance(getattr(kind, "mnemonic", None), str) or not hasattr(kind, "lower"):
                raise Mistake(f"the instruction {kind!r} needs a `mnemonic` and a `lower` method")
    elif isinstance(part, Library):
        if isinstance(part.names, str) or not callable(part.find):
            raise Mistake(f"the library {part.name} needs a function to find modules, and a list of names")
    elif isinstance(part, MachineSpec):
        _check_machine(part)
    for owner, arity, path in fast_paths(part):
        if not (isinstance(path, FastPath) and _are_classes(path.operands)):
            raise Mistake(f"each fast path of {owner} must be a FastPath with a tuple of types")
        if arity is not None and len(path.operands) != arity:
            raise Mistake(f"a fast path of {owner} does not list {arity} operands")
    return None


def _are_classes(kinds: Any) -> bool:
    return isinstance(kinds, tuple | list) and all(
        isinstance(kind, type) and kind is not Any for kind in kinds
    )


def _check_domain(domain: Domain) -> None:
    if not (isinstance(domain.types, tuple) and _are_classes(domain.types)):
        raise Mistake(f"the types of the domain {domain.name} must be a tuple of classes")
    for operator in {*domain.operators, *domain.fast}.difference(OPERATORS):
        hint = suggest(operator, OPERATORS)
        raise Mistake(f"the domain {domain.name} has the unknown operator {operator!r}{hint}")
    for name, member in (*domain.methods.items(), *domain.properties.items()):
        if not isinstance(member, Builtin):
            raise Mistake(f"{name!r} of the domain {domain.name} is a {type(member).__name__}, not a Builtin")
        _check_builtin(member)


def _check_builtin(builtin: Builtin) -> None:
    if type(builtin.arity) is not int or builtin.arity < 0:
        raise Mistake(f"the built-in {builtin.name} has the arity {builtin.arity!r}")
    for key, kinds in (("takes", builtin.takes), ("needs", builtin.needs)):
        if kinds and not _are_classes(kinds):
            rule = "; each is one exact class, and `object` accepts any value" * (key == "takes")
            raise Mistake(f"`{key}` of the built-in {builtin.name} must list classes, not {kinds!r}{rule}")


def _check_family(family: Builtins) -> None:
    title = f"the family of {', '.join(map(str, family.members))}"
    if (family.invoke is None) == (family.call is None):
        raise Mistake(f"{title} needs either `invoke` or `call`")
    for name in family.fast.keys() - family.members.keys():
        raise Mistake(f"{title} has fast paths for {name!r}{suggest(name, family.members)}")


def _check_machine(spec: MachineSpec) -> None:
    for key in ("domains", "builtins", "modules", "extensions"):
        if isinstance(names := getattr(spec, key), str):
            raise Mistake(f"the {key} of the machine {spec.name} must be a list, as in [{names!r}]")
    for extension in spec.extensions:
        if extension != (proper := "." + str(extension).lstrip(".").lower()):
            raise Mistake(f"the machine {spec.name} must write {extension!r} as {proper!r}")
    optional = [
        key
        for key in (
            "caught",
            "uncaught",
            "encoding",
            "unfinished",
            "host_class",
            "report",
            "describe",
            "check",
        )
        if getattr(spec, key)
    ]
    for key in ("translate", "show_result", "show_state", *optional):
        if not callable(getattr(spec, key)):
            raise Mistake(f"{key} of the machine {spec.name} must be a function")
    if spec.expression and "{}" not in spec.expression:
        raise Mistake(f"the expression of the machine {spec.name} must contain {{}}")


def fast_paths(part: Any) -> Iterator[OwnedPath]:
    if isinstance(part, Builtin):
        arity = None if part.signature else part.arity
        yield from ((f"the built-in {part.name}", arity, path) for path in part.fast)
    elif isinstance(part, Truthiness):
        yield from ((f"the truthiness rule {part.name}", 1, path) for path in part.fast)
    elif isinstance(part, Domain):
        for operator, paths in part.fast.items():
            arity = _OPERANDS.get(operator, 2)
            yield from ((f"{operator!r} in the domain {part.name}", arity, path) for path in paths)
        for member in (*part.methods.values(), *part.properties.values()):
            yield from fast_paths(member) if member.fast else ()


def check_sources(paths: Iterable[OwnedPath]) -> None:
    """Compile each fast path. That would slow every start-up, so only the tools ask for it."""
    import ast
    import builtins

    for part, _, path in paths:
        known = {*OPERAND_NAMES[: len(path.operands)], "result", *path.names, *vars(builtins)}
        for source, mode in (
            (path.expression, "eval"),
            (path.guard or "0", "eval"),
            (path.effect, "exec"),
            (path.combined or "0", "eval"),
        ):
            culprit = f"the fast path `{source}` of {part}"
            try:
                nodes = list(ast.walk(ast.parse(source, "<fast path>", mode)))
            except (SyntaxError, ValueError, TypeError) as error:
                raise Mistake(f"{culprit} is not valid Python: {getattr(error, 'msg', error)}") from None
            names = [node for node in nodes if isinstance(node, ast.Name)]
            bound = {node.id for node in names if not isinstance(node.ctx, ast.Load)}
            bound |= {node.arg for node in nodes if isinstance(node, ast.arg)}
            for name in {node.id for node in names} - known - bound:
                raise Mistake(f"{culprit} uses {name!r}, which is no operand and is not in its `names`")

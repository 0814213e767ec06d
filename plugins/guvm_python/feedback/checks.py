"""What a script's source shows to be wrong. What a script tries on purpose, inside a `try`, is not wrong."""

from __future__ import annotations

import ast
import warnings
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

from guvm.plugin import FailedCall, Failure, Survey

from ..objects.failed_calls import word_failed_call
from .missing import missing_module
from .tree import Tree
from .types import type_errors

_MOST = 100
#: With one of these a script can set globals that its source does not show.
_OPAQUE = {"exec", "globals", "builtins", "__builtins__", "__code__", "__globals__"}
_LOADERS = {"meta_path", "path_hooks"}


def check(survey: Survey) -> Iterator[tuple[int, str]]:
    with warnings.catch_warnings(action="ignore"):
        tree = Tree(survey.source.text)
    found = [*_core_failures(survey, tree), *_imports(survey, tree), *_module_members(survey, tree)]
    yield from found
    if survey.description:
        lines = {survey.source.locate(at).line for at, _ in found}
        errors = type_errors(survey.description, tree)
        yield from ((at, text) for at, text in errors if survey.source.locate(at).line not in lines)


def _hint(name: str, known: Any) -> str:
    nearest = get_close_matches(
        name[:60], [each for each in known if len(each) <= 60][:2000], n=1, cutoff=0.7
    )
    return f". Did you mean: {nearest[0]!r}?" if nearest else ""


def _core_failures(survey: Survey, tree: Tree) -> Iterator[tuple[int, str]]:
    starred = [
        survey.members(each.module or "") for each in tree.of(ast.ImportFrom) if each.names[0].name == "*"
    ]
    mentioned = {node.id for node in tree.of(ast.Name)} | tree.attributes()
    sees_all = None not in starred and _OPAQUE.isdisjoint(mentioned)
    given = {name for members in starred for name in members or ()} | tree.probed_names()
    bound = {*survey.names, *given, *(node.id for node in tree.of(ast.Name) if type(node.ctx) is ast.Store)}
    bound |= {node.name for node in tree.of(ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)}
    count = 0
    for at, failure in survey.failures:
        if isinstance(failure.subject, FailedCall):
            if None not in starred and not tree.excuses(at, "TypeError"):
                yield at, f"TypeError: {word_failed_call(failure.subject)}"
        elif sees_all and (name := failure.message) not in given and not tree.excuses(at, "NameError"):
            forgot = f". Did you forget to import {name!r}?" if survey.modules.is_open(name) else ""
            yield at, f"NameError: name {name[:200]!r} is not defined{forgot or _hint(name, bound - {name})}"
        else:
            continue
        if (count := count + 1) >= _MOST:
            return


def _imports(survey: Survey, tree: Tree) -> Iterator[tuple[int, str]]:
    stores = (node.value for node in tree.of(ast.Subscript) if type(node.ctx) is ast.Store)
    if any(getattr(each, "attr", "") == "modules" for each in stores) or _LOADERS & tree.attributes():
        return  # The script provides modules of its own.
    for node in tree.of(ast.Import, ast.ImportFrom)[: 10 * _MOST]:
        if tree.excuses(at := tree.offset(node), "ModuleNotFoundError", "ImportError", "Exception"):
            continue
        if isinstance(node, ast.Import):
            yield from (
                (tree.offset(each), text) for each in node.names if (text := _refusal(survey, each.name))
            )
        elif node.level:
            yield at, "ImportError: attempted relative import with no known parent package"
        elif text := _refusal(survey, module := node.module or ""):
            yield at, text
        elif (members := survey.members(module)) is not None:
            for each in node.names:
                if each.name not in ("*", *members) and _refusal(survey, f"{module}.{each.name}"):
                    problem = f"cannot import name {each.name[:200]!r} from {module!r}"
                    yield tree.offset(each), f"ImportError: {problem}{_hint(each.name, members)}"


def _refusal(survey: Survey, name: str) -> str:
    """A module may put others under its name as it runs, as `os` does, unless it is a package."""
    steps, above = name[:1000].split("."), None
    for end in range(1, len(steps) + 1):
        try:
            found = survey.modules.find(whole := ".".join(steps[:end]))
        except Failure as failure:
            return f"ImportError: {failure.message}"
        if found is None:
            if whole == "__main__" or (above and not above.package and survey.members(above.name) is None):
                return ""
            return (
                f"ModuleNotFoundError: No module named {whole[:200]!r}{missing_module(survey.modules, whole)}"
            )
        above = found
    return ""


def _module_members(survey: Survey, tree: Tree) -> Iterator[tuple[int, str]]:
    """For the host's modules, through names that only an import binds."""
    meanings = tree.imported_names()
    changed = {node.attr for node in tree.of(ast.Attribute) if type(node.ctx) is ast.Store}

    def meaning(node: ast.expr) -> str:
        steps = []
        while isinstance(node, ast.Attribute):
            steps.append(node.attr)
            node = node.value
        is_imported = isinstance(node, ast.Name) and node.id in meanings
        return ".".join([meanings[node.id], *reversed(steps)]) if is_imported else ""  # type: ignore[attr-defined]

    def members_of(module: str) -> Mapping[str, Any] | None:
        return survey.members(module) if module else None

    for node in tree.of(ast.Attribute):
        members, name = members_of(module := meaning(node.value)), node.attr
        if members is None or name in members or name in changed or name.startswith("__"):
            continue
        if not (
            survey.modules.is_open(f"{module}.{name}") or tree.excuses(tree.offset(node), "AttributeError")
        ):
            problem = f"module {module!r} has no attribute {name[:200]!r}"
            yield tree.offset(node), f"AttributeError: {problem}{_hint(name, members)}"
    for node in tree.of(ast.Call):
        module, _, name = meaning(node.func).rpartition(".")
        keywords = tuple(each.arg for each in node.keywords)
        if name in changed or None in keywords or any(isinstance(each, ast.Starred) for each in node.args):
            continue
        failure = survey.try_call(
            (members_of(module) or {}).get(name), len(node.args) + len(keywords), keywords
        )
        if failure and not tree.excuses(tree.offset(node), "TypeError"):
            yield tree.offset(node), f"TypeError: {word_failed_call(failure.subject)}"

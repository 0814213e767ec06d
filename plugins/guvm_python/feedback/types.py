"""Checking a script's use of the host's functions and values, with the type checker `ty` if it is installed.

The checker gets a folder of its own, with the script and the stubs, and no environment to look into. Much
sound Python does not satisfy a type checker, so only what it says of the host's values is passed on.
"""

from __future__ import annotations

import ast
import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from guvm.plugin import Description

from .stubs import classes, entries, imports, is_name, module_body
from .tree import Tree

_SECONDS = 20
_HOST, _SCRIPT = "_guvm_host", "_guvm_script.py"
#: By the checker's rules: what a run would raise.
_RULES = {
    rule: exception
    for exception, rules in {
        "TypeError": """invalid-argument-type invalid-assignment invalid-await invalid-context-manager
            missing-argument not-callable not-iterable not-subscriptable too-many-positional-arguments
            unknown-argument unsupported-operator""",
        "AttributeError": "missing-attribute missing-union-attribute",
        "KeyError": "invalid-typed-dict-key",
        "RuntimeWarning": "unused-coroutine",
    }.items()
    for rule in rules.split()
}
#: What is no fault: any text may be one of a `Literal`'s, and a record takes new attributes.
_HARMLESS = re.compile(r"Literal\[.*found `(\w+\[)*(str|int|LiteralString)\b|^Unresolved attribute")
#: A script's author often knows that a value is there, as a match or an entry is.
_OPTIONAL = re.compile(r"\| None`|`None \|")


def type_errors(describe: Callable[[], Description], tree: Tree) -> Iterator[tuple[int, str]]:
    if find_spec("ty") is None:
        return
    description = describe()
    names = {
        entry.name for entry in description.globals if entry.type != "Any" or entry.parameters is not None
    }
    names |= {group.name for group in description.classes if group.cls and group.cls.known}
    hosted = {group.name.partition(".")[0] for group in description.host_modules}
    names |= {name for name, meant in tree.imported_names().items() if meant.partition(".")[0] in hosted}
    if not (uses := _uses_of(names, tree)):
        return
    try:
        findings = _run(description, tree)
    except (OSError, ValueError, subprocess.SubprocessError) as error:
        yield 0, f"the types could not be checked: the checker gave up ({type(error).__name__})"
        return
    ours = {group.name for group in description.classes}
    for each in findings:
        places, kind = each["location"]["positions"], _RULES.get(each["check_name"])
        at, end = (tree.at(places[side]["line"] - 1, places[side]["column"] - 1) for side in ("begin", "end"))
        text = each["description"].removeprefix(f"{each['check_name']}: ")
        is_ours = not ours.isdisjoint(re.findall(r"\w+", " ".join(text.split("`")[1::2])))
        if kind is None or not (is_ours or any(start < end and at < stop for start, stop in uses)):
            continue
        expected = (kind, *["ValueError"] * ("__init__" in text))  # what a model's constructor raises
        if not (
            _HARMLESS.search(text) or (_OPTIONAL.search(text) and not is_ours) or tree.excuses(at, *expected)
        ):
            yield at, f"{kind}: {text[:1000].replace(f'{_HOST}.', '')}"


def _uses_of(names: set[str], tree: Tree) -> list[tuple[int, int]]:
    """The stretches of source that use these names, or variables that get their values straight from them."""
    flows: list[tuple[Any, Any]] = [(node.targets, node.value) for node in tree.of(ast.Assign)]
    flows += [([node.target], node.value) for node in tree.of(ast.AnnAssign, ast.AugAssign, ast.NamedExpr)]
    flows += [([node.target], node.iter) for node in tree.of(ast.For, ast.AsyncFor, ast.comprehension)]
    flows += [([node.optional_vars], node.context_expr) for node in tree.of(ast.withitem)]
    flows += [([ast.Name(node.arg)], node.annotation) for node in tree.of(ast.arg)]
    flows += [([ast.Name(node.name)], node.type) for node in tree.of(ast.ExceptHandler)]
    feeds: dict[str, list[set[str]]] = {}
    for targets, value in flows:
        fed = _names_in(*targets)
        feeds.setdefault(getattr(_root(value), "id", ""), []).append(fed)
    pending, names = [*names], {*names}
    for name in pending:
        for fed in feeds.get(name, ()):
            pending += fed - names
            names |= fed
    used = [node for node in tree.of(ast.Name) if node.id in names]
    used += (node for node in tree.of(ast.Call) if getattr(_root(node.func), "id", "") in names)
    return [(tree.offset(node), tree.offset(node, end=True)) for node in used]


def _root(node: Any) -> Any:
    while inner := getattr(node, "func", None) or (
        type(node) in (ast.Attribute, ast.Subscript, ast.Await) and node.value
    ):
        node = inner
    return node


def _names_in(*nodes: ast.AST | None) -> set[str]:
    return {each.id for node in nodes if node for each in ast.walk(node) if isinstance(each, ast.Name)}


def _files(description: Description, tree: Tree) -> dict[str, str]:
    names = [*(each.name for each in description.globals), *(each.name for each in description.classes)]
    public = [*filter(is_name, names)]
    body = "\n\n".join([*classes(description), *entries(description.globals)])
    files = {f"{_HOST}.pyi": f"{imports(description, body)}\n__all__ = {public!r}\n{body}\n"}
    for group in description.host_modules:
        steps = group.name.split(".")
        for end in range(1, len(steps)):
            files.setdefault("/".join([*steps[:end], "__init__.pyi"]), "")
        lines = [*module_body(group)[1], *["def __getattr__(name: str) -> Any: ..."] * bool(group.source)]
        body = "\n".join(lines)
        files["/".join([*steps, "__init__.pyi"])] = (
            f"{imports(description, body)}\nfrom {_HOST} import *\n{body}\n"
        )
    # A comment of this form could give the checker settings, and with them other folders to read.
    script = re.sub(r"(?m)^# ///", "# ---", "\n".join(tree.lines))
    version = "{}.{}".format(*sys.version_info)
    settings = f'[environment]\npython = "empty"\npython-version = "{version}"\nroot = ["."]\n'
    packages = "empty/Lib/site-packages" if os.name == "nt" else f"empty/lib/python{version}/site-packages"
    return files | {_SCRIPT: f"from {_HOST} import *\n{script}", "ty.toml": settings, f"{packages}/none": ""}


def _run(description: Description, tree: Tree) -> list[Any]:
    with TemporaryDirectory(prefix="guvm-check-") as folder:
        for name, text in _files(description, tree).items():
            (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", errors="replace")
        command = [import_module("ty").find_ty_bin(), "check", "--config-file", "ty.toml"]
        command += ["--output-format", "gitlab", "--exit-zero", _SCRIPT]
        environment = {name: os.environ[name] for name in ("SYSTEMROOT",) if name in os.environ}
        ran = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS,
            check=True,
        )
    findings: list[Any] = json.loads(ran.stdout)
    return [each for each in findings if each["location"]["path"].endswith(_SCRIPT)]

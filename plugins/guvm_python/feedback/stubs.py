"""A machine's description as a stub file."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from inspect import Signature
from keyword import iskeyword
from textwrap import indent, wrap
from typing import Any

from attrs import asdict

from guvm.plugin import Description

_MODEL = """\
class _Model:
    def model_dump(self, **options: Any) -> dict[str, Any]: ...
    def model_dump_json(self, **options: Any) -> str: ...
    def model_copy(self, *, update: dict[str, Any] | None = None, deep: bool = False) -> Self: ...
    def __iter__(self) -> Iterator[tuple[str, Any]]: ...
    @classmethod
    def model_validate(cls, data: Any) -> Self: ..."""
_UNITS = {"memory": " bytes", "output": " bytes"}


class _Text(str):
    """It shows in a signature as it is."""

    __repr__ = str.__str__


def stub(description: Description) -> str:
    """All in one file, in which a class stands for each of the host's modules."""
    limits = (f"{k} {v:,}{_UNITS.get(k, '')}" for k, v in asdict(description.limits).items() if v is not None)
    notes = {
        "What a script can use. Its functions, variables and classes are globals, and need no import": "",
        "Modules that can be imported: ": ", ".join(each for each in description.modules if each[0] != "_"),
        "Built-ins that are not available: ": ", ".join(description.ruled_out),
        "Files: ": ", ".join(description.files),
        "Limits of one run: ": ", ".join(limits),
    }
    texts = [f"{title}{text}." for title, text in notes.items() if text or not title.endswith(" ")]
    header = "\n".join(
        f"# {line}" for text in texts for line in wrap(ascii(text)[1:-1], 110, break_on_hyphens=False)
    )
    return _file(
        description, [header], [*classes(description), *entries(description.globals), *_modules(description)]
    )


def _file(description: Description, header: list[str], blocks: list[str]) -> str:
    return "\n\n".join([*header, *filter(None, [imports(description, "\n".join(blocks))]), *blocks]) + "\n"


def imports(description: Description, body: str) -> str:
    """Those that the body needs."""
    names = {module: {*listed} for module, listed in description.imports.items()}
    names.setdefault("collections.abc", set()).add("Iterator")
    names["typing"] |= {"ClassVar", "NamedTuple", "Self", "TypedDict", "type_check_only"}
    names |= {"enum": {"Enum"}, "dataclasses": {"dataclass"}}
    used = {node.id for node in ast.walk(ast.parse(body)) if isinstance(node, ast.Name)}
    return "\n".join(
        f"from {k} import {', '.join(sorted(v & used))}" for k, v in sorted(names.items()) if v & used
    )


def is_name(text: str) -> bool:
    return text.isidentifier() and not iskeyword(text)


def _docstring(text: str) -> str:
    plain = "".join(c if c.isprintable() or c == "\n" else " " for c in text).replace("\\", "\\\\")
    plain = re.sub('"(?="|$)', '\\\\"', plain)  # No three may stand together, with those at the end.
    return '"""' + plain + "\n" * ("\n" in plain) + '"""'


def _block(head: str, doc: str, body: Iterable[str] = ()) -> str:
    lines = [*([_docstring(doc)] if doc else []), *body]
    return f"{head}:\n" + indent("\n".join(lines), "    ") if lines else f"{head}: ..."


def entries(listed: Iterable[Any], first: str = "", decorator: str = "") -> Iterator[str]:
    for entry in (each for each in listed if is_name(each.name)):
        if entry.parameters is None:
            yield f"{entry.name}: {entry.type}" + (f"\n{_docstring(entry.doc)}" if entry.doc else "")
            continue
        parameters = [
            each.replace(
                annotation=_Text(each.annotation),
                default=each.empty if each.default is each.empty else _Text(each.default),
            )
            for each in entry.parameters
            if is_name(each.name)
        ]
        text = ", ".join(filter(None, [first, str(Signature(parameters))[1:-1]]))
        head = f"{decorator}{'async ' * entry.is_async}def {entry.name}({text}) -> {entry.type}"
        yield _block(head, entry.doc)


def classes(description: Description) -> Iterator[str]:
    names = {group.cls.full_name: group.name for group in description.classes if group.cls}
    if any(group.kind == "model" for group in description.classes):
        yield _MODEL
    for group in description.classes:
        cls, body = group.cls, [*entries(group.entries, "self")]
        bases = (
            [names.get(each.full_name) or each.name for each in cls.bases if _shows(each)][:1] if cls else []
        )
        head = (
            ""
            if cls and cls.known == group.name
            else "@type_check_only  # A script cannot name this class.\n"
        )
        if group.kind in ("dict", "tuple"):
            bases = ["TypedDict" if group.kind == "dict" else "NamedTuple"]
            if len(body) < len(group.entries):  # Its keys are not all names.
                bases, body = ["dict[str, Any]"], []
        elif cls and group.kind == "enum":
            kinds = {type(value).__name__ for _, value in cls.members}
            bases = [*(kinds if kinds in ({"str"}, {"int"}, {"float"}) else ()), "Enum"]
            body = [f"{name} = {_literal(value)}" for name, value in cls.members if is_name(name)]
        elif cls:
            head += "@dataclass(init=False)\n" * (group.kind == "dataclass")
            body += _methods(group)
            bases = bases or ["_Model"] * (group.kind == "model")
        yield _block(f"{head}class {group.name}" + f"({', '.join(bases)})" * bool(bases), group.doc, body)


def _shows(base: Any) -> bool:
    return bool(base.known or base.full_name.startswith("builtins."))


def _literal(value: Any) -> str:
    return (
        repr(value) if type(value) in (str, int) or (type(value) is float and value - value == 0) else "..."
    )


def _methods(group: Any) -> Iterator[str]:
    if group.cls.ordered:
        yield from (f"def __{name}__(self, other: Self) -> bool: ..." for name in ("lt", "le", "gt", "ge"))
    names = {entry.name for entry in group.entries}
    if "__enter__" in names and "__exit__" not in names:
        yield "def __exit__(self, *details: object) -> bool | None: ..."


def _modules(description: Description, above: str = "") -> Iterator[str]:
    groups = {group.name: group for group in description.host_modules}
    steps = (name.removeprefix(above).partition(".")[0] for name in groups if name.startswith(above))
    for step in filter(is_name, dict.fromkeys(steps)):
        doc, body = (
            module_body(groups[above + step], "@staticmethod\n") if above + step in groups else ("", [])
        )
        block = _block(f"class {step}", doc, [*body, *_modules(description, f"{above}{step}.")])
        yield f"# This is a module: import {above}{step}\n{block}"


def module_body(group: Any, decorator: str = "") -> tuple[str, Sequence[str]]:
    """A module's docstring and members. Those of a script are what its top level defines."""
    with suppress(SyntaxError, ValueError, RecursionError):
        tree = ast.parse(group.source)
        own = [line for node in tree.body for line in _defined(node, decorator)]
        return ast.get_docstring(tree) or "", [*entries(group.entries, decorator=decorator), *own]
    return "", []


def _defined(node: ast.stmt, decorator: str) -> Iterator[str]:
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and not node.name.startswith("_"):
        for each in ast.walk(node.args):  # Its types and defaults may name what is not in the stub.
            if isinstance(each, ast.arg) and not _is_built_in(each.annotation):
                each.annotation = None
        node.args.defaults = [*map(_default, node.args.defaults)]
        node.args.kw_defaults = [each and _default(each) for each in node.args.kw_defaults]
        result = f" -> {ast.unparse(node.returns)}" if node.returns and _is_built_in(node.returns) else ""
        head = f"{'async ' * isinstance(node, ast.AsyncFunctionDef)}def {node.name}({ast.unparse(node.args)})"
        yield _block(decorator + head + result, ast.get_docstring(node) or "")
    elif isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
        yield f"{node.name}: Any"
    elif isinstance(node, ast.Assign | ast.AnnAssign):
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        yield from (f"{each.id}: Any" for each in targets if isinstance(each, ast.Name) and each.id[0] != "_")


def _is_built_in(annotation: ast.expr | None) -> bool:
    plain = ("bool", "bytes", "dict", "float", "int", "list", "set", "str", "tuple")
    nodes = ast.walk(annotation) if annotation else ()
    return all(
        getattr(node, "id", "int") in plain and type(getattr(node, "value", None)) is not str
        for node in nodes
    )


def _default(node: ast.expr) -> ast.expr:
    return node if isinstance(node, ast.Constant) else ast.Constant(...)

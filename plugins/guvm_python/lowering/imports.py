"""`import` and `from ... import`. `objects/put_off.py` says what is special about those of the library."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from guvm.plugin import Address, Builder, Label

from .emitter import Emitter, lowers

#: The importer for a plugin's script built-in, which belongs to no module. It is a name of the library's.
_BUILT_IN = "sys~"


def plan_imports(emitter: Emitter, body: Sequence[ast.stmt]) -> None:
    """For a library module: find the globals that it imports from outside its package, and which can wait.

    In the standard library any can, unless a statement around it asks whether it works. In one of the host's
    packages only those of standard modules can, and none if it looks at its own globals.
    """
    builder, unit = emitter.builder, emitter.unit
    if not builder.module or not (builder.library or builder.source.name.startswith("/lib/")):
        return
    own, standard = _top(builder.module.removesuffix("~")), _is_standard(builder)
    statements = [*_statements(body)]
    changed = [each for node in statements if type(node) is ast.Delete for each in node.targets]
    changed += [node.target for node in statements if type(node) is ast.AugAssign]
    spared = {"*", "__all__", "__doc__", *(node.id for node in changed if type(node) is ast.Name)}
    for node in statements:
        imports = type(node) in (ast.Import, ast.ImportFrom)
        if imports and not (getattr(node, "level", 0) or getattr(node, "is_lazy", False)):
            for alias in node.names:
                source, name = _top(getattr(node, "module", alias.name)), alias.asname or _top(alias.name)
                if source not in (own, "__future__") and name not in spared:
                    wanted = standard or (source in sys.stdlib_module_names and not unit.analysis.reflects)
                    unit.kept_imports[alias] = wanted and not node.col_offset
                    unit.kept_names.add(name)


def lower_with_first_imports(emitter: Emitter, body: Sequence[ast.stmt]) -> None:
    """A script's statements, with a call that does its first run of imports at once."""
    is_plain = [
        type(node) in (ast.Import, ast.ImportFrom) and not getattr(node, "is_lazy", False) for node in body
    ]
    start, lines = [*is_plain, True].index(True), list[str]()
    for node in body[start : [*is_plain, False].index(False, start)][:50]:
        names = [alias.name for alias in node.names if alias.name != "*"]  # type: ignore[attr-defined]
        lines += [" ".join([node.module or ".", *names])] if type(node) is ast.ImportFrom else names
    emitter.block(body[:start])
    if lines and not any(getattr(node, "level", 0) for node in body):
        emitter.do(body[start], "import_first", emitter.constant("\n".join(lines)))
    emitter.block(body[start:])


def _is_standard(builder: Builder) -> bool:
    """Whether the module is the standard library's, or a plugin's leaf under it."""
    own = _top(builder.module.removesuffix("~"))
    return own in sys.stdlib_module_names or (builder.library and own[0] == "_")


def _top(name: str) -> str:
    return name.partition(".")[0]


def _statements(body: Sequence[Any]) -> Iterator[Any]:
    """Those of the module's own scope."""
    pending = [*body]
    for node in pending:
        yield node
        if type(node) not in (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef):
            for part in ("body", "orelse", "handlers", "finalbody"):
                pending += getattr(node, part, ())


def _importer(emitter: Emitter) -> Address:
    builder = emitter.builder
    return emitter.constant(builder.module or (_BUILT_IN if builder.library else ""))


def _put_off(emitter: Emitter, node: Any, source: str, members: dict[ast.alias, str]) -> Label:
    """Write the way round an import that can wait, which leads to the label."""
    done, now, importer = Label(), Label(), _importer(emitter)
    if all(emitter.unit.kept_imports.get(alias) for alias in members):
        wanted = " ".join(member for member in members.values() if member != ".")
        facts = map(emitter.constant, (source, wanted, _is_standard(emitter.builder)))
        emitter.code.jump_if(emitter.do(node, "cannot_wait", importer, *facts), now)
        for alias, member in members.items():
            facts = map(emitter.constant, (emitter.binding(alias).id, source, member))
            emitter.do(node, "put_off", importer, *facts)
        emitter.code.jump(done)
        emitter.code.place(now)
    return done


def _bind(emitter: Emitter, alias: ast.alias, value: Address, source: str, member: str) -> None:
    name = emitter.binding(alias)
    if alias in emitter.unit.kept_imports:
        value = emitter.do(
            alias, "keep", value, _importer(emitter), *map(emitter.constant, (name.id, source, member))
        )
    emitter.store(name, value)


def _lazy_import(emitter: Emitter, node: Any) -> None:
    for alias in node.names:
        code = emitter.builder.function("<lazy import>", (), emitter.offset(node), hidden=True)
        inner = emitter.inner(code, emitter.analysis.deferred[alias])
        inner.block([emitter.analysis.lazy_imports[alias]])
        code.return_(inner.none)
        emitter.code.create(function := emitter.temporary(), code)
        emitter.do(
            node, "defer_import", emitter.globals_key(), emitter.constant(emitter.binding(alias).id), function
        )


@lowers(ast.Import)
def _import(emitter: Emitter, node: Any) -> None:
    if getattr(node, "is_lazy", False):
        _lazy_import(emitter, node)
        return
    importer = _importer(emitter)
    for alias in node.names:
        member = "." if alias.asname else ""
        done = _put_off(emitter, node, alias.name, {alias: member})
        module = emitter.do(node, "import_dotted", emitter.constant(alias.name), importer)
        if "." in alias.name and not alias.asname:
            module = emitter.do(node, "import_dotted", emitter.constant(_top(alias.name)), importer)
        _bind(emitter, alias, module, alias.name, member)
        emitter.code.place(done)


@lowers(ast.ImportFrom)
def _import_from(emitter: Emitter, node: Any) -> None:
    if getattr(node, "is_lazy", False):
        _lazy_import(emitter, node)
        return
    importer, name = _importer(emitter), emitter.constant(node.module or "")
    done = _put_off(emitter, node, node.module, {alias: alias.name for alias in node.names})
    module, member = emitter.temporary(), emitter.temporary()
    if node.level:
        own = emitter.globals_key()
        own = own if emitter.globals else emitter.call(module, node, "module_named", own)
        emitter.call(module, node, "import_relative", name, emitter.constant(node.level), own, importer)
    else:
        emitter.call(module, node, "import_dotted", name, importer)
    for alias in node.names:
        if alias.name == "*" and emitter.globals:
            emitter.do(node, "import_star", module, emitter.constant(""), emitter.locals_mapping(node))
        elif alias.name == "*":
            emitter.do(node, "import_star", module, emitter.constant(emitter.builder.module))
        else:
            emitter.call(member, alias, "import_from", module, emitter.constant(alias.name), importer)
            _bind(emitter, alias, member, node.module, alias.name)
    emitter.code.place(done)

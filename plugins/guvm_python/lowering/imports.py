"""`import` and `from ... import`."""

from __future__ import annotations

import ast
from typing import Any

from guvm.plugin import Address

from .emitter import Emitter, lowers

#: The importer for a plugin's script built-in, which belongs to no module. It is a name of the library's.
_BUILT_IN = "sys~"


def _importer(emitter: Emitter) -> Address:
    builder = emitter.builder
    return emitter.constant(builder.module or (_BUILT_IN if builder.library else ""))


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
        module = emitter.do(node, "import_dotted", emitter.constant(alias.name), importer)
        if "." in alias.name and not alias.asname:
            module = emitter.do(
                node, "import_dotted", emitter.constant(alias.name.partition(".")[0]), importer
            )
        emitter.store(emitter.binding(alias), module)


@lowers(ast.ImportFrom)
def _import_from(emitter: Emitter, node: Any) -> None:
    if getattr(node, "is_lazy", False):
        _lazy_import(emitter, node)
        return
    importer, name = _importer(emitter), emitter.constant(node.module or "")
    if emitter.builder.library and emitter.builder.module in ("sys", "sys~"):  # Few scripts need them.
        for alias in node.names:
            emitter.do(
                node, "put_off", importer, emitter.constant(alias.name), name, emitter.constant(alias.name)
            )
        return
    module, member = emitter.temporary(), emitter.temporary()
    if node.level:
        if emitter.globals:
            own = emitter.globals_key()
        else:
            own = emitter.call(module, node, "module_named", emitter.constant(emitter.builder.module))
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
            emitter.store(emitter.binding(alias), member)

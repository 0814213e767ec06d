"""`import` and `from ... import`."""

from __future__ import annotations

import ast
from typing import Any

from .emitter import Emitter, lowers


@lowers(ast.Import)
def _import(emitter: Emitter, node: Any) -> None:
    for alias in node.names:
        module = emitter.do(node, "import_module", emitter.constant(alias.name))
        if "." in alias.name and not alias.asname:
            module = emitter.do(node, "import_module", emitter.constant(alias.name.partition(".")[0]))
        emitter.store(emitter.binding(alias), module)


@lowers(ast.ImportFrom)
def _import_from(emitter: Emitter, node: Any) -> None:
    if node.level:
        raise emitter.refuse("relative imports", node)
    module = emitter.call(emitter.temporary(), node, "import_module", emitter.constant(node.module))
    member = emitter.temporary()
    for alias in node.names:
        if alias.name == "*":
            emitter.do(node, "import_all", module, emitter.constant(emitter.builder.module))
        else:
            emitter.store(
                emitter.binding(alias),
                emitter.call(member, alias, "import_name", module, emitter.constant(alias.name)),
            )

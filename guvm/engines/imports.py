"""Importing a module into a context."""

from __future__ import annotations

from typing import Any

from ..core.builtins import Builtin
from ..core.context import global_prefix, link
from ..core.errors import Failure, ScriptError, SourceError, suggest
from ..core.instructions import Global, reads
from ..core.modules import PerContext
from ..core.values import Namespace, TailCall
from .heap import program_bytes
from .linking import image_of, importer, static_function
from .run import Run


def import_module(run: Run, name: str) -> Any:
    """The module's `Namespace`, or a tail call that runs its source and then gives that."""
    parts, context = run.parts, run.context
    if name in context.modules:
        return context.modules[name]
    module = parts.modules.get(name)
    if module is None:
        if name in parts.denied_modules:
            raise Failure(f"the module {name!r} is denied on this machine", "import")
        raise Failure(
            f"there is no module named {name[:200]!r}{suggest(name, parts.modules)}", "import", subject=name
        )
    exports = parts.load_module(parts, module)
    prefix = global_prefix(name) if exports.source else ""
    namespace = Namespace(name, not module.file, context.namespace if prefix else None, prefix)
    if exports.source:
        if module.id not in parts.libraries:
            try:
                parts.libraries[module.id] = parts.lower_library(parts, exports.source, module)
            except SourceError as error:
                raise ScriptError(error.message, error.location) from None
        program = parts.libraries[module.id]
        for stale in namespace.names():  # an earlier import failed
            namespace.delete(stale)
        for used in parts.prelude.keys() & program.globals:
            namespace.set(used, parts.prelude[used])
    for key, member in exports.members.items():
        if type(member) is PerContext:
            member = member.make(run)
        namespace.set(key, parts.builtins[member.id] if type(member) is Builtin else member)
    context.modules[name] = namespace
    if not exports.source:
        return namespace
    main = link(image_of(program, parts))[0]
    run.memory.note(program_bytes(main.image))
    return TailCall(static_function(importer(parts)), (static_function(main), namespace))


def implied_import(run: Run, failure: Failure) -> str:
    """In a language with no import statement: the key of the unset global that names a module, or ""."""
    frames, name = run.context.frames, failure.message
    if failure.kind != "unset" or run.parts.imports or name not in run.parts.modules or not frames:
        return ""
    image = frames[-1].routine.image
    key = global_prefix(image.program.module) + name
    read = (
        image.keys[each.index] for each in reads(image.instructions[frames[-1].pc]) if type(each) is Global
    )
    return key if key not in run.namespace and key in read else ""

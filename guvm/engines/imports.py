"""Importing a module into a context."""

from __future__ import annotations

from typing import Any

from ..core.builtins import Builtin
from ..core.context import global_prefix, link
from ..core.errors import Failure, ScriptError, SourceError, suggest
from ..core.finder import Found, Origin
from ..core.instructions import Global, reads
from ..core.modules import Exports, PerContext
from ..core.program import Program
from ..core.values import Namespace, TailCall
from .heap import program_bytes
from .linking import image_of, importer, static_function
from .run import Run

_LOOK_UP = 200  # fuel for a search that may have gone to the disk


def import_module(run: Run, name: str, asker: str = "") -> Any:
    """The module's `Namespace`, or a tail call that runs its source and then gives that."""
    finder = run.finder
    found = finder.resolve(name, asker)
    if found is None:
        run.meter.charge(_LOOK_UP)
        hint = suggest(name, finder.names())
        raise Failure(f"there is no module named {name[:200]!r}{hint}", "import", subject=name)
    module = run.context.modules.get(found.module.name) or _start(run, found)
    if finder.members(name) is None or (finder.is_library(asker) and finder.lends(found)):
        return module
    return _narrowed(run, _finished(run, module))


def _start(run: Run, found: Found) -> Any:
    parts, context, module = run.parts, run.context, found.module
    exports = parts.load_module(parts, module)
    prefix = global_prefix(module.name) if exports.source else ""
    namespace = Namespace(module.name, not module.file, context.namespace if prefix else None, prefix)
    if exports.source:
        program = _program(run, found, exports)
        if found.looked_up:  # It is for linking. Lowering is free, since the program may have been kept.
            run.meter.charge(_LOOK_UP + len(program.bodies))
        for stale in namespace.names():  # an earlier import failed
            namespace.delete(stale)
        prelude = run.prelude if found.origin is Origin.HOST else parts.prelude
        if module.file and found.origin is not Origin.HOST:
            prelude = parts.library_prelude
        for used in prelude.keys() & program.globals:
            namespace.set(used, prelude[used])
    for key, member in exports.members.items():
        if type(member) is PerContext:
            member = member.make(run)
        namespace.set(key, parts.builtins[member.id] if type(member) is Builtin else member)
    if not exports.source:
        return context.modules.setdefault(module.name, namespace)
    main = link(image_of(program, parts))[0]
    run.memory.note(program_bytes(main.image))
    context.modules[module.name] = namespace
    return TailCall(static_function(importer(parts)), (static_function(main), namespace))


def _program(run: Run, found: Found, exports: Exports) -> Program[Any]:
    parts, module = run.parts, found.module
    if module.id not in parts.libraries:
        try:
            parts.libraries[module.id] = parts.lower_library(
                parts, exports.source, module, run.meter.check_clock
            )
        except SourceError as error:
            raise ScriptError(error.message, error.location) from None
    return parts.libraries[module.id]


def _finished(run: Run, module: Any) -> Namespace:
    """The module that `import_module` gave or began. The run cannot pause inside its source."""
    allowed, run.may_call = run.may_call, True
    try:
        done: Namespace = (
            run.handle.call(module.callee, *module.arguments) if type(module) is TailCall else module
        )
    finally:
        run.may_call = allowed
    return done


def _narrowed(run: Run, module: Namespace) -> Namespace:
    """A copy with only the members that `allow` names, if it names members and not the whole module."""
    if (members := run.finder.members(module.name)) is None:
        return module
    view = Namespace(module.name, module.library, None)
    for name in sorted(members):
        inner = run.context.modules.get(f"{module.name}.{name}")
        if (member := _narrowed(run, inner) if inner else module.get(name, view)) is not view:
            view.set(name, member)
    return view


def implied_member(run: Run, module: Namespace, name: str, default: Any) -> Any:
    """In a language with no import statement, a module under a package is imported as it is read."""
    whole = f"{module.name}.{name}"
    if run.parts.imports or not run.finder.is_open(whole):
        return default
    return _finished(run, import_module(run, whole))


def implied_import(run: Run, failure: Failure) -> str:
    """In a language with no import statement: the key of the unset global that names a module, or ""."""
    frames, name = run.context.frames, failure.message
    if failure.kind != "unset" or run.parts.imports or not frames or not run.finder.is_open(name):
        return ""
    image = frames[-1].routine.image
    key = global_prefix(image.program.module) + name
    read = (
        image.keys[each.index] for each in reads(image.instructions[frames[-1].pc]) if type(each) is Global
    )
    return key if key not in run.namespace and key in read else ""

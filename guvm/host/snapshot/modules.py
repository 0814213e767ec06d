"""What a snapshot leaves to the machine's own modules, so that it stores only a context's changes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core.context import global_prefix
from ...core.errors import SnapshotError
from ...core.finder import SHADOWED
from ...core.modules import Exports, PerContext
from ...core.values import Namespace
from ...engines.run import Run
from .envelope import lacks

# The marks that a module's row may have.
#: It was looked up in a library, so the snapshot's code is all that there may be of it. It has a source.
FOUND, SCRIPT = "found", "script"
#: Only the library could import it. It is a copy with the members that `allow` names.
LENT, NARROWED = "lent", "narrowed"


def _exports(run: Run, name: str) -> Exports:
    found = run.finder.named(name)
    return run.parts.load_module(run.parts, found.module) if found else Exports()


def marks_of(run: Run, namespace: Namespace) -> list[str]:
    finder, name = run.finder, namespace.name
    found = finder.named(name)
    narrowed = finder.members(name) is not None and run.context.modules.get(name) is not namespace
    marks = {
        FOUND: found is None or found.looked_up,
        SCRIPT: (found is None or found.looked_up) and namespace._prefix,
        LENT: found and not (finder.permits(name) and finder.members(name) is None),
        NARROWED: narrowed and not namespace._prefix,
    }
    return [mark for mark, applies in marks.items() if applies]


def namespace_of(run: Run, name: str, marks: Sequence[str]) -> Namespace:
    """A new `Namespace` for the module, to which nothing has been added; or `SnapshotError`."""
    finder = run.finder
    found = finder.named(name)
    if found is None and FOUND not in marks:
        raise lacks(f"the module {name.removesuffix(SHADOWED)!r:.100}")
    if found and not finder.permits(name) and not (LENT in marks and finder.lends(found)):
        raise SnapshotError(f"the snapshot needs the module {name!r}, which is denied on this machine")
    if found and finder.members(name) is not None and LENT not in marks:
        raise SnapshotError(
            f"the snapshot needs all of the module {name!r}, of which this machine allows part"
        )
    has_source = SCRIPT in marks if FOUND in marks else bool(_exports(run, name).source)
    prefix = global_prefix(name) if has_source and NARROWED not in marks else ""
    return Namespace(name, bool(found and not found.module.file), run.namespace if prefix else None, prefix)


def is_script(run: Run, name: str) -> bool:
    """For a module that no row has defined: whether it has a source."""
    found = run.finder.named(name)
    return bool(namespace_of(run, name, [LENT])._prefix or (found and found.looked_up))


def first_members(run: Run, name: str) -> dict[str, Any]:
    """The members that every context which imports the module starts with, and shares."""
    members = _exports(run, name).members
    return {key: member for key, member in members.items() if type(member) is not PerContext}

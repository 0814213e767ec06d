"""`Machine.run`. Making a context costs more than a short rule does, so one is emptied and used again."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import Any

from ..core.program import Program
from ..engines.driver import link_main
from ..engines.linking import static_function
from .awaiting import report_unawaited
from .blueprint import Blueprint
from .context import Context
from .conversion import ScriptFunction
from .globals import set_globals

_KEPT = 256  # programs that stay linked, with their compiled code
_LONGEST = 4000  # characters; running a longer program takes far more time than linking it


class Runner:
    """Serves one caller at a time."""

    __slots__ = ("_context", "_fresh", "_mains", "_seen")

    def __init__(self, machine: Blueprint[Any, Any, Any]) -> None:
        self._context: Context[Any, Any, Any] = Context(machine, machine._namespace.copy(), None, None)
        self._fresh = self._context._run.namespace.copy()
        #: By program or by source text.
        self._mains: dict[object, ScriptFunction] = {}
        #: The hashes of the sources that have run lately.
        self._seen: set[int] = set()

    def run(self, program: Program[Any] | str, globals: Mapping[str, Any] | None, idle: list[Runner]) -> Any:
        """Give the result, and join `idle` if nothing of this run can show in another."""
        context = self._context
        main = self._mains.get(program) if type(program) is Program or type(program) is str else None
        if main is None:
            main = self._link(program)
        if globals:
            set_globals(False, context, globals)
        result = context.call(main)
        if not context._converter.lent_function:  # that would go on using the context
            core = context._run.context
            if core.states:
                report_unawaited(context._run)
            core.namespace.clear()
            core.namespace.update(self._fresh)
            core.ordinals = count()
            if core.states or core.modules:
                core.states.clear()
                core.modules.clear()
            idle.append(self)
        del self, context, main  # an exception that a host function has kept may hold this frame
        return result

    def _link(self, given: Program[Any] | str) -> ScriptFunction:
        context = self._context
        program = given if isinstance(given, Program) else context._machine.compile(given)
        main = ScriptFunction(context, static_function(link_main(context._run, program)))
        # Keeping a program that runs only once would make Python's collector pass over it again and again.
        if (mark := hash(program.source.text)) not in self._seen:
            if len(self._seen) >= 4 * _KEPT:
                self._seen.clear()
            self._seen.add(mark)
        elif len(program.source.text) <= _LONGEST:
            if len(self._mains) >= _KEPT:
                del self._mains[next(iter(self._mains))]
            self._mains[given] = main
        return main

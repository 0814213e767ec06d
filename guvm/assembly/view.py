"""What a machine sees of a context when a tool asks it to show a state or a result."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Any

from ..core.errors import Failure
from ..core.instructions import Address
from ..core.values import Namespace
from ..engines import reference
from ..engines.calls import is_callable
from ..engines.run import Run

_VARIABLES = 200  # the most in one state


class View:
    """A read-only look at a stopped context. Values are the script's own, not copies."""

    def __init__(self, run: Run, *, result: Any = None, failed: bool = False, note: Any = None) -> None:
        self._run = run
        #: For `show_result`: what the program returned, unless it `failed`.
        self.result = result
        self.failed = failed
        #: For `show_state`: what the lowering gave to `Code.mark`.
        self.note = note

    def show(self, value: Any) -> str:
        return self._run.handle.show(value)

    def globals(self) -> dict[str, Any]:
        """The globals that are set, less the built-ins that they started with. In a module, the module's."""
        prelude, frames = self._run.prelude, self._run.context.frames
        namespace = self._run.handle.globals(frames[-1].routine.image.program.module if frames else "")
        found = ((name, namespace.get(name)) for name in namespace.names())
        return {name: value for name, value in found if name not in prelude or prelude[name] is not value}

    def variables(self) -> dict[str, Any]:
        """In a trace: the named slots that are alive, of the running function and of the scopes around it."""
        return {}

    def read(self, address: Address) -> Any:
        """The value at an address of the running function."""
        return reference.load(self._run, self._run.context.frames[-1], address)

    def state(self, builtin: str) -> Any:
        """The state of the stateful built-in with this id."""
        return self._run.state(builtin)


def show_nothing(view: View) -> Iterable[str]:
    return ()


def show_variables(view: View) -> str:
    def brief(value: Any) -> str:
        try:
            return f'"{view.show(value)}"' if type(value) is str else view.show(value)
        except Failure as failure:
            return f"<{failure.message}>"

    # A trace cuts long states short, so the nearest names come first, and functions and modules last.
    near = view.variables()
    found = islice((near | view.globals() | near).items(), _VARIABLES)
    ordered = sorted(found, key=lambda item: type(item[1]) is Namespace or is_callable(view._run, item[1]))
    return "\n".join(f"{name} = {brief(value)}" for name, value in ordered)

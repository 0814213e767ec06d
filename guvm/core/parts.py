"""A machine's parts, resolved once at assembly into the tables that the engines read."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from attrs import frozen

from .builtins import Builtin
from .context import Function
from .domains import Domain, Truthiness
from .errors import Failure, ScriptError

V = TypeVar("V")
B = TypeVar("B")
S = TypeVar("S")


@frozen(eq=False, kw_only=True)
class Parts(Generic[V, B, S]):
    machine: str
    default: V
    #: By the Python type of their values.
    domains: Mapping[type, Domain[V]]
    truthiness: Truthiness
    #: By id: every built-in that a program may name.
    builtins: Mapping[str, Builtin[V, B, S]]
    #: By name: the built-ins that a new context's globals start with.
    prelude: Mapping[str, Builtin[V, B, S]]
    #: By text form: the classes of the machine's instruction set.
    instructions: Mapping[str, Any]
    failures: Mapping[str, str]
    function_text: str
    #: By plugin: the version of what it stores in snapshots.
    versions: Mapping[str, int]

    def kind(self, of: type) -> str:
        if of is Function or of is Builtin:
            return "function"
        return self.domains[of].name if of in self.domains else of.__name__

    def script_error(self, failure: Failure) -> ScriptError:
        wording = self.failures.get(failure.kind, "{} is not set" if failure.kind == "unset" else "{}")
        return ScriptError(wording.replace("{}", failure.message, 1))

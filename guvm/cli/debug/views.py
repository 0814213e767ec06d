"""The requests that look at a stop, and the numbers by which the client names its parts."""

from __future__ import annotations

import os
from typing import Any

from ...core.errors import Error, LimitError
from ...host.tools.debugging import Call, Debugger, Script, Stop, Value
from .protocol import Arguments

#: The most children of a value in one reply, where the client does not ask for a range.
_MOST_CHILDREN = 1000
_RESULT_WIDTH = 10_000  # characters of an expression's value

Body = dict[str, Any]


class Views:
    def __init__(self) -> None:
        #: What the client adds to a line and to a column that count from 1.
        self.line_shift = self.column_shift = 0
        self._scripts: list[Script] = []
        #: The frames, scopes and values of this stop. No number is used twice, so a stale one is refused.
        self._known: dict[int, Any] = {}
        self._count = 0

    def forget(self) -> None:
        self._known.clear()

    def _number(self, thing: Any) -> int:
        self._count += 1
        self._known[self._count] = thing
        return self._count

    def _find(self, arguments: Arguments, name: str, kind: Any) -> Any:
        found = self._known.get(number := arguments.get(name, int))
        if not isinstance(found, kind):
            raise Error(f"this stop has nothing with the {name} {number}")
        return found

    def script(self, number: int) -> Script:
        if not 0 < number <= len(self._scripts):
            raise Error(f"there is no source with the sourceReference {number}")
        return self._scripts[number - 1]

    def _source(self, script: Script) -> Body:
        if script.path:
            return {"name": os.path.basename(script.path), "path": script.path}
        if script not in self._scripts:
            self._scripts.append(script)
        return {"name": script.source.name, "sourceReference": self._scripts.index(script) + 1}

    def stack_trace(self, debugger: Debugger, stop: Stop, arguments: Arguments) -> Body:
        calls = stop.stacks[task_of(stop, arguments)][::-1]
        start, count = _range(arguments, "startFrame", "levels", len(calls))
        frames = [
            {
                "id": self._number(call),
                "name": call.name or "<function>",
                "source": self._source(debugger.script_of(call)),
                "line": (location := stop.locate(call)).line + self.line_shift,
                "column": location.column + self.column_shift,
            }
            for call in calls[start : start + count]
        ]
        return {"stackFrames": frames, "totalFrames": len(calls)}

    def scopes(self, debugger: Debugger, stop: Stop, arguments: Arguments) -> Body:
        call = self._find(arguments, "frameId", Call)
        own, shared = debugger.variables(call), debugger.globals(call)
        # Editors open the first scope, and at the top level nearly all variables are globals.
        scopes = [("Locals", own)] * (bool(own) or not call.is_main) + [("Globals", shared)]
        return {
            "scopes": [
                {"name": name, "variablesReference": self._number(variables), "expensive": False}
                | ({"presentationHint": "locals"} if variables is own else {})
                for name, variables in scopes
            ]
        }

    def variables(self, debugger: Debugger, stop: Stop, arguments: Arguments) -> Body:
        holder = self._find(arguments, "variablesReference", list | Value)
        indexed = isinstance(holder, Value) and holder.indexed
        if arguments.get("filter", str, "") == ("named" if indexed else "indexed"):
            return {"variables": []}
        total = len(holder) if isinstance(holder, list) else holder.count()
        start, count = _range(
            arguments, "start", "count", total if isinstance(holder, list) else _MOST_CHILDREN
        )
        children = (
            holder[start : start + count] if isinstance(holder, list) else holder.children(start, count)
        )
        shown = [{"name": name, "value": value.text(), **self._details(value)} for name, value in children]
        if not arguments.get("count", int, 0) and (left := total - start - count) > 0:
            rest = self._number(holder.after(start + count))
            shown.append({"name": "...", "value": f"{left:,} more", "variablesReference": rest})
        return {"variables": shown}

    def _details(self, value: Value) -> Body:
        count = value.count()
        details = {"type": value.kind, "variablesReference": self._number(value) if count else 0}
        return details | ({"indexedVariables": count} if count and value.indexed else {})

    def evaluate(self, debugger: Debugger, stop: Stop, arguments: Arguments) -> Body:
        stack = stop.stacks[stop.task]
        framed = arguments.get("frameId", int, None) is not None
        call = self._find(arguments, "frameId", Call) if framed else stack[-1] if stack else None
        brief = arguments.get("context", str, "") == "hover"
        try:
            value, printed = debugger.evaluate(arguments.get("expression", str), call, brief)
        except Error as error:
            raise Error(error.message) from None
        text = value.text(_RESULT_WIDTH) if value.value is not None or not printed else ""
        return {
            "result": printed[:_RESULT_WIDTH].removesuffix("" if text else "\n") + text,
            **self._details(value),
        }

    def exception_info(self, debugger: Debugger, stop: Stop, arguments: Arguments) -> Body:
        if stop.error is None:
            raise Error("the script has not stopped at a failure")
        kind = (
            f"limit: {stop.error.limit}" if isinstance(stop.error, LimitError) else type(stop.error).__name__
        )
        return {"exceptionId": kind, "description": stop.error.message, "breakMode": "unhandled"}


def task_of(stop: Stop, arguments: Arguments) -> int:
    if (task := arguments.get("threadId", int)) not in stop.stacks:
        raise Error(f"there is no thread {task}")
    return task


def threads(stop: Stop | None) -> Body:
    found = []
    for number, calls in stop.stacks.items() if stop else [(1, [])]:
        name = "main" if number == 1 else f"task {number}" + (f": {calls[0].name}" if calls else "")
        state = stop.states.get(number, "running") if stop else "running"
        found.append({"id": number, "name": name if state == "running" else f"{name} ({state})"})
    return {"threads": found}


def _range(arguments: Arguments, first: str, many: str, default: int) -> tuple[int, int]:
    start, count = arguments.get(first, int, 0), arguments.get(many, int, 0)
    if start < 0 or count < 0:
        raise Error(f"{first} and {many} cannot be negative")
    return start, count or default

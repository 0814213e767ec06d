"""One client's requests. A thread reads them, and the thread that runs the script carries them out."""

from __future__ import annotations

import io
import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

from ...core.errors import Error, LimitError, describe_fault
from ...host.tools.debugging import Breakpoint, Debugger, Motion, Script, Stop
from ...host.tools.running import end_process
from ..exporting import export
from ..report import exit_status, report
from .launching import Launch, launch
from .protocol import Arguments, Connection, Request
from .views import Body, Views, task_of, threads

#: Seconds that a host function gets to return once the client has gone.
_GRACE = 1.0
_TERMINATED = 130  # the exit status, as for Ctrl-C
_MOTIONS = {
    "continue": Motion.CONTINUE,
    "stepIn": Motion.IN,
    "next": Motion.OVER,
    "stepOut": Motion.OUT,
    "stepBack": Motion.BACK,
    "reverseContinue": Motion.REVERSE,
}
_SUPPORTS = (
    *("ConfigurationDoneRequest", "ConditionalBreakpoints", "StepBack", "EvaluateForHovers"),
    *("ExceptionInfoRequest", "TerminateRequest", "DelayedStackTraceLoading"),
)
_FILTERS = [
    {"filter": "uncaught", "label": "Uncaught failures", "default": True},
    {"filter": "limit", "label": "Limits", "default": True},
]


class _Ended(BaseException):
    """Ends the script where it stands, as a limit would."""


class Session:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._views = connection, Views()
        #: None follows the last.
        self._requests: SimpleQueue[Request | None] = SimpleQueue()
        self._launch: Launch | None = None
        self._configured = self._over = self._gone = self._no_debug = False
        self._closed = Event()
        self._filters = {"uncaught", "limit"}
        #: The breakpoints that came before the launch, by file and id.
        self._early: dict[str, dict[int, Breakpoint]] = {}
        self._ids = count(1)
        #: What must follow the reply to the current request.
        self._afterwards: list[Callable[[], object]] = []
        views = self._views
        self._handlers: dict[str, Callable[[Arguments], Body | None]] = {
            "initialize": self._initialize,
            "launch": self._start,
            "configurationDone": lambda _: setattr(self, "_configured", True),
            "setBreakpoints": self._set_breakpoints,
            "setExceptionBreakpoints": self._set_filters,
            "threads": lambda _: threads(self._launch.debugger.stop if self._launch else None),
            "pause": lambda _: self._debugger().pause(),
            "source": self._source,
            "terminate": self._terminate,
            "disconnect": self._disconnect,
            "evaluate": partial(self._at_stop, self._evaluate),
            "stackTrace": partial(self._at_stop, views.stack_trace),
            "scopes": partial(self._at_stop, views.scopes),
            "variables": partial(self._at_stop, views.variables),
            "exceptionInfo": partial(self._at_stop, views.exception_info),
            **{name: partial(self._at_stop, partial(self._move, each)) for name, each in _MOTIONS.items()},
        }

    def run(self) -> None:
        Thread(target=self._read, daemon=True).start()
        status = _TERMINATED
        with suppress(_Ended):
            while not (self._launch and self._configured):
                self.serve(True)
            status = self._run_script(self._launch)
        self._over = True
        if self._launch and not self._gone:
            self._connection.event("exited", exitCode=status)
        self._connection.event("terminated")
        while not self._gone:
            with suppress(_Ended):
                self.serve(True)
        self._closed.set()

    def _run_script(self, launched: Launch) -> int:
        debugger = launched.debugger
        debugger.stops_at = lambda error: not self._no_debug and _filter_of(error) in self._filters
        try:
            error = debugger.run(launched.stop_on_entry and not self._no_debug)
        finally:
            exported = launched.export is None or export(debugger.context.files, launched.export)
        if error and not _filter_of(error):
            return _TERMINATED
        if error:
            report(error)
        return exit_status(error) if error else 0 if exported else 1

    def _read(self) -> None:
        for request in self._connection.requests():
            self._requests.put(request)
            self._nudge()
            if request.command in ("disconnect", "terminate") and not request.problem and self._launch:
                self._launch.debugger.context.interrupt()
            if request.command == "disconnect" and not request.problem:
                if not self._closed.wait(_GRACE):
                    self._connection.reply(request)
                    end_process()
                return
        self._requests.put(None)
        self._nudge()
        if not self._closed.wait(10 * _GRACE):  # Earlier requests may still be in the queue.
            end_process()

    def _nudge(self) -> None:
        if self._launch:
            self._launch.debugger.nudge()

    # What the debugger calls

    def serve(self, wait: bool) -> None:
        # One at a time, since a request may set the script going.
        while wait or not self._requests.empty():
            if (request := self._requests.get()) is None:
                self._gone = True
                raise _Ended
            self._handle(request)
            if wait:
                return

    def stopped(self, stop: Stop) -> None:
        self._views.forget()
        text = {"text": stop.text, "description": stop.text} if stop.text else {}
        if stop.text and not stop.error:
            self.write("console", stop.text + "\n")
        self._connection.event(
            "stopped", reason=stop.reason, threadId=stop.task, allThreadsStopped=True, **text
        )

    def write(self, stream: str, text: str) -> None:
        if text:
            self._connection.output(stream, text)

    def stream(self, name: str) -> Any:
        """A stream whose text the client shows."""
        return _Stream(partial(self.write, name))

    # Requests

    def _handle(self, request: Request) -> None:
        try:
            if request.problem or request.command not in self._handlers:
                raise Error(request.problem or f"the debugger has no command {request.command!r:.80}")
            body = self._handlers[request.command](request.arguments)
        except Error as error:
            self._connection.refuse(request, str(error), show=request.command == "launch")
        except Exception as error:  # A plugin's fault, or the debugger's own, must not end the session.
            self._connection.refuse(request, f"{request.command} failed: {describe_fault(error)}")
        else:
            self._connection.reply(request, body)
        afterwards, self._afterwards = self._afterwards, []
        for action in afterwards:
            action()

    def _debugger(self) -> Debugger:
        if self._launch is None or self._over:
            raise Error("the script has ended" if self._launch else "no script has been launched")
        return self._launch.debugger

    def _at_stop(self, handler: Callable[[Debugger, Stop, Arguments], Body], arguments: Arguments) -> Body:
        if (stop := self._debugger().stop) is None:
            raise Error("the script is not stopped")
        return handler(self._debugger(), stop, arguments)

    def _initialize(self, arguments: Arguments) -> Body:
        if arguments.get("pathFormat", str, "path") != "path":
            raise Error("the debugger takes paths, and no other pathFormat")
        self._views.line_shift = arguments.get("linesStartAt1", bool, True) - 1
        self._views.column_shift = arguments.get("columnsStartAt1", bool, True) - 1
        self._afterwards.append(partial(self._connection.event, "initialized"))
        return {f"supports{name}": True for name in _SUPPORTS} | {"exceptionBreakpointFilters": _FILTERS}

    def _start(self, arguments: Arguments) -> None:
        if self._launch or self._over:
            raise Error("a session has one launch")
        self._no_debug = arguments.get("noDebug", bool, False)
        self._launch = launch(arguments, self)
        for path, breakpoints in self._early.items():
            for each in self._place(path, breakpoints):
                self._afterwards.append(
                    partial(self._connection.event, "breakpoint", reason="changed", breakpoint=each)
                )

    def _set_breakpoints(self, arguments: Arguments) -> Body:
        source = Arguments(arguments.get("source", dict))
        reference = source.get("sourceReference", int, 0)
        where = self._views.script(reference) if reference else source.get("path", str)
        given = [*map(Arguments, arguments.each("breakpoints", dict))]
        if "breakpoints" not in arguments.given:
            given = [Arguments({"line": line}) for line in arguments.each("lines", int)]
        shift = self._views.line_shift
        breakpoints = {
            next(self._ids): Breakpoint(each.get("line", int) - shift, each.get("condition", str, ""))
            for each in given
        }
        return {"breakpoints": self._place(where, breakpoints)}

    def _place(self, where: str | Script, breakpoints: dict[int, Breakpoint]) -> list[Body]:
        if self._launch is None:
            self._early[str(where)] = breakpoints
        elif not self._no_debug:
            self._launch.debugger.set_breakpoints(where, [*breakpoints.values()])
        return [
            {"id": id, "verified": not each.problem, "line": each.line + self._views.line_shift}
            | ({"message": each.problem} if each.problem else {})
            for id, each in breakpoints.items()
        ]

    def _set_filters(self, arguments: Arguments) -> None:
        self._filters = {*arguments.each("filters", str)}

    def _source(self, arguments: Arguments) -> Body:
        source = Arguments(arguments.get("source", dict, {}))
        number = source.get("sourceReference", int, 0) or arguments.get("sourceReference", int)
        return {"content": self._views.script(number).source.text}

    def _move(self, motion: Motion, debugger: Debugger, stop: Stop, arguments: Arguments) -> Body:
        everything = motion in (Motion.CONTINUE, Motion.REVERSE)
        debugger.move(motion, stop.task if everything else task_of(stop, arguments))
        self._views.forget()
        if debugger.stop:
            self._afterwards.append(partial(self.stopped, debugger.stop))
        return {"allThreadsContinued": True}

    def _evaluate(self, debugger: Debugger, stop: Stop, arguments: Arguments) -> Body:
        word, _, rest = arguments.get("expression", str).strip().partition(" ")
        if not (word in ("reply", "fail") and rest and debugger.waits_for_answer):
            return self._views.evaluate(debugger, stop, arguments)
        try:
            answer = json.loads(rest) if word == "reply" else rest
        except ValueError as error:
            raise Error(f"reply takes JSON: {error}") from None
        return {"result": f"{debugger.answer(answer, word == 'fail')} is answered", "variablesReference": 0}

    def _terminate(self, _: Arguments) -> None:
        self._afterwards.append(_end)

    def _disconnect(self, arguments: Arguments) -> None:
        self._gone = True
        self._terminate(arguments)


def _end() -> None:
    raise _Ended


def _filter_of(error: Error) -> str:
    """Nothing stops at the interrupt by which a session ends."""
    if not isinstance(error, LimitError):
        return "uncaught"
    return "" if error.limit == "interrupt" else "limit"


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write

    def write(self, text: str) -> int:
        self._write(text)
        return len(text)

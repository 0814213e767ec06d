"""`guvm repl`."""

from __future__ import annotations

import signal
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import StringIO

from attrs import evolve

from ..assembly.discovery import Registry
from ..core.errors import ConfigError, Error, SourceError
from ..core.program import Program
from ..core.source import Source, offset_of
from ..engines.signals import blame
from ..host.machine import Machine
from ..host.tools.machines import spec_of
from ..host.tools.running import advance, advance_and_echo, has_exited
from .history import history
from .loading import machine_for, read_program
from .report import report


def main(options: Namespace) -> int:
    if not (options.machine or options.config or options.file):
        names = sorted(name for plugin in Registry().working() for name in plugin.machines)
        raise ConfigError(f"pass --machine, with one of {', '.join(names)}")
    machine = machine_for(options, options.file or "the session")
    session = _Session(machine, [options.file or "", *options.arguments])
    if options.file:
        program = machine.compile(*read_program(options.file))
        with _surviving():
            session.run(program, echo=False)
        if has_exited(session.context):
            return 0
    if not sys.stdin.isatty():
        session.loop("", "")
        return 0
    print(f"guvm on the {machine.name} machine. Ctrl-C stops an entry, and Ctrl-D leaves.")
    with history(machine.name):
        session.loop(">>> ", "... ")
    print()
    return 0


@contextmanager
def _surviving() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print("\ninterrupted", file=sys.stderr)
    except Error as error:
        if isinstance(error.__cause__, BrokenPipeError):
            raise
        report(error)


class _Session:
    def __init__(self, machine: Machine, arguments: list[str]) -> None:
        self.machine, self.spec = machine, spec_of(machine)
        self.context = machine.context(stdin=_Input(), arguments=arguments)
        self.entries = 0
        self.ended = False

    def loop(self, first: str, more: str) -> None:
        while not (self.ended or has_exited(self.context)):
            with _surviving():
                self._enter(first, more)

    def _enter(self, first: str, more: str) -> None:
        """Read lines until they make a program or cannot become one, and run it."""
        text, number = "", self.entries + 1
        while True:
            try:
                line = input(more if text else first)
            except EOFError:
                self.ended, line = True, ""
            if line.endswith("\\") and not self.spec.unfinished:
                text += line[:-1] + "\n"
                continue
            if not text and not line.strip():
                return
            self.entries = number
            text += line + "\n"
            source = Source.read(text, f"<entry {number}>")
            if self.spec.unfinished:
                if self.ended or not self._is_unfinished(self.spec.unfinished, source.text):
                    return self.run(*self._compile(source))
                continue
            try:
                program, echo = self._compile(source)
            except SourceError as error:
                # Two empty lines give up on an entry; one may be part of pasted code.
                if self.ended or text.endswith("\n\n\n") or _offset(error, source.text) < len(source.text):
                    raise
            else:
                return self.run(program, echo)

    def _is_unfinished(self, unfinished: Callable[[str], bool], text: str) -> bool:
        try:
            return unfinished(text)
        except Exception as raised:
            blame(raised, f"unfinished of the machine {self.machine.name}")
            raise

    def _compile(self, source: Source) -> tuple[Program, bool]:
        """The entry as a program or else as a bare expression, and whether to show its value.

        If it is neither, this raises the error that came later in the text.
        """
        try:
            return self.machine.compile(source.text, source.name), bool(self.spec.echo)
        except SourceError as error:
            if not self.spec.expression:
                raise
            first = error
        before, _, after = self.spec.expression.partition("{}")
        wrapped = before + source.text + after

        def unwrap(at: int) -> int:
            return min(max(at - len(before), 0), len(source.text))

        try:
            program = self.machine.compile(wrapped, source.name)
        except SourceError as error:
            at = unwrap(_offset(error, wrapped))
            raise source.error(error.message, at) if at > _offset(first, source.text) else first from None
        return evolve(program, source=source, positions=list(map(unwrap, program.positions))), True

    def run(self, program: Program, echo: bool) -> None:
        context = self.context
        context.start(program)
        # Stopping at the run's next check leaves no instruction half done, and gives a position.
        previous = signal.signal(signal.SIGINT, self._interrupt)
        try:
            if echo:
                advance_and_echo(context)
            else:
                advance(context)
        finally:
            signal.signal(signal.SIGINT, previous)
            with suppress(OSError):  # the next write reports it
                sys.stdout.flush()

    def _interrupt(self, *_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # for a built-in that never checks
        self.context.interrupt()


class _Input(StringIO):
    """Standard input, which Ctrl-C can break off a wait for."""

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            return sys.stdin.readline(size)
        finally:
            signal.signal(signal.SIGINT, previous)


def _offset(error: SourceError, text: str) -> int:
    return offset_of(text, error.line or 1, error.column or 1)

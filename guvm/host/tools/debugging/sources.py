"""The programs that have probes, the files that they came from, and the breakpoints in them."""

from __future__ import annotations

import gc
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from attrs import define, field

from ....core.context import Coroutine, Frame, Routine
from ....core.errors import Error, SourceError
from ....core.mounts import DiskMount
from ....core.program import Program
from ....core.source import Source, read_file
from ....core.values import Trace
from ....engines.linking import image_of
from ...context import Context
from .probes import Probed, Probes, Site, Test, new_activation, steps_of


@define(eq=False)
class Breakpoint:
    line: int
    condition: str = ""
    #: Why it can never stop the script, if that is so.
    problem: str = ""


@define(eq=False)
class Script:
    """One source text with probes."""

    source: Source
    #: The file that has this text, if one is known.
    path: str
    sites: list[Site] = field(factory=list)


class Sources:
    """`test(breakpoint, site)` makes the test of a breakpoint, or raises an `Error`."""

    def __init__(
        self, context: Context, probes: Probes, library: bool, test: Callable[[Breakpoint, Site], Test]
    ) -> None:
        self._context, self._probes, self._library, self._test = context, probes, library, test
        self._parts = parts = context._run.parts
        #: By the name and the text of its source, which a copy of the context has too.
        self._scripts: dict[tuple[str, str], Script] = {}
        #: By path or by script: the text of the file when they were set, and the breakpoints.
        self._breakpoints: dict[str | Script, tuple[str | None, Sequence[Breakpoint]]] = {}
        lower = parts.lower_library
        object.__setattr__(
            parts, "lower_library", lambda *given, **named: self._module(lower(*given, **named))
        )
        self._probe_what_is_loaded()

    def script_of(self, program: Program) -> Script:
        return self._scripts[program.source.name, program.source.text]

    def compile(self, content: str | bytes, name: str) -> Program:
        return self._add(self._marked(content, name)).program

    def _marked(self, content: str | bytes, name: str, module: str = "", library: bool = False) -> Program:
        translate = self._context._machine._translator.translate
        return translate(self._parts, content, name, tracing=True, module=module, library=library)

    def _module(self, program: Program) -> Program:
        if not (program.module and self._wants(program)):
            return program
        source = program.source
        return self._add(self._marked(source.text, source.name, program.module, program.library)).program

    def _wants(self, program: Program) -> bool:
        """Library code is left as it is, unless it was asked for or has a breakpoint."""
        text = program.source.text
        if not text or not program.module:
            return bool(text) and not program.library
        asked = self._library or any(text == known and each for known, each in self._breakpoints.values())
        return asked or not (program.library or self._parts.finder.is_library(program.module))

    def _add(self, program: Program) -> Probed:
        probed, source = self._probes.add_to(program), program.source
        if (key := (source.name, source.text)) not in self._scripts:
            path = os.path.abspath(source.name)
            for place, mount in self._parts.finder.mounts.items():
                if f"{source.name}/".startswith(f"{place}/") and isinstance(mount, DiskMount):
                    path = mount.root + source.name.removeprefix(place)
            self._scripts[key] = Script(source, path if self._text_of(path) == source.text else "")
        self._scripts[key].sites += probed.sites
        self._arm(self._scripts[key])
        return probed

    def _text_of(self, path: str) -> str | None:
        """As the machine would read it."""
        if not os.path.isfile(path):
            return None
        encoding = self._context._machine._spec.encoding
        with suppress(SourceError):
            content = read_file(path)
            return Source.read(content, path, encoding(content, path) if encoding else "").text
        return None

    def _probe_what_is_loaded(self) -> None:
        """Give probes to the code of a context that has run before, and move its frames into that code."""
        run, libraries = self._context._run, self._parts.libraries
        probed = cache(lambda program: self._add(program) if self._wants(program) else None)
        # Nothing lists a context's routines and frames: they are wherever its values are.
        found: list[Any] = [
            each for each in gc.get_objects() if issubclass(type(each), Routine | Coroutine | Trace)
        ]
        for coroutine in (each for each in found if type(each) is Coroutine):
            coroutine.settled()
        routines: dict[Routine, Probed] = {}
        for each in found:
            if type(each) is Trace:
                each.places, each.inner = [*each.locations()], None
            elif self._is_own(each) and (new := probed(each.image.program)):
                routines[each] = new
        scheduler = run.context.scheduler
        running = run.context.frames[-1:] if not scheduler or scheduler.current.state == "running" else []
        frames = [each for each in gc.get_objects() if type(each) is Frame and each.routine in routines]
        for number, frame in enumerate(frames, 1):  # Their latest steps were before the debugger's time.
            frame.pc = routines[frame.routine].counter(frame.pc, frame not in running)
            if not frame.routine.names.hidden:
                frame.locals += self._parts.default, new_activation(-number)
        for routine in routines:
            routine.siblings.clear()
        for routine, new in routines.items():
            header = new.counter(routine.body.header, False)
            for compiled in ("enter", f"enter{routine.body.arity}"):
                with suppress(AttributeError):
                    delattr(routine, compiled)
            image, body = image_of(new.program, self._parts), new.program.bodies[header]
            type(routine).__init__(routine, image, body, routine.siblings)
            routine.siblings[header] = routine
        for key, program in libraries.items():
            if new := probed(program):
                libraries[key] = new.program

    def _is_own(self, found: object) -> bool:
        return isinstance(found, Routine) and found.image.program.images.get(self._parts) is found.image

    def set_breakpoints(self, where: str | Script, breakpoints: Sequence[Breakpoint]) -> None:
        """Replace those of a file or a script. Each moves to the first line from its own that has a step."""
        where = os.path.abspath(where) if isinstance(where, str) else where
        text = self._text_of(where) if isinstance(where, str) else None
        self._breakpoints[where] = text, breakpoints
        try:
            sites = self._sites_in(where, text)
        except Error as error:
            sites, problem = [], str(error)
        else:
            problem = "no statement starts on this line or after it"
        for each in breakpoints:
            later = (site for site in sites if site.location.line >= each.line)
            site = min(later, key=lambda site: site.location.line, default=None)
            each.line, each.problem = (site.location.line, "") if site else (each.line, problem)
            try:
                if site:
                    self._test(each, site)
            except Error as error:
                each.problem = f"the condition is wrong: {error.message}"
        self._probes.set_tests({})
        for script in self._scripts.values():
            self._arm(script)

    def _sites_in(self, where: str | Script, text: str | None) -> list[Site]:
        if scripts := [script for script in self._scripts.values() if _is(script, where, text)]:
            return [site for script in scripts for site in script.sites]
        # The file may be a module that has yet to be imported.
        assert isinstance(where, str)
        if any(program.source.text == text for program in self._parts.libraries.values()):
            raise Error("this library code was loaded before the breakpoint was set; launch again")
        steps = steps_of(self._marked(read_file(where), where))
        return [Site(0, location, {}, leads) for each in steps.values() for location, leads in each]

    def _arm(self, script: Script) -> None:
        for where, (text, breakpoints) in self._breakpoints.items():
            if _is(script, where, text):
                script.path = where if isinstance(where, str) else script.path
                by_line: dict[int, Any] = {each.line: each for each in breakpoints if not each.problem}
                for site in script.sites:
                    if site.leads and site.location.line in by_line:
                        site.test = self._test(by_line[site.location.line], site)


def _is(script: Script, where: str | Script, text: str | None) -> bool:
    """A module that the host gave as text has no path, so any file with that text stands for it."""
    if isinstance(where, Script):
        return where is script
    if script.path:
        return os.path.realpath(script.path) == os.path.realpath(where)
    return text == script.source.text

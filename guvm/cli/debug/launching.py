"""From the arguments of `launch` to a context under a debugger."""

from __future__ import annotations

import io
import os
import sys
from argparse import Namespace
from contextlib import redirect_stderr
from functools import reduce
from importlib import import_module
from typing import Any

from attrs import frozen

from ...core.errors import ConfigError, SnapshotError, describe
from ...core.source import read_file
from ...host.context import Context
from ...host.machine import Machine
from ...host.snapshot import manifest_of
from ...host.tools.debugging import Client, Debugger, adjust, load_into
from ...host.tools.running import is_paused
from ..exporting import check_folder
from ..loading import limits_of, machine_for, mounts_of
from ..main import parse
from ..resume import read_state
from .protocol import Arguments

#: The options of `guvm run` that a debugged script cannot have, and why.
_REFUSED = {
    "save": "a state that holds the debugger's probes could not be resumed",
    "isolate": "the debugger runs the script in its own process",
}
#: What `adjust` can change in a context that a host has made.
_ADJUSTABLE = {"fuel", "timeout", "memory", "depth", "output", "engine", "mount", "export"}
_NO_FLAGS = {"command", "file", "arguments"}


@frozen
class Launch:
    debugger: Debugger
    stop_on_entry: bool
    #: The folder for the files that the script makes.
    export: str | None


def launch(arguments: Arguments, client: Client) -> Launch:
    program, snapshot, host = (arguments.get(name, str, "") for name in ("program", "snapshot", "host"))
    stop_on_entry = arguments.get("stopOnEntry", bool, bool(snapshot))
    library = not arguments.get("justMyCode", bool, True)
    options, given = _options(arguments)
    if not (program or snapshot or host):
        raise ConfigError("launch needs a `program`, or a `snapshot`")
    if folder := arguments.get("cwd", str, ""):
        try:
            os.chdir(folder)
        except (OSError, ValueError) as error:
            raise ConfigError(f"cannot work in {folder}: {getattr(error, 'strerror', error)}") from None
    if options.export is not None:
        check_folder(options.export)
    content = read_file(program) if program and not snapshot else b""
    state = read_state(snapshot) if snapshot else b""
    stdin = _input(path) if (path := arguments.get("stdin", str, "")) else None
    words = arguments.each("args", str)
    try:
        if host:
            context = _made_by(host, os.path.dirname(program or snapshot))
            if unused := sorted(given - _ADJUSTABLE):
                raise ConfigError(f"`{unused[0]}` cannot go with `host`, which assembles the machine itself")
            argv = [program, *words] if words else None
            adjust(context, limits_of(options), options.engine, stdin, mounts_of(options.mount or ()), argv)
            if snapshot:
                load_into(context, state)
        elif snapshot:
            manifest = manifest_of(state)
            if not options.config:  # As for `guvm resume`.
                options.plugin = [*manifest.added, *(options.plugin or ())]
            context = machine_for(options, "", manifest.machine).restore(state, stdin=stdin)
        else:
            context = machine_for(options, program).context(stdin=stdin, arguments=[program, *words])
        if snapshot and not is_paused(context):
            raise SnapshotError("it holds no paused program")
    except SnapshotError as error:
        raise SnapshotError(f"cannot open {snapshot}: {error.message}") from None
    if not (program or is_paused(context)):
        raise ConfigError("launch needs a `program`, or a `snapshot`, unless the host has started one")
    debugger = Debugger(context, client, library)
    if program and not snapshot:
        debugger.start(content, program)
    return Launch(debugger, stop_on_entry, options.export)


def _options(arguments: Arguments) -> tuple[Namespace, set[str]]:
    """Each flag of `guvm run` is an argument of the same name. Gives them parsed, and which were given."""
    words, given = [], set()
    for name in vars(parse(["run", "-"])).keys() - _NO_FLAGS:
        value = arguments.given.get(name, arguments.given.get(f"{name}s"))
        if value is None or value is False:
            continue
        if name in _REFUSED:
            raise ConfigError(f"launch cannot take `{name}`: {_REFUSED[name]}")
        given.add(name)
        flag = "--" + name.replace("_", "-")
        for item in value if type(value) is list else [value]:
            if type(item) not in (str, int, float, bool):
                raise ConfigError(f"`{name}` takes what {flag} does: text, a number or a list of those")
            words.append(flag if item is True else f"{flag}={item}")
    try:
        with redirect_stderr(complaint := io.StringIO()):
            return parse(["run", *words, "-"]), given
    except SystemExit:
        raise ConfigError(complaint.getvalue().rpartition("error: ")[2].strip()) from None


def _input(path: str) -> io.TextIOWrapper:
    try:
        return open(path, encoding="utf-8-sig", errors="replace")
    except (OSError, ValueError) as error:
        raise ConfigError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def _made_by(host: str, folder: str) -> Context:
    """The module may be in the working directory, or beside the program."""
    module, _, function = host.partition(":")
    if not (module and function):
        raise ConfigError(f"`host` must be module:function, not {host!r}")
    sys.path[:0] = [os.getcwd()]
    sys.path.append(os.path.abspath(folder))
    try:
        make: Any = reduce(getattr, function.split("."), import_module(module))
        made = make()
    except (Exception, SystemExit) as error:
        raise ConfigError(f"the host {host} failed: {describe(error)}") from error
    context = made.context() if isinstance(made, Machine) else made
    if not isinstance(context, Context):
        raise ConfigError(f"the host {host} must return a guvm.Context, not a {type(made).__name__}")
    return context

"""The command line's grammar, and how each way of ending becomes an exit status."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stderr
from importlib import import_module

from ..core.errors import Error
from ..version import VERSION
from .report import exit_status, report

_INTERRUPTED, _CLOSED_PIPE = 130, 141  # what shells report for SIGINT and SIGPIPE


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and give its exit status. With no `arguments`, it takes this process for its own."""
    if arguments is None:
        atexit.register(gc.freeze)  # Python's last collections would otherwise be a tenth of a short run.
    _use_utf8()
    try:
        options = parse(sys.argv[1:] if arguments is None else arguments)
        try:
            # Each command is a module, imported only when asked for.
            status: int = import_module(f".{options.command}", __package__).main(options)
        except Error as error:
            if isinstance(error.__cause__, BrokenPipeError):
                raise error.__cause__ from None
            report(error)
            return exit_status(error)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print("guvm: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit
        if isinstance(error, BrokenPipeError):
            return _CLOSED_PIPE
        print(f"guvm: cannot write the output: {error.strerror}", file=sys.stderr)
        return 1


def parse(words: Sequence[str]) -> argparse.Namespace:
    """For a command that runs a file, what follows `--` is the script's."""
    own, rest = list(words), []
    if "--" in own and own[0] in ("run", "trace", "repl"):
        own, rest = own[: own.index("--")], own[own.index("--") + 1 :]
    parser = _parser()
    try:
        with redirect_stderr(io.StringIO()) if rest else nullcontext():
            options = parser.parse_args(own)
    except SystemExit as stop:
        if not (rest and stop.code):
            raise
        options, rest = parser.parse_args([*own, "--", rest[0]]), rest[1:]  # The file may follow it too.
    options.arguments = rest
    return options


def _use_utf8() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:  # the parent closed it
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper) and name == "stdin":
            stream.reconfigure(encoding="utf-8-sig", errors="replace", newline=None)
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="guvm", description="Run and inspect programs for guvm's machines.")
    parser.add_argument(
        "--version", action="version", version=f"guvm {VERSION}", help="show the version and exit"
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    assembly = argparse.ArgumentParser(add_help=False)
    assembly.set_defaults(engine=None, fuel=None, timeout=None, memory=None, depth=None, output=None)
    add = assembly.add_argument
    add("--machine", metavar="NAME", help="the machine, where the file's extension does not say")
    add("--config", metavar="FILE", help="a TOML file to assemble the machine from; flags override it")
    add("--plugin", metavar="NAME", action="append", help="add a plugin's values and built-ins (repeatable)")
    add("--module", metavar="FILE", action="append", help="offer a script or a folder of them (repeatable)")
    add("--package", metavar="NAME", action="append", help="offer an installed package (repeatable)")
    add("--mount", metavar="DIR[:PATH]", action="append", help="let scripts read a folder (repeatable)")
    shared = argparse.ArgumentParser(add_help=False, parents=[assembly])
    add = shared.add_argument
    add("--engine", metavar="NAME", help="compiled (the default) or reference")
    add("--fuel", metavar="N", type=int, help="stop after this much fuel")
    add("--timeout", metavar="SECONDS", type=float, help="stop after this long")
    add("--memory", metavar="SIZE", help="bound the live values, as in 64MB (default 1GB)")
    add("--depth", metavar="N", type=int, help="bound the calls in progress (default 100000)")
    add("--output", metavar="SIZE", help="bound what the program prints")

    run = commands.add_parser("run", parents=[shared], help="run a program")
    resume = commands.add_parser("resume", parents=[shared], help="carry on from a saved state")
    resume.add_argument("state", metavar="STATE", help="a file that --save wrote")
    for command in (run, resume):
        command.add_argument("--save", metavar="STATE", help="when the fuel runs out, save the state here")
        command.add_argument("--export", metavar="DIR", help="write the files that the script made here")
        command.add_argument("--isolate", action="store_true", help="run in a confined worker process")

    check = commands.add_parser("check", parents=[assembly], help="find what is wrong with programs")
    check.add_argument("files", metavar="FILE", nargs="+", help="the programs; none of them runs")
    describe = commands.add_parser("describe", parents=[assembly], help="say what scripts can use")
    for command in (check, describe):
        command.add_argument("--input", metavar="NAME", action="append", help="a global that a host will set")

    dis = commands.add_parser("dis", parents=[assembly], help="list a program's instructions")
    forms = dis.add_mutually_exclusive_group()
    for form, meaning in (
        ("own", "the machine's own instructions (the default where it has any)"),
        ("core", "the core instructions, as assembly"),
        ("python", "the Python that the compiled engine generates"),
    ):
        forms.add_argument(f"--{form}", dest="form", action="store_const", const=form, help=meaning)

    trace = commands.add_parser("trace", parents=[shared], help="run a program and show each step")
    add = trace.add_argument
    add("--html", metavar="OUT", help="write the steps as one page to open in a browser")
    add("--steps", metavar="N", type=_count, default=10_000, help="stop after this many (default 10000)")
    add("--width", metavar="N", type=_count, default=500, help="cut each state to this length (default 500)")
    for command in (run, dis, trace):
        command.add_argument("file", metavar="FILE", help="the program; - reads standard input")

    repl = commands.add_parser("repl", parents=[shared], help="run entries one by one in one context")
    repl.add_argument("file", metavar="FILE", nargs="?", help="a program to run first")

    commands.add_parser("debug", help="serve an editor's debugger on standard input and output")

    plugins = commands.add_parser("plugins", help="list the installed plugins and their parts")
    plugins.add_argument("--json", action="store_true", help="write the list as JSON")
    return parser


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)

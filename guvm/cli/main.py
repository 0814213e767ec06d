"""The command line's grammar, and how each way of ending becomes an exit status."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ..core.errors import Error
from .report import exit_status, report

_INTERRUPTED, _CLOSED_PIPE = 130, 141  # what shells report for SIGINT and SIGPIPE


def main(arguments: Sequence[str] | None = None) -> int:
    _use_utf8()
    try:
        options = _parser().parse_args(arguments)
        try:
            # Each command is a module, imported only when asked for.
            status: int = import_module(f".{options.command}", __package__).main(options)
        except Error as error:
            if isinstance(error.__cause__, BrokenPipeError):
                raise error.__cause__ from None
            sys.stdout.flush()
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
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    shared = argparse.ArgumentParser(add_help=False)
    add = shared.add_argument
    add("--machine", metavar="NAME", help="the machine, where the file's extension does not say")
    add("--config", metavar="FILE", help="a TOML file to assemble the machine from; flags override it")
    add("--plugin", metavar="NAME", action="append", help="add a plugin's values and built-ins (repeatable)")
    add("--engine", metavar="NAME", help="compiled (the default) or reference")
    add("--fuel", metavar="N", type=int, help="stop after this much fuel")
    add("--timeout", metavar="SECONDS", type=float, help="stop after this long")
    add("--memory", metavar="SIZE", help="bound the live values, as in 64MB (default 1GB)")
    add("--depth", metavar="N", type=int, help="bound the calls in progress (default 100000)")
    add("--output", metavar="SIZE", help="bound what the program prints")

    run = commands.add_parser("run", parents=[shared], help="run a program")
    run.add_argument("file", metavar="FILE", help="the program; - reads standard input")
    resume = commands.add_parser("resume", parents=[shared], help="carry on from a saved state")
    resume.add_argument("state", metavar="STATE", help="a file that --save wrote")
    for command in (run, resume):
        command.add_argument("--save", metavar="STATE", help="when the fuel runs out, save the state here")
    return parser

"""What `run` and `resume` share: going on to the end or, with `--save`, until the fuel runs out."""

from __future__ import annotations

import io
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING, Any, Self, TextIO

from attrs import evolve

from ..core.errors import LimitError, SnapshotError, WorkerError
from ..host.context import Context
from ..host.machine import Machine
from ..host.tools import running
from ..host.tools.machines import script_modules
from .exporting import check_folder, export
from .report import report
from .saving import LineReader, check_target, replace_file

if TYPE_CHECKING:
    from ..pool.pool import Pool


class Runner:
    """Its `place`, a machine or a pool, makes the context, with its `stdin`. Its `tools` drive that."""

    def __init__(self, machine: Machine, options: Namespace, keep: Iterable[str | None]) -> None:
        """`keep` lists the files that the state must not replace."""
        save: str | None = options.save
        self._save, self._fuel = save, inf
        self._export: str | None = options.export
        if self._export is not None:
            check_folder(self._export)
        self.stdin: TextIO = sys.stdin
        if save is not None:
            check_target(save, [*keep, *(module.file for module in script_modules(machine))])
            with suppress(io.UnsupportedOperation):
                self.stdin = io.TextIOWrapper(LineReader(sys.stdin.fileno()), "utf-8-sig", "replace")
            if machine.limits.fuel is not None:
                # A limit would end the run inside a built-in that charges, where it cannot be saved.
                self._fuel = machine.limits.fuel
                machine = evolve(machine, limits=evolve(machine.limits, fuel=None))
        self.place: Machine | Pool = machine
        self.tools: Any = running
        if options.isolate:
            from ..pool import pool, tools

            self.place, self.tools = pool.Pool(machine, workers=1), tools

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not isinstance(self.place, Machine):
            self.place.close()

    def carry_on(self, context: Context) -> int:
        """Gives the exit status."""
        try:
            finished = self.tools.advance(context, self._fuel)
        finally:
            exported = self._export is None or _exported(context, self._export)
        if finished:
            return 0 if exported else 1
        assert self._save is not None  # the command line has no function to wait for
        sys.stdout.flush()  # if this output is lost, the old state must stay to make it again
        try:
            replace_file(self._save, context.snapshot())
        except (OSError, SnapshotError) as error:
            cause = error.strerror if isinstance(error, OSError) else error.message
            report(SnapshotError(f"out of fuel, and cannot save the state to {self._save}: {cause}"))
            return 1
        raise LimitError(f"out of fuel: paused after {self._fuel:,}, and saved to {self._save}", "fuel")


def _exported(context: Context, folder: str) -> bool:
    try:
        return export(context.files, folder)
    except WorkerError as error:  # What ended the worker is still to be reported.
        report(WorkerError(f"cannot export to {folder}: {error.message}"))
        return False

"""`guvm check`."""

from __future__ import annotations

import os
from argparse import Namespace

from ..core.errors import Error
from ..engines.display import printable
from ..host.machine import Machine
from ..host.tools.machines import check_sources, script_modules
from .loading import machine_for, read_program
from .report import exit_status, report


def main(options: Namespace) -> int:
    machines: dict[str, Machine] = {}  # by extension
    status = 0
    for path in options.files:
        try:
            content, name = read_program(path)
            extension = os.path.splitext(path)[1]
            if extension not in machines:
                check_sources(machine := machine_for(options, path))
                for module in script_modules(machine):
                    machine.compile(module.content, module.file)
                machines[extension] = machine
            errors = machines[extension].check(content, options.input or (), name=name)
        except Error as error:
            errors = [error]
        for each in errors:
            report(each)
            status = max(status, exit_status(each))
        if not errors:
            print(f"{printable(name)}: ok")
    return status

"""Probes change nothing that a program does, in any language, and a step back shows the same state."""

from io import StringIO

import pytest

import guvm
from guvm.host.tools.debugging import Debugger, Motion
from guvm.host.tools.machines import compile_with_marks
from guvm.host.tools.running import advance
from tests.snapshots import MACHINES, examples

MOST_STOPS = 25


class Stepper:
    """Steps in for a while, and then back as far as it came."""

    def __init__(self, machine, program, stdin):
        self.output, self.forward, self.backward = "", [], []
        self.debugger = Debugger(machine.context(stdin=stdin), self, library=False)
        self.debugger.stops_at = lambda error: False
        self.debugger.start(program.source.text.encode(), program.source.name)
        self.error = self.debugger.run(stop_on_entry=True)

    def state(self):
        stop = self.debugger.stop
        call = stop.stacks[stop.task][-1]
        values = self.debugger.variables(call) + self.debugger.globals(call)
        return stop.time, stop.locate(call), [(name, value.text()) for name, value in values]

    def stopped(self, stop):
        self.forward.append(self.state())
        if len(self.forward) == MOST_STOPS:
            for _ in range(3):
                self.debugger.move(Motion.BACK, stop.task)
                self.backward.append(self.state())
                if self.debugger.stop.time == 1:
                    break
        motion = Motion.IN if len(self.forward) < MOST_STOPS else Motion.CONTINUE
        self.debugger.move(motion, stop.task)

    def serve(self, wait):
        assert not wait

    def write(self, stream, text):
        self.output += text


@pytest.mark.parametrize("name", MACHINES)
def test_a_debugged_program_does_what_it_did(name):
    limits = guvm.Limits(fuel=3000)
    for program, stdin in [*examples(name)][:4]:
        machine = guvm.assemble(name, limits=limits)
        context = machine.context(stdin=stdin, stdout=(stdout := StringIO()))
        context.start(compile_with_marks(machine, program.source.text, program.source.name))
        try:
            advance(context)
            message = None
        except guvm.Error as error:
            message = error.message
        stepper = Stepper(guvm.assemble(name, limits=limits), program, stdin)
        assert stepper.forward and all(state in stepper.forward for state in stepper.backward)
        assert (stepper.output, stepper.error and stepper.error.message) == (stdout.getvalue(), message)
        assert stepper.debugger.context.fuel_used == context.fuel_used

"""Machines, programs, snapshots and errors in other processes, and the examples that show them."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

import guvm
import guvm_decimal
from tests.support import EXAMPLES


def example(name, *arguments):
    ran = subprocess.run(
        [sys.executable, EXAMPLES / name, *arguments], capture_output=True, text=True, timeout=300
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.strip()


def double(number):
    return 2 * number


def run(machine, program):
    return machine.context().run(program)


def resume(machine, snapshot):
    return machine.restore(snapshot).resume()


def test_a_worker_gets_the_whole_machine():
    machine = guvm.assemble(
        "mitscript",
        plugins=[guvm_decimal],
        functions={"double": double, "ask": guvm.external(arity=1)},
        limits=guvm.Limits(fuel=5000),
        truthiness="python",
        deny=["input"],
        globals={"base": 4},
    )
    program = machine.compile('i = 2000; while (i) { i = i - 1; } return "" + double(base) * 0.5;')
    context = machine.context()
    assert context.run(program) == "4.0"  # what the engine now keeps on the program must not travel
    context.start("return ask(base);")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(run, machine, program).result() == "4.0"
        assert pool.submit(resume, machine, context.snapshot()).result() == guvm.Waiting("ask", (4,))
        denied = pool.submit(run, machine, machine.compile("\ninput();", "rules.mit")).exception()
        endless = pool.submit(run, machine, "while (true) {}").exception()
    assert (type(denied), denied.line, denied.frames[0].file) == (guvm.ScriptError, 2, "rules.mit")
    assert (type(endless), endless.limit) == (guvm.LimitError, "fuel")


@pytest.mark.parametrize(
    ("first", "second", "verdict", "result"),
    [("manager", "finance", "no", "declined by finance"), ("finance", "manager", "yes", "paid 1200")],
)
def test_the_approval_example(tmp_path, first, second, verdict, result):
    state = tmp_path / "order.state"
    asked = example("approval.py", state, "submit", "1200")
    assert asked == "waiting for manager to approve 1200\nwaiting for finance to approve 1200"
    assert example("approval.py", state, "answer", first, "yes") == f"waiting for {second} to approve 1200"
    assert example("approval.py", state, "answer", second, verdict) == result
    assert not state.exists()


@pytest.mark.slow
def test_the_dask_example():
    pytest.importorskip("distributed")
    pytest.importorskip("tabulate")
    assert example("workers.py").splitlines() == [
        "of 200 inputs, 171 takes the most steps: 124",
        "one script, moved between 2 workers, finds:",
        "  steps    n",
        "-------  ---",
        "    124  171",
        "    121  129",
    ]

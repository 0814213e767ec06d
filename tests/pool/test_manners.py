"""Turns, sharing, and the lives of workers."""

import asyncio
import gc
import os
import subprocess
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from io import StringIO

import pytest

import guvm
from tests.support import ROOT, plugin_of

from .conftest import eventually, is_running, on_linux

pytestmark = on_linux


class Crowd:
    """Counts the scripts that are inside `meet` at once."""

    def __init__(self):
        self.inside, self.most, self.pair = [], 0, threading.Barrier(2)

    def meet(self):
        self.inside.append(1)
        self.pair.wait(30)
        time.sleep(0.05)
        self.most = max(self.most, len(self.inside))
        self.inside.pop()


def test_threads_take_turns_and_waiting_is_not_charged(pool):
    crowd, limits = Crowd(), guvm.Limits(seconds=5, memory="128MB")
    with ThreadPoolExecutor(8) as threads:
        results = threads.map(
            lambda n: pool.run("meet(); n", {"n": n}, functions={"meet": crowd.meet}, limits=limits), range(8)
        )
        assert list(results) == list(range(8))
    assert crowd.most == 2


def busy(pool, threads):
    """Take both turns. Gives what ends them."""
    inside, leave = threading.Barrier(3), threading.Event()
    for _ in range(2):
        threads.submit(pool.run, "hold()", functions={"hold": lambda: [inside.wait(30), leave.wait(30)]})
    inside.wait(30)
    return leave.set


def test_a_wait_longer_than_the_limit_and_one_that_is_interrupted(pool):
    with ThreadPoolExecutor(4) as threads, pool.context() as impatient:
        release = busy(pool, threads)
        patient = threads.submit(pool.run, "1", limits=guvm.Limits(seconds=0.2, memory="128MB"))
        stopped = threads.submit(impatient.run, "x = 1")
        time.sleep(0.6)
        impatient.interrupt()
        assert stopped.exception(30).limit == "interrupt" and not patient.done()
        release()
        assert patient.result(30) == 1 and "x" not in impatient.globals


def test_tasks_share_the_pool_and_wait_without_a_process(pool):
    async def double(n):
        await asyncio.sleep(0.001)
        return 2 * n + pool.run("0")  # A host function may use the pool while every turn is taken.

    async def one(n):
        with pool.context({"n": n}, functions={"double": double}) as context:
            return await context.run_async("await double(n)"), context.pid

    async def main():
        tasks = asyncio.gather(*map(one, range(30)))
        await asyncio.sleep(0)
        return pool.run("7"), await tasks  # This blocks the loop whose tasks have the turns.

    seven, results = asyncio.run(main())
    assert seven == 7 and [value for value, _ in results] == list(range(0, 60, 2))
    assert len({pid for _, pid in results}) <= 5


def test_more_contexts_than_workers_keep_their_states(pool):
    contexts = [pool.context({"n": n}) for n in range(3)]
    for context in contexts:
        context.run("n *= 2")
    assert [context.globals["n"] for context in contexts] == [0, 2, 4]
    assert len({context.pid for context in contexts} - {os.getpid()}) == 3
    for context in contexts:
        context.close()
    with pytest.raises(guvm.WorkerError, match="context is closed"):
        contexts[0].run("n")


def test_a_dropped_context_or_function_gives_its_worker_back(pool):
    context = pool.context({"secret": 1})
    first = context.pid
    with pytest.raises(guvm.ScriptError) as kept:
        context.run("1 / 0")
    del context
    function = pool.run("try: secret\nexcept NameError: secret = False\nlambda: (pid(), secret)")
    assert function() == (first, False) and pool.run("pid()") != first
    del function
    assert pool.run("pid()") == first and kept.value.line == 1


def test_a_context_has_every_member_of_its_own(pool):
    members = {name for name in vars(guvm.Context) if not name.startswith("_")}
    with pool.context() as context:
        assert isinstance(context, guvm.Context) and members <= vars(type(context)).keys()


def test_closures_callbacks_streams_and_files_stay_in_the_host(pool, tmp_path):
    (tmp_path / "in.txt").write_text("tea")
    seen, stdout = [], StringIO()
    functions = {"each": lambda f: [seen.append(f(n)) for n in range(2)], "ask": guvm.external()}
    source = (
        "each(lambda n: n + k)\nprint(input())\nopen('/out', 'w').write(open('/d/in.txt').read())\nask() + k"
    )
    with pool.context(
        {"k": 5}, functions=functions, stdin=StringIO("Ada\n"), stdout=stdout, files={"/d": tmp_path}
    ) as context:
        context.start(source)
        assert context.resume() == guvm.Waiting("ask", ())
        assert (seen, stdout.getvalue(), dict(context.files)) == ([5, 6], "Ada\n", {"/out": b"tea"})
        here = pool.machine.restore(context.snapshot(), functions=functions)
    here.reply(1)
    with pool.restore(here.snapshot(), functions=functions) as context:
        assert context.resume() == guvm.Done(6)


class Tracked(Exception):
    pass


def test_the_host_keeps_only_what_the_script_still_holds(pool):
    made = []

    def fail():
        made.append(weakref.ref(error := Tracked()))
        raise error

    with pool.context(functions={"fail": fail}) as context:
        context.run("for _ in range(500):\n    try: fail()\n    except Exception: pass")
        gc.collect()
        assert sum(each() is not None for each in made) < 250


def test_wrong_settings(pool):
    for make, message in [
        (lambda: guvm.Pool("python"), "takes a machine"),
        (lambda: guvm.Pool(pool.machine, workers=0), "1 or more"),
        (lambda: guvm.Pool(guvm.assemble("mitscript", plugins=[plugin_of(builtins=[])])), "'trial'.*pickled"),
        (lambda: pool.context(clock=3), "clock must be a function"),
        (lambda: pool.run("1", limits=3), "limits"),
    ]:
        with pytest.raises(guvm.ConfigError, match=message):
            make()


def test_closing_ends_runs_waits_and_workers(new_pool):
    pool, started = new_pool(), threading.Event()
    worker = pool.run("pid()")
    with ThreadPoolExecutor(2) as threads:
        running = threads.submit(pool.run, "start(); hang()", functions={"start": started.set})
        assert started.wait(30)
        waiting = threads.submit(pool.run, "1")
        pool.close()
        assert [str(each.exception(30)) for each in (running, waiting)] == ["the pool is closed"] * 2
    assert not os.path.exists(f"/proc/{worker}")
    with pytest.raises(guvm.WorkerError, match="closed"):
        pool.context()


HOST = """
import guvm, os, sys
from tests.pool import faults
assert "guvm.pool" not in sys.modules
pool = guvm.Pool(guvm.assemble("python", plugins=[faults]), workers=1)
pool.run("print(pid())")
"""


@pytest.mark.parametrize(
    "end", ["pool.run('die(); hang()', functions={'die': DIE})", pytest.param("", marks=pytest.mark.slow)]
)
def test_workers_end_with_a_host_that_has_no_main_guard(tmp_path, end):
    die = "lambda: __import__('threading').Timer(0.2, os.kill, (os.getpid(), 9)).start()"
    (script := tmp_path / "host.py").write_text(HOST + end.replace("DIE", die))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), os.environ.get("PYTHONPATH", "")])}
    ran = subprocess.run(
        [sys.executable, "-u", script], capture_output=True, text=True, env=environment, timeout=60
    )
    assert (ran.returncode, ran.stderr) == (-9 if end else 0, "")
    eventually(lambda: not is_running(int(ran.stdout)))


@pytest.mark.slow
def test_workers_that_are_ended_at_random_moments():
    command = [sys.executable, "-m", "tests.pool.ending", "1000", "0.03"]
    ran = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=600)
    assert ran.returncode == 0, ran.stderr

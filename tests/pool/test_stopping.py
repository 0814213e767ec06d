"""What one process cannot promise: each exception on the security page that a pool closes."""

import asyncio
import itertools
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import guvm
from guvm.pool.deadline import GRACE, Deadline

from .conftest import eventually, is_running, on_linux

pytestmark = on_linux
BRIEF = guvm.Limits(seconds=0.2, memory="128MB")


def stopped_by(action, *arguments):
    with pytest.raises(guvm.LimitError) as raised:
        action(*arguments)
    return raised.value.limit


def assert_lost(context):
    with pytest.raises(guvm.WorkerError, match="lost its state"):
        context.run("1")
    eventually(lambda: not is_running(context.pid))


def test_a_script_that_stops_in_time_keeps_its_context(pool):
    with pool.context(limits=BRIEF) as context:
        with pytest.raises(guvm.LimitError) as raised:
            context.run("x = 1\nwhile True: pass")
        assert (raised.value.limit, raised.value.line, context.run("x")) == ("time", 2, 1)


def test_a_call_that_cannot_be_interrupted_is_ended_and_no_other_context_is_lost(pool):
    with pool.context({"x": 1}) as other, pool.context(limits=BRIEF) as context:
        other.run("x += 1")
        with pytest.raises(guvm.LimitError, match=r"out of time: the limit is 0\.2 s"):
            context.run("hang()")
        assert_lost(context)
        assert (other.run("x"), pool.run("3")) == (2, 3)


def test_the_grace_is_counted_over_all_the_workers_turns(monkeypatch):
    monkeypatch.setattr("guvm.pool.deadline.monotonic", lambda: now)
    now, deadline = 100, Deadline(2)
    deadline.begin(1)
    assert deadline.end(since=100) == 102 + GRACE == 102.25
    assert deadline.end(since=110) == 110.25  # a slow host function is not the worker's fault
    now = 110.125
    deadline.spend(since=110)
    assert deadline.end(since=120) == 120.125
    now, deadline = 100, Deadline(None)
    deadline.begin(1)
    deadline.interrupt()
    assert deadline.loaded() and not deadline.loaded() and deadline.end(since=99) == 100.25


@pytest.mark.slow
@pytest.mark.parametrize("way", ["call", "resume", "run_async", "callback"])
def test_every_way_in_is_watched(pool, way):
    with pool.context(limits=BRIEF, functions={"apply": lambda f: f()}) as context:
        context.start("hang()") if way == "resume" else None
        action = {
            "call": lambda: context.call("hang"),
            "resume": context.resume,
            "run_async": lambda: asyncio.run(context.run_async("hang()")),
            "callback": lambda: context.run("apply(lambda: hang())"),
        }[way]
        assert stopped_by(action) == "time"
        assert_lost(context)


def test_an_interrupt_that_is_not_heeded(pool):
    with pool.context(functions={"stop": lambda: context.interrupt()}) as context:
        assert stopped_by(context.run, "hang('own stop')") == "interrupt"
        assert_lost(context)


@pytest.mark.slow
def test_a_cancellation_that_is_not_heeded(pool):
    async def main():
        with pool.context(functions={"stop": asyncio.current_task().cancel}) as context:
            with pytest.raises(asyncio.CancelledError):
                await context.run_async("hang('own stop')")
            assert_lost(context)

    asyncio.run(main())


def processor_seconds(pid):
    with open(f"/proc/{pid}/stat") as stat:
        return int(stat.read().rpartition(") ")[2].split()[11]) / os.sysconf("SC_CLK_TCK")


@pytest.mark.slow
def test_an_interrupt_ends_a_slow_match(pool):
    with pool.context() as context, ThreadPoolExecutor(1) as thread:
        context.run("import re\nslow = re.compile('(a|aa)+$')")
        before = processor_seconds(context.pid)
        matching = thread.submit(stopped_by, context.run, "slow.match('a' * 80 + '!')")
        eventually(lambda: processor_seconds(context.pid) > before + 0.6)  # Its brief first tries are over.
        context.interrupt()
        assert matching.result() == "interrupt"
        assert_lost(context)


def crafted_keys(count, bits):
    """Integers with different hashes that all lie on one probe sequence of a table with 2**bits slots."""
    keys, slot = [], 1
    for _ in range(count):  # They fill the sequence that a probe follows once its hash is used up.
        keys.append(slot)
        slot = (5 * slot + 1) % (1 << bits)
    return keys + [key + (1 << bits) for key in keys]


@pytest.mark.slow
def test_crafted_keys_cannot_outlast_the_deadline(pool):
    """The update is one call of CPython's, of several seconds, so the deadline falls early in it."""
    keys = crafted_keys(340_000, 20)
    tables = {"table": dict.fromkeys(keys[:340_000]), "more": dict.fromkeys(keys[340_000:370_000])}
    with pool.context(tables, limits=guvm.Limits(seconds=0.5)) as context:
        assert stopped_by(context.run, "table.update(more)") == "time"
        assert_lost(context)
    assert pool.run("1") == 1


@pytest.mark.slow
def test_loading_a_source_is_under_the_time_limit(pool):
    with pool.context(limits=guvm.Limits(seconds=0.01)) as context:
        assert stopped_by(context.run, "x = [1, f(2)]\n" * 60_000) == "time"
        assert_lost(context)


@pytest.mark.slow
def test_copying_a_result_out_is_under_the_time_limit(pool):
    rows = [[n] for n in range(600_000)]
    with pool.context({"rows": rows}, limits=guvm.Limits(seconds=0.01, memory="128MB")) as context:
        assert stopped_by(context.run, "rows") == "time"


@pytest.mark.slow
def test_a_script_does_not_wait_for_the_hosts_interpreter_lock(pool):
    started = threading.Event()
    with pool.context(functions={"start": started.set}) as context, ThreadPoolExecutor(1) as thread:
        spinning = thread.submit(stopped_by, context.run, "start()\nwhile True: pass")
        assert started.wait(30)
        time.sleep(0.1)
        before = processor_seconds(context.pid)
        sum(range(30_000_000))  # It holds the lock throughout.
        after = processor_seconds(context.pid)
        context.interrupt()
        assert spinning.result() == "interrupt" and after > before + 0.03


def test_the_hosts_own_time_ends_no_worker(pool):
    with pool.context(limits=BRIEF, functions={"slow": lambda: time.sleep(0.3 + GRACE)}) as context:
        assert stopped_by(context.run, "x = 1; slow(); x = 2") == "time"
        assert context.run("x") == 1


@pytest.mark.slow
def test_the_hosts_data_is_not_charged_to_the_script(pool):
    rows = [{"n": n} for n in range(150_000)]
    assert pool.run("len(rows)", {"rows": rows}, limits=guvm.Limits(seconds=0.1)) == 150_000


def test_time_is_counted_across_resumes_but_not_between_them(pool):
    with pool.context(limits=guvm.Limits(seconds=0.3), functions={"ask": guvm.external()}) as context:
        context.start("ask()\nwhile True: pass")
        assert context.resume() == guvm.Waiting("ask", ())
        time.sleep(0.35 + GRACE)
        context.reply(None)
        assert context.resume(fuel=10) == guvm.Paused()
        assert stopped_by(lambda: [context.resume(fuel=10_000) for _ in itertools.count()]) == "time"
        assert context.run("1") == 1


def test_a_fault_in_cpython_takes_only_its_context(pool):
    with pool.context() as context:
        with pytest.raises(guvm.WorkerError, match="died of signal 11"):
            context.run("crash()")
        assert_lost(context)
    assert pool.run("1") == 1


def test_the_system_caps_memory_that_nothing_counts(pool):
    assert "memory" in pool.confinement
    assert stopped_by(pool.run, "hoard(1000)") == "memory"
    with pool.context(limits=guvm.Limits(memory="8MB")) as context:  # The cap follows the context's limit.
        assert stopped_by(context.run, "hoard(400)") == "memory"


@pytest.mark.slow
def test_a_context_may_have_more_memory_than_its_machine(pool):
    assert pool.run("hoard(700); 1", limits=guvm.Limits(memory="1GB")) == 1


def test_a_worker_that_has_grown_is_replaced(pool):
    grown = pool.run("pid()")
    assert pool.run("hoard(100); pid()") == grown
    assert pool.run("pid()") != grown
    eventually(lambda: not is_running(grown))


def test_a_script_leaves_nothing_in_the_hosts_process(pool, monkeypatch):
    """No name of a script stays in its parser, and no value is freed on its stack."""
    monkeypatch.setattr("guvm.assembly.translation.Translator.translate", None)
    assert pool.run("chain = None\nfor _ in range(50_000): chain = [chain]\nlen(chain)") == 1


class JobTimeout(Exception):
    pass


def test_a_signal_handlers_exception_stops_the_script_and_keeps_the_context(pool):
    def ring(*_):
        raise JobTimeout

    def ring_soon():
        threading.Timer(0.2, signal.pthread_kill, (threading.get_ident(), signal.SIGUSR1)).start()

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals need the main thread")
    before = signal.signal(signal.SIGUSR1, ring)
    try:
        with pool.context(functions={"soon": ring_soon}) as context:
            with pytest.raises(JobTimeout):
                context.run("x = 1\ntry:\n    soon()\n    while True: pass\nexcept BaseException: x = 2")
            assert context.run("x") == 1
    finally:
        signal.signal(signal.SIGUSR1, before)


def test_a_worker_that_dies_while_its_script_awaits_the_host(pool):
    async def wait():
        os.kill(context.pid, signal.SIGKILL)
        await asyncio.Event().wait()

    with pool.context(functions={"wait": wait}, limits=guvm.Limits(memory="128MB")) as context:
        with pytest.raises(guvm.WorkerError, match="died of signal 9"):
            asyncio.run(context.run_async("await wait()"))
        assert_lost(context)

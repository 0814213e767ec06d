"""The tests of the host's API run twice: in this process and, among the slow tests, on a pool."""

import threading
from functools import partialmethod

import pytest

import guvm
from guvm.pool.context import PoolContext

#: They start processes of their own, or watch this one's collector, or are about the language and take long.
NOT_ON_A_POOL = {"test_agent_scripts", "test_feedback", "test_workers", "test_letting_go"}
_LIBRARY = "its plugin reads files outside its package, which a worker may not"
#: By test, why a pool cannot pass it.
ONLY_HERE = {
    "test_a_thousand_scripts_wait_beside_one_that_spins": "it would take a thousand processes",
    "test_time_between_resumes_is_free": "it replaces the engine's clock",
    "test_both_copies_keep_types_sharing_and_cycles": "it replaces the converter",
    "test_a_signal_handlers_exception_at_any_point_reaches_the_host": "half a message loses the context",
    "test_contexts_with_functions_of_their_own_share_compiled_code": "it measures this process's code",
    "test_sleepers_wake_in_order": "it starts nine machines",
    "test_the_pricing_example": "it is another program",
    "test_private_modules_are_for_the_library": _LIBRARY,
    "test_the_hosts_own_win_for_scripts_and_the_library_keeps_the_machines": _LIBRARY,
    "test_a_snapshot_opens_where_the_library_is_another": _LIBRARY,
}


def pytest_generate_tests(metafunc):
    folder, _, module = metafunc.module.__name__.rpartition(".")
    if folder == "tests.host" and module not in NOT_ON_A_POOL and metafunc.function.__name__ not in ONLY_HERE:
        places = [pytest.param("here"), pytest.param("pool", marks=[pytest.mark.slow])]
        metafunc.parametrize("runs_on", places, indirect=True)


def pytest_collection_modifyitems(items):
    """A pool does nothing that depends on the engine, and each of its tests starts a process."""

    def is_needless(given):
        return given.get("runs_on") == "pool" and given.get("engine") == "reference"

    items[:] = [
        item for item in items if not is_needless(getattr(getattr(item, "callspec", None), "params", {}))
    ]


@pytest.fixture(scope="module")
def pools():
    """By machine, the latest few."""
    yield (made := {})
    for pool in made.values():
        pool.close()


@pytest.fixture(autouse=True)
def runs_on(request, monkeypatch, pools):
    """On a pool, each machine's `context`, `run` and `restore` are those of a pool of its own."""
    if getattr(request, "param", "here") == "here":
        return
    while len(pools) > 6:
        pools.pop(next(iter(pools))).close()
    checking, lock, own = threading.local(), threading.Lock(), guvm.Machine.context

    def on_pool(machine, method, *arguments, **settings):
        with lock:
            pools[machine] = pools.pop(machine, None) or guvm.Pool(machine, workers=1)
        pools[machine]._shared.supervisor.turns.open_to_all()  # without starting a worker for each turn
        checking.now = method != "run" or bool(settings)
        try:
            return getattr(pools[machine], method)(*arguments, **settings)
        finally:
            checking.now = False

    def context(machine, *arguments, **settings):
        if getattr(checking, "now", False):  # A pool has its machine check the settings.
            checking.now = False
            return own(machine, *arguments, **settings)
        return on_pool(machine, "context", *arguments, **settings)

    def inside(_):
        pytest.skip("it looks inside the context, which is in another process")

    monkeypatch.setattr(PoolContext, "_run", property(inside), raising=False)
    monkeypatch.setattr(PoolContext, "_resumable", property(inside), raising=False)
    monkeypatch.setattr(guvm.Machine, "context", context)
    for method in ("run", "restore"):
        monkeypatch.setattr(guvm.Machine, method, partialmethod(on_pool, method))

import os
import time
from contextlib import ExitStack

import pytest

import guvm

from . import faults


def pool_of(workers=1, **options):
    return guvm.Pool(guvm.assemble("python", plugins=[faults], **options), workers=workers)


@pytest.fixture(scope="session")
def shared_pool():
    with pool_of(2, limits=guvm.Limits(seconds=60, memory="128MB")) as pool:
        yield pool


@pytest.fixture
def pool(shared_pool):
    """Starting a worker takes longer than most tests, so they share a pool, and give their own settings."""
    return shared_pool


@pytest.fixture
def new_pool():
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(pool_of(*arguments, **options))


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def is_running(pid):
    try:
        with open(f"/proc/{pid}/stat") as stat:
            return stat.read().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


on_linux = pytest.mark.skipif(not os.path.exists("/proc/self/stat"), reason="it looks at Linux's processes")

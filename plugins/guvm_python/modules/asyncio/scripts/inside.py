"""What `asyncio.events`, `asyncio.tasks` and their like hold: all of `asyncio`, and what its source needs."""

import asyncio

# A script that awaits at its top level has a loop too.
get_running_loop = _get_running_loop = asyncio.get_event_loop


def __getattr__(name):
    if name.startswith("__"):
        raise AttributeError(name)
    return getattr(asyncio, name)


def current_task(loop=None):
    return asyncio._current()


def _set_task_name(task, name):
    if name is not None:
        task.set_name(name)


def future_add_to_awaited_by(future, waiter, /):
    pass


future_discard_from_awaited_by = future_add_to_awaited_by


class _LoopBoundMixin:
    _loop = None

    def _get_loop(self):
        return asyncio.get_event_loop()

"""The script code of `hosts.py`."""

from __hidden__ import _is_awaitable, _run_awaitable


def call_for_host(function, /, *arguments, **keywords):
    result = function(*arguments, **keywords)
    return _run_awaitable(result) if _is_awaitable(result) else result

"""The script code of `hosts.py`."""

from __hidden__ import _copy, _is_awaitable, _record_fields, _run_awaitable, _store_field


def call_for_host(function, /, *arguments, **keywords):
    result = function(*arguments, **keywords)
    return _run_awaitable(result) if _is_awaitable(result) else result


class record:
    def __deepcopy__(self, memo):
        from copy import deepcopy

        made = _copy.remember(memo, self, self.__copy__())
        for name, value in _record_fields(self):
            _store_field(made, name, deepcopy(value, memo))
        return made

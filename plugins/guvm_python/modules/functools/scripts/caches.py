"""The script code of `caches.py`."""

from __hidden__ import _own


def miss_0(cache, function, key):
    _own.count_miss(cache)
    result = function()
    _own.remember(cache, key, result)
    return result


def miss_1(cache, function, key, a):
    _own.count_miss(cache)
    result = function(a)
    _own.remember(cache, key, result)
    return result


def miss_2(cache, function, key, a, b):
    _own.count_miss(cache)
    result = function(a, b)
    _own.remember(cache, key, result)
    return result


def miss_3(cache, function, key, a, b, c):
    _own.count_miss(cache)
    result = function(a, b, c)
    _own.remember(cache, key, result)
    return result


def miss_4(cache, function, key, a, b, c, d):
    _own.count_miss(cache)
    result = function(a, b, c, d)
    _own.remember(cache, key, result)
    return result


def miss(cache, function, key, arguments, keywords):
    _own.count_miss(cache)
    result = function(*arguments, **keywords)
    _own.remember(cache, key, result)
    return result


class _lru_cache_wrapper:
    def __reduce__(self):
        return self.__qualname__

    def __copy__(self):
        return self

    def __deepcopy__(self, memo):
        return self

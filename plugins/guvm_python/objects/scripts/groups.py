"""The script code of `groups.py`."""

from __hidden__ import (
    _copy_origin,
    _group_test,
    _has_origin,
    _is_exception_class,
    _is_type,
    _leaves,
    _matches_without_groups,
    _split_group,
    _subscripted,
)


class BaseExceptionGroup:
    def derive(self, excs, /):
        return BaseExceptionGroup(self.message, excs)

    def split(self, condition, /):
        return _split_group(self, _group_test(condition), True)

    def subgroup(self, condition, /):
        return _split_group(self, _group_test(condition), False)[0]

    @classmethod
    def __class_getitem__(cls, item, /):
        return _subscripted(cls, item)


def subscripted(cls, item):
    return type(list[int])(cls, item)


def group_test(condition):
    if callable(condition) and not _is_type(condition):
        return condition
    choices = condition if type(condition) is tuple else (condition,)
    if not all(_is_exception_class(choice) for choice in choices):
        raise TypeError("expected a function, exception type or tuple of exception types")
    return lambda exception: any(choice in type(exception).__mro__ for choice in choices)


def split_group(exception, test, wants_rest):
    if test(exception):
        return exception, None
    if not isinstance(exception, BaseExceptionGroup):
        return None, exception if wants_rest else None

    def part_with(members):
        if not members:
            return None
        part = exception.derive(members)
        if not isinstance(part, BaseExceptionGroup):
            raise TypeError("derive must return an instance of BaseExceptionGroup")
        _copy_origin(part, exception)
        notes = getattr(exception, "__notes__", None)
        if hasattr(notes, "__getitem__") and not isinstance(notes, dict):
            part.__notes__ = list(notes)
        return part

    pairs = [_split_group(member, test, wants_rest) for member in exception.exceptions]
    matched = part_with([match for match, _ in pairs if match is not None])
    return matched, part_with([rest for _, rest in pairs if rest is not None])


# What one `except*` takes of the first of the list, or `None`. The remainder is left there.
def take_matching(pending, wanted):
    exception = pending[0]
    if _matches_without_groups(exception, wanted):
        pending[0] = None
        return (
            exception if isinstance(exception, BaseExceptionGroup) else BaseExceptionGroup("", (exception,))
        )
    if not isinstance(exception, BaseExceptionGroup):
        return None
    pair = exception.split(wanted)
    if not isinstance(pair, tuple) or len(pair) < 2:
        raise TypeError(f"{type(exception).__name__}.split must return a 2-tuple")
    for part in pair[:2]:
        if part is not None and not isinstance(part, BaseException):
            raise TypeError(f"{type(exception).__name__}.split must return exceptions")
    if pair[0] is not None:
        pending[0] = pair[1]
    return pair[0]


def leaves(exception):
    if not isinstance(exception, BaseExceptionGroup):
        return [exception]
    return [leaf for member in exception.exceptions for leaf in _leaves(member)]


# What is to be raised after the last `except*`, or `None`.
def remaining_exception(original, pending):
    left = [exception for exception in [*pending[1:], pending[0]] if exception is not None]
    if not left or not isinstance(original, BaseExceptionGroup):
        return left[0] if left else None
    raised = [each for each in left if each is not pending[0] and not _has_origin(each, original)]
    again = [each for each in left if each is pending[0] or _has_origin(each, original)]
    kept = {id(leaf) for each in again for leaf in _leaves(each)}
    if kept:
        raised.append(_split_group(original, lambda exception: id(exception) in kept, False)[0])
    raised = [each for each in raised if each is not None]
    return BaseExceptionGroup("", raised) if len(raised) > 1 else raised[0] if raised else None

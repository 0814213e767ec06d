"""The script code of `python_315.py`."""

from __hidden__ import _caller_module, _freeze_dict, _frozen_entries, _new_sentinel, _subscripted


def frozendict(*sources, **keywords):
    return _freeze_dict(dict(*sources, **keywords))


class frozendict:  # noqa: F811
    def __getitem__(self, key, /):
        return _frozen_entries(self)[key]

    def __contains__(self, key, /):
        return key in _frozen_entries(self)

    def __len__(self, /):
        return len(_frozen_entries(self))

    def __iter__(self, /):
        return iter(_frozen_entries(self))

    def __reversed__(self, /):
        return reversed(_frozen_entries(self))

    def __eq__(self, other, /):
        return _frozen_entries(self).__eq__(_frozen_entries(other))

    def __hash__(self, /):
        return hash(frozenset(self.items()))

    def __or__(self, other, /):
        joined = _frozen_entries(self).__or__(_frozen_entries(other))
        return joined if joined is NotImplemented else _freeze_dict(joined)

    def __ror__(self, other, /):
        return _frozen_entries(self).__ror__(other)

    def __repr__(self, /):
        return f"frozendict({_frozen_entries(self)!r})" if self else "frozendict()"

    def __reduce__(self, /):
        return type(self), (dict(self),)

    def get(self, key, default=None, /):
        return _frozen_entries(self).get(key, default)

    def keys(self, /):
        return _frozen_entries(self).keys()

    def values(self, /):
        return _frozen_entries(self).values()

    def items(self, /):
        return _frozen_entries(self).items()

    def copy(self, /):
        return self

    @classmethod
    def fromkeys(cls, keys, value=None, /):
        return _freeze_dict(dict.fromkeys(keys, value))

    @classmethod
    def __class_getitem__(cls, item, /):
        return _subscripted(cls, item)


def sentinel(name, /, *, repr=None):
    return _new_sentinel(name, _caller_module(), name if repr is None else repr)


class sentinel:  # noqa: F811
    def __copy__(self, /):
        return self

    def __deepcopy__(self, memo, /):
        return self

    def __or__(self, other, /):
        return type(int | str)[self, other]

    def __ror__(self, other, /):
        return type(int | str)[other, self]

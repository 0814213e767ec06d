"""The script code of `partials.py`."""

from __hidden__ import _own


class partial:
    def __call__(self, /, *arguments, **keywords):
        return self.func(*self.args, *arguments, **{**self.keywords, **keywords})

    def __reduce__(self):
        return type(self), (self.func,), (self.func, self.args, self.keywords, self.__dict__ or None)

    def __setstate__(self, state):
        if not isinstance(state, tuple) or len(state) != 4:
            raise TypeError("invalid partial state")
        func, args, keywords, attributes = state
        if not (callable(func) and isinstance(args, tuple) and isinstance(keywords or {}, dict)):
            raise TypeError("invalid partial state")
        self.__dict__ = {} if attributes is None else attributes
        _own.set_parts(self, func, tuple(args), keywords if type(keywords) is dict else dict(keywords or ()))

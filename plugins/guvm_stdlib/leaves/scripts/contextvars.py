from __hidden__ import _own, _type_name

_NOTHING = object()


class _Missing:
    def __repr__(self):
        return "<Token.MISSING>"


class Token:
    MISSING = _Missing()
    __class_getitem__ = classmethod(type(list[int]))

    def __init__(self, context, var, old_value):
        self._context, self.var, self.old_value, self._used = context, var, old_value, False

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.var.reset(self)

    def __repr__(self):
        return f"<Token{' used' * self._used} var={self.var!r} at {id(self):#x}>"


class ContextVar:
    __class_getitem__ = classmethod(type(list[int]))

    def __init__(self, name, /, *, default=_NOTHING):
        if not isinstance(name, str):
            raise TypeError("context variable name must be a str")
        self.name, self._default = name, default

    def get(self, default=_NOTHING, /):
        value = _current()._values.get(self, self._default if default is _NOTHING else default)
        if value is _NOTHING:
            raise LookupError(self)
        return value

    def set(self, value, /):
        context = _current()
        token = Token(context, self, context._values.get(self, Token.MISSING))
        context._values[self] = value
        return token

    def reset(self, token, /):
        if not isinstance(token, Token):
            raise TypeError(f"expected an instance of Token, got {token!r}")
        if token._used:
            raise RuntimeError(f"{token!r} has already been used once")
        if token.var is not self or token._context is not _current():
            maker = "by a different ContextVar" if token.var is not self else "in a different Context"
            raise ValueError(f"{token!r} was created {maker}")
        token._used = True
        if token.old_value is Token.MISSING:
            token._context._values.pop(self, None)
        else:
            token._context._values[self] = token.old_value

    def __repr__(self):
        default = "" if self._default is _NOTHING else f" default={self._default!r}"
        return f"<ContextVar name={self.name!r}{default} at {id(self):#x}>"


def _checked(var):
    if not isinstance(var, ContextVar):
        raise TypeError(f"a ContextVar key was expected, got {_type_name(var)}")
    return var


class Context:
    def __init__(self):
        self._values, self._entered = {}, False

    def run(self, callable, /, *arguments, **keywords):
        if self._entered:
            raise RuntimeError(f"cannot enter context: {self!r} is already entered")
        self._entered = True
        try:
            return self._share(callable, *arguments, **keywords)
        finally:
            self._entered = False

    def _share(self, callable, /, *arguments, **keywords):
        """For a task of `asyncio`, which stays inside while other tasks run."""
        _own.entered().append(self)
        try:
            return callable(*arguments, **keywords)
        finally:
            _own.entered().pop()

    def copy(self):
        made = Context()
        made._values.update(self._values)
        return made

    def get(self, var, default=None, /):
        return self._values.get(_checked(var), default)

    def keys(self):
        return self._values.copy().keys()

    def values(self):
        return self._values.copy().values()

    def items(self):
        return self._values.copy().items()

    def __getitem__(self, var):
        return self._values[_checked(var)]

    def __contains__(self, var):
        return _checked(var) in self._values

    def __iter__(self):
        return iter(self.keys())

    def __len__(self):
        return len(self._values)

    def __eq__(self, other):
        return self._values == other._values if isinstance(other, Context) else NotImplemented


_outermost = Context()


def _current():
    entered = _own.entered()
    return entered[-1] if entered else _outermost


def copy_context():
    return _current().copy()

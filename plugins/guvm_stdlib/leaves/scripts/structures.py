"""Few scripts use more than one of these, so each is made when it is first asked for."""

from __hidden__ import _FLOAT, _HASH, _HEXVERSION, _VERSION

#: By name: the module, the fields that are items too, and the others.
_FIELDS = {
    "struct_time": (
        "time",
        "tm_year tm_mon tm_mday tm_hour tm_min tm_sec tm_wday tm_yday tm_isdst",
        "tm_zone tm_gmtoff",
    ),
    "stat_result": (
        "os",
        "st_mode st_ino st_dev st_nlink st_uid st_gid st_size _st_atime _st_mtime _st_ctime",
        "st_atime st_mtime st_ctime st_atime_ns st_mtime_ns st_ctime_ns st_blksize st_blocks st_rdev",
    ),
    "terminal_size": ("os", "columns lines", ""),
    "uname_result": ("posix", "sysname nodename release version machine", ""),
    "version_info": ("sys", "major minor micro releaselevel serial", ""),
    "float_info": (
        "sys",
        "max max_exp max_10_exp min min_exp min_10_exp dig mant_dig epsilon radix rounds",
        "",
    ),
    "int_info": ("sys", "bits_per_digit sizeof_digit default_max_str_digits str_digits_check_threshold", ""),
    "hash_info": ("sys", "width modulus inf nan imag algorithm hash_bits seed_bits cutoff", ""),
    "flags": (
        "sys",
        "debug inspect interactive optimize dont_write_bytecode no_user_site no_site ignore_environment "
        "verbose bytes_warning quiet hash_randomization isolated dev_mode utf8_mode warn_default_encoding "
        "safe_path int_max_str_digits",
        "gil thread_inherit_context context_aware_warnings",
    ),
}
#: Those of `sys` are each the only instance of its class.
_VALUES = {
    "version_info": _VERSION,
    "float_info": _FLOAT,
    "int_info": (30, 4, 4300, 640),
    "hash_info": _HASH,
    "flags": (0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0, False, 1, 0, True, 4300, 1, 0, 0),
}


def _item(index):
    return property(lambda self: self[index])


def _other(index):
    return property(lambda self: self._others[index])


def _new(cls, sequence, dict=None):
    values, count = tuple(sequence), cls.n_sequence_fields
    if not count <= len(values) <= cls.n_fields:
        bound = f"at least {count}" if len(values) < count else f"at most {cls.n_fields}"
        title = f"{cls.__module__}.{cls.__name__}"
        raise TypeError(f"{title}() takes an {bound}-sequence ({len(values)}-sequence given)")
    self = tuple.__new__(cls, values[:count])
    self._others = values[count:]
    if len(values) < cls.n_fields:
        self._others += tuple([(dict or {}).get(name) for name in cls._names[len(values) :]])
    return self


def _repr(self):
    fields = ", ".join([f"{name.lstrip('_')}={value!r}" for name, value in zip(self._names, self)])
    return f"{type(self).__module__}.{type(self).__name__}({fields})"


def _reduce(self):
    return type(self), (tuple(self), dict(zip(self._names[len(self) :], self._others)))


def _structure(name):
    module, items, others = _FIELDS[name]
    items, others = tuple(items.split()), tuple(others.split())
    body = {"__module__": module, "__new__": _new, "__repr__": _repr, "__reduce__": _reduce}
    body.update(_names=items + others, __match_args__=items)
    body.update(n_sequence_fields=len(items), n_fields=len(items + others), n_unnamed_fields=0)
    body.update({field: _item(index) for index, field in enumerate(items)})
    body.update({field: _other(index) for index, field in enumerate(others)})
    cls = type(name, (tuple,), body)
    return cls(_VALUES[name]) if name in _VALUES else cls


def _implementation():
    from _structures import version_info

    class SimpleNamespace:
        __module__, __qualname__ = "types", "SimpleNamespace"
        __showing = set()  # noqa: RUF012

        def __init__(self, fields=(), /, **named):
            for name, value in dict(fields, **named).items():
                object.__setattr__(self, name, value)

        def __repr__(self):
            title = "namespace" if type(self) is SimpleNamespace else type(self).__name__
            if id(self) in self.__showing:
                return f"{title}(...)"
            self.__showing.add(id(self))
            try:
                return f"{title}({', '.join([f'{name}={value!r}' for name, value in vars(self).items()])})"
            finally:
                self.__showing.discard(id(self))

        def __eq__(self, other):
            return vars(self) == vars(other) if isinstance(other, SimpleNamespace) else NotImplemented

        def __reduce__(self):
            return type(self), (), vars(self)

        def __replace__(self, /, **changes):
            return type(self)(**(vars(self) | changes))

    return SimpleNamespace(name="cpython", cache_tag=None, version=version_info, hexversion=_HEXVERSION)


def __getattr__(name):
    import _structures

    if name != "implementation" and name not in _FIELDS:
        raise AttributeError(name)
    made = _implementation() if name == "implementation" else _structure(name)
    setattr(_structures, name, made)
    return made

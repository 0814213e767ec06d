"""What `inspect` takes from `dis`. There is no bytecode."""

_NAMES = """OPTIMIZED NEWLOCALS VARARGS VARKEYWORDS NESTED GENERATOR NOFREE COROUTINE ITERABLE_COROUTINE
ASYNC_GENERATOR"""
COMPILER_FLAG_NAMES = {1 << bit: name for bit, name in enumerate(_NAMES.split())}


class Positions(tuple):
    def __new__(cls, lineno=None, end_lineno=None, col_offset=None, end_col_offset=None):
        self = tuple.__new__(cls, (lineno, end_lineno, col_offset, end_col_offset))
        self.lineno, self.end_lineno, self.col_offset, self.end_col_offset = self
        return self


def __getattr__(name):
    raise AttributeError(f"module 'dis' has no attribute {name!r}: guvm leaves out bytecode")

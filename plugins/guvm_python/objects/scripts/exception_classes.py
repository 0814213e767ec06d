"""The script code of `exception_classes.py`."""

from __hidden__ import _check_initialized, _special, _type_name


def initialize(instance, arguments, keywords):
    _check_initialized(_special(instance, "__init__")(*arguments, **keywords))
    return instance


def copy_buffer(value):
    return bytes(memoryview(value))


class BaseException:
    def add_note(self, note, /):
        if not isinstance(note, str):
            raise TypeError(f"note must be a str, not {_type_name(note)!r}")
        if not hasattr(self, "__notes__"):
            self.__notes__ = []
        if not isinstance(notes := self.__notes__, list):
            raise TypeError("Cannot add note: __notes__ is not a list")
        list.append(notes, note)

    def __setstate__(self, state, /):
        if state is not None:
            if not isinstance(state, dict):
                raise TypeError("state is not a dictionary")
            for name, value in list(state.items()):
                setattr(self, name, value)

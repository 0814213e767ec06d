"""`_abc`, on which the standard `abc` builds `ABCMeta`.

An abstract class has the private entry `<abc>`: a list of the classes that are registered with it, its
answers so far by class, and the count of registrations in the context when it gave those.
"""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Function, Handle

from ..builtins.classes import may_pretend
from ..extend import FREE, METERED, Table, pay_items
from ..objects.fields import read_field
from ..objects.model import MISSING, Class, as_type, type_of
from ..objects.tables import assign_in_class, living

TABLE = Table("_abc")
_SCRIPTS = TABLE.scripts(__name__)
_MOST_ANSWERS = 1024  # they keep their classes alive
#: By the flags that `collections.abc` gives a class: the patterns of `match` that fit it.
_PATTERNS = {1 << 5: "sequence", 1 << 6: "mapping"}


def _load(count: Any) -> list[int]:
    return [int.__int__(count) % (1 << 60)]


_REGISTERED = TABLE.state("registrations", lambda: [0], save=lambda state: state[0], load=_load)


@TABLE.function(FREE, calls=False)
def get_cache_token(handle: Handle) -> int:
    return int(handle.state(_REGISTERED)[0])


def _entry(handle: Handle, cls: Any) -> list[Any]:
    entry = cls.lookup.get("<abc>") if type(cls) is Class else None
    if type(entry) is not list or [*map(type, entry)] != [list, dict, int]:
        raise TypeError("expected a class whose metaclass is ABCMeta")
    if entry[2] != (count := handle.state(_REGISTERED)[0]):
        entry[1:] = {}, count
    return entry


def _marked(value: Any) -> Any:
    """Whether it is abstract; `MISSING` if finding out may run script code."""
    if type(value) is Function:
        mark = read_field(getattr(value, "attributes", {}), "__isabstractmethod__")
        return False if mark is MISSING else mark if type(mark) is bool else MISSING
    kind = type_of(value)
    is_plain = not kind.has_dict and not kind.own and type(kind) is not Class
    return False if is_plain and "__isabstractmethod__" not in kind.lookup else MISSING


@TABLE.function(METERED, "_abc_init")
def _init(handle: Handle, cls: Any, /) -> Any:
    if type(cls) is not Class:
        raise TypeError("expected a class")
    assign_in_class(handle, cls, "<abc>", [[], {}, 0])
    if type(flags := cls.attributes.get("__abc_tpflags__")) is int:
        assign_in_class(handle, cls, "__abc_tpflags__", MISSING)
        if flags & 96 == 96:
            raise TypeError("__abc_tpflags__ cannot be both Py_TPFLAGS_SEQUENCE and Py_TPFLAGS_MAPPING")
        if flags & 96:
            assign_in_class(handle, cls, "<pattern>", _PATTERNS[flags & 96])
    inherited = [base.attributes.get("__abstractmethods__") for base in cls.bases]
    names = {name for each in inherited if type(each) is frozenset for name in each if type(name) is str}
    names = {name for name in (*cls.attributes, *names) if name[:1] != "<" and name in cls.lookup}
    pay_items(handle, 16 * len(names))
    marks = {name: _marked(cls.lookup[name]) for name in sorted(names)}
    doubtful = [(name, cls.lookup[name]) for name, mark in marks.items() if mark is MISSING]
    abstract = [name for name, mark in marks.items() if mark is True]
    if doubtful:
        return handle.tail_call(_SCRIPTS["finish"], cls, abstract, doubtful)
    return assign_in_class(handle, cls, "__abstractmethods__", frozenset(abstract))


@TABLE.hidden(METERED, calls=False)
def enter(handle: Handle, cls: Any, subclass: Any) -> None:
    _entry(handle, cls)[0].append(subclass)
    handle.state(_REGISTERED)[0] += 1
    if type(subclass) is Class and (pattern := cls.lookup.get("<pattern>")):
        for kind in [subclass, *living(subclass.subclasses)]:
            if type(kind) is Class and kind.lookup.get("<pattern>") is not pattern:
                assign_in_class(handle, kind, "<pattern>", pattern)


TABLE.hidden(FREE, "registered", calls=False)(lambda handle, cls: _entry(handle, cls)[0])


@TABLE.hidden(FREE, calls=False)
def remember(handle: Handle, cls: Any, subclass: Any, answer: Any) -> bool:
    answers = _entry(handle, cls)[1]
    if len(answers) >= _MOST_ANSWERS:
        answers.clear()
    if as_type(subclass):
        answers[subclass] = answer is True
    return answer is True


@TABLE.function(FREE, "_abc_subclasscheck")
def _subclass_check(handle: Handle, cls: Any, subclass: Any, /) -> Any:
    if as_type(subclass) is None:
        raise TypeError("issubclass() arg 1 must be a class")
    answer = _entry(handle, cls)[1].get(subclass)
    return handle.tail_call(_SCRIPTS["check_subclass"], cls, subclass) if answer is None else answer is True


@TABLE.function(FREE, "_abc_instancecheck")
def _instance_check(handle: Handle, cls: Any, instance: Any, /) -> Any:
    kind = type_of(instance)
    answer = None if may_pretend(kind) else _entry(handle, cls)[1].get(kind.value)
    return handle.tail_call(_SCRIPTS["check_instance"], cls, instance) if answer is None else answer is True


TABLE.function(METERED, "_reset_registry", calls=False)(lambda handle, cls, /: _entry(handle, cls)[0].clear())
TABLE.function(FREE, "_reset_caches", calls=False)(lambda handle, cls, /: _entry(handle, cls)[1].clear())


def exports() -> Exports:
    return TABLE.exports()

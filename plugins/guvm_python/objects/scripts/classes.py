"""The script code of `classes.py`."""

from __hidden__ import _check_class_cell, _choose_metaclass, _is_type, _reorder, _special, _type_name


def plan_class(name, written, keywords):
    bases, changed = [], False
    for base in written:
        if _is_type(base) or not hasattr(base, "__mro_entries__"):
            bases.append(base)
            continue
        entries, changed = base.__mro_entries__(written), True
        if not isinstance(entries, tuple):
            raise TypeError("__mro_entries__ must return a tuple")
        bases += entries
    bases = tuple(bases) if changed else written
    meta = _choose_metaclass([keywords.pop("metaclass")] if "metaclass" in keywords else [], bases)
    namespace = meta.__prepare__(name, bases, **keywords) if hasattr(meta, "__prepare__") else {}
    if _special(namespace, "__getitem__") is None:
        title = meta.__name__ if _is_type(meta) else "<metaclass>"
        raise TypeError(f"{title}.__prepare__() must return a mapping, not {_type_name(namespace)}")
    return [meta, bases, namespace, keywords]


def build_by_metaclass(name, written, meta, bases, namespace, keywords, cell):
    if cell is not None:
        namespace["__classcell__"] = cell
    if written is not bases:
        namespace["__orig_bases__"] = written
    cls = meta(name, bases, namespace, **keywords)
    _check_class_cell(cell, name, cls)
    return cls


def new_by_metaclass(meta, arguments, keywords):
    return meta.__new__(meta, *arguments, **keywords)


def announce_class(cls, orders, named, wraps, keywords, finish):
    if orders:
        _reorder(cls, tuple(_special(cls, "mro")()))
    for name, value in named:
        try:
            _special(value, "__set_name__")(cls, name)
        except BaseException as error:
            note = (
                f"Error calling __set_name__ on {_type_name(value)!r} instance {name!r} in {cls.__name__!r}"
            )
            if wraps:
                raise RuntimeError(note) from error
            error.add_note(note)
            raise
    super(cls, cls).__init_subclass__(**keywords)
    return cls if finish is None else finish(cls)

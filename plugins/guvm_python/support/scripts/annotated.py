"""The script code of `annotated.py`."""

from __hidden__ import _call_annotate, _keep_annotations, _type_name


def call_annotate(function):
    found = function(1) if callable(function) else {}
    if not isinstance(found, dict):
        raise TypeError(f"__annotate__ returned non-dict of type {_type_name(found)!r}")
    return found


def evaluate_class_annotations(cls, function):
    return _keep_annotations(cls, _call_annotate(function))


def set_module_annotations(module, *given):
    if given:
        vars(module)["__annotations__"] = given[0]
    elif vars(module).pop("__annotations__", module) is module:
        raise AttributeError("__annotations__")


def module_annotations(module):
    table = module.__dict__
    if "__annotations__" not in table:
        table["__annotations__"] = _call_annotate(table.get("__annotate__"))
    return table["__annotations__"]


def make_type_parameter(kind, name, bound, default):
    import _typing

    return _typing.__parameter__(kind, name, bound, default)


def make_type_alias(name, module, parameters, value):
    import _typing

    return _typing.__alias__(name, module, parameters, value)


def with_generic_base(bases, parameters):
    import _typing

    return (*bases, _typing.__generic__(parameters))


def make_template(parts):
    import _templates as module

    return module.Template(*[module.Interpolation(*part) if type(part) is tuple else part for part in parts])

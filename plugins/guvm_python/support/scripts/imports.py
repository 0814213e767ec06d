"""The script code of `imports.py`."""

from __hidden__ import (
    _absolute_name,
    _import_dotted,
    _is_listed,
    _is_module,
    _no_member,
    _no_module,
    _other_finders,
    _own,
    _run_module,
    _sys_modules,
    _type_name,
)

__all__ = ["__import__"]


def import_inner(outer, name, attribute, importer):
    modules = _sys_modules()
    if modules.get(name, modules) is None:
        raise ModuleNotFoundError(f"import of {name} halted; None in sys.modules", name=name)
    if name == "__main__" and name in modules:  # It is there once anything has asked for `sys.modules`.
        return modules[name]
    package = None
    if outer:
        there = name in modules
        package = _import_dotted(outer, importer)
        if name in modules and not there:  # The package's own source has imported it.
            return _import_dotted(name, importer)
    earlier, module = modules.get(name), None
    try:
        module = _run_module(name, importer)
    finally:
        if module is not None and _is_listed(name, importer):
            module = modules.get(name, module)  # Its source may have put another value in its place.
        elif earlier is None:
            modules.pop(name, None)
        else:
            modules[name] = earlier
    if module is None:
        module = _own.import_by_finder(name, package, importer)
    if outer:
        try:
            setattr(package, attribute, module)
        except AttributeError:
            pass
    return module


def import_by_finder(name, package, importer):
    path = getattr(package, "__path__", None)
    for finder in _other_finders() if package is None or path is not None else ():
        spec = finder.find_spec(name, path, None) if hasattr(finder, "find_spec") else None
        if spec is not None:
            from importlib.util import module_from_spec

            modules = _sys_modules()
            modules[name] = module = module_from_spec(spec)
            try:
                if spec.loader is not None:
                    spec.loader.exec_module(module)
            except BaseException:
                modules.pop(name, None)
                raise
            return modules[name]
    _no_module(name, importer, path is not None)


def import_relative(name, level, variables, importer):
    # `variables` is the importing module, or a mapping of globals.
    if _is_module(variables):
        package = getattr(variables, "__package__", None)
    else:
        package = variables.get("__package__")
        if package is None:
            package = variables.get("__name__", "")
            package = package if "__path__" in variables else package.rpartition(".")[0]
    return _import_dotted(_absolute_name(name, level, package), importer)


def import_member(module, name, importer):
    try:
        return getattr(module, name)
    except AttributeError:
        pass
    title = getattr(module, "__name__", "<unknown module name>")
    whole = f"{title}.{name}"
    if whole in _sys_modules() or hasattr(module, "__path__") or whole == "collections.abc":
        try:
            return _import_dotted(whole, importer)
        except ModuleNotFoundError as error:
            if error.name != whole or not error.msg.startswith("No module named"):
                raise
    _no_member(module, title, name, getattr(module, "__file__", None))


def import_each(module, names, importer, target):
    if names is None:
        names = getattr(module, "__all__", None)
    if names is None:
        names = [name for name in vars(module) if not name.startswith("_")]
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"Item in {module.__name__}.__all__ must be str, not {_type_name(name)}")
        try:
            value = _own.import_member(module, name, importer)
        except ImportError as error:
            if error.name != module.__name__:
                raise
            value = getattr(module, name)
        if _is_module(target):
            setattr(target, name, value)
        else:
            target[name] = value


def __import__(name, globals=None, locals=None, fromlist=(), level=0):
    # Whoever calls it imports as a script does, since a library may be given the name by a script.
    if not isinstance(name, str):
        raise TypeError("module name must be a string")
    if level < 0 or not (name or level):
        raise ValueError("level must be >= 0" if level else "Empty module name")
    module = _own.import_relative(name, level, globals or {}, "") if level else _import_dotted(name, "")
    if not fromlist:
        top = name.partition(".")[0]
        return _own.import_relative(top, level, globals, "") if level else _import_dotted(top, "")
    for member in fromlist if hasattr(module, "__path__") else ():
        for each in getattr(module, "__all__", ()) if member == "*" else [member]:
            try:
                _own.import_member(module, each, "")
            except ImportError as error:
                if error.name != module.__name__:
                    raise
    return module

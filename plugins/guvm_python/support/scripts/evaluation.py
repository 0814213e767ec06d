"""The script code of `evaluation.py`."""

from __hidden__ import _builtins_of, _compile_in, _locals_in, _special, _type_name


def run_code(function):
    function()


def names_in(scope):
    return sorted(_locals_in(scope).keys())


def compile_from_path(scope, path, source, *rest):
    if (method := _special(path, "__fspath__")) is not None:
        path = method()
    if not isinstance(path, (str, bytes)):
        raise TypeError(f"expected str, bytes or os.PathLike object, not {_type_name(path)}")
    return _compile_in(scope, source, path if isinstance(path, str) else path.decode(), *rest)


def parse_tree(text, file, mode):
    import _ast

    return _ast.__parse__(text, file, mode)


# A tree is written out and read again, so its code has the lines of that text.
def compile_tree(scope, tree, file, mode, *rest):
    import ast

    wanted = {"exec": "Module", "eval": "Expression", "single": "Interactive"}[mode]
    if not isinstance(tree, getattr(ast, wanted)):
        raise TypeError(f"expected {wanted} node, got {_type_name(tree)}")
    return _compile_in(scope, ast.unparse(tree) + "\n", file, mode, *rest)


# What a statement that is an expression does in the mode `single`.
def display(value):
    if value is not None:
        print(repr(value))
        _builtins_of({})["_"] = value

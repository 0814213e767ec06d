"""`compile`, `eval` and `exec`. The text is lowered as any script is, but finds its globals in a mapping."""

from __future__ import annotations

from typing import Any, NamedTuple

from guvm import SourceError
from guvm.plugin import Bound, Builtin, Failure, Handle

from ..lowering.parsing import InvalidText, decode
from ..objects.code_objects import Code, function_from, lowered
from ..objects.costs import FREE, METERED
from ..objects.errors import failure, left_out, new_exception
from ..objects.frames import caller, globals_of, locals_of
from ..objects.live_dicts import builtins_dict
from ..objects.model import MISSING, type_name, type_of
from ..objects.protocols import index_of, truth
from ..objects.types import BUILTINS
from ..values.buffers import bytes_of, is_bytes_like

_SCRIPTS = BUILTINS.scripts(__name__)

#: Flags of `compile`.
_ONLY_TREE, _TYPE_COMMENTS, _TOP_LEVEL_AWAIT, _ANNOTATIONS = 0x400, 0x1000, 0x2000, 0x1000000
#: With the other features of `__future__`, which are always in force, and flags that change nothing here.
_KNOWN_FLAGS = _ONLY_TREE | _TYPE_COMMENTS | _TOP_LEVEL_AWAIT | 0x1FE0000 | 0x10 | 0x200 | 0x4000 | 0x8000

_SYNTAX_ERRORS = {kind.__name__: kind for kind in (SyntaxError, IndentationError, TabError)}


class Scope(NamedTuple):
    """What is around a call."""

    #: The mapping of the globals, or the name of their module.
    owner: Any
    locals: Any
    #: Whether its source imports `annotations` from `__future__`.
    future: bool


def syntax_error(error: SourceError) -> Failure:
    """The script's own exception for text that is refused."""
    prefix, _, rest = error.message.partition(": ")
    kind, message = (
        (_SYNTAX_ERRORS[prefix], rest) if prefix in _SYNTAX_ERRORS else (SyntaxError, error.message)
    )
    exception = new_exception(kind, message)
    exception.fields["msg"] = message
    if place := error.location:
        end = error.end if type(error) is InvalidText else None
        details = (
            place.file,
            place.line,
            place.column,
            place.text + "\n",
            *(end or (place.line, place.column)),
        )
        exception.args = (message, details)
        names = ("filename", "lineno", "offset", "text", "end_lineno", "end_offset")
        exception.fields.update(zip(names, details, strict=True))
    return failure(exception)


def text_of(handle: Handle, source: Any, function: str, file: str = "<string>") -> str:
    if isinstance(source, str):
        return str.__str__(source)
    if not is_bytes_like(source):
        accepted = "AST" if function == "compile" else "code"
        raise TypeError(f"{function}() arg 1 must be a string, bytes or {accepted} object")
    try:
        return decode(bytes_of(handle, source), file)
    except SourceError as error:
        raise syntax_error(error) from None


def _code(handle: Handle, text: str, file: str, mode: str) -> Code:
    try:
        return Code(lowered(handle, text, file, mode).functions()[1], ())
    except SourceError as error:
        raise syntax_error(error) from None


@BUILTINS.hidden(METERED)
def compile_in(
    handle: Handle,
    scope: Any,
    /,
    source: Any,
    filename: Any,
    mode: Any,
    flags: Any = 0,
    dont_inherit: Any = False,
    optimize: Any = -1,
    *,
    _feature_version: Any = -1,
) -> Any:
    if not isinstance(filename, str):
        again = (source, mode, flags, dont_inherit, optimize)
        return handle.tail_call(_SCRIPTS["compile_from_path"], scope, filename, *again)
    if not isinstance(mode, str):
        raise TypeError(f"compile() argument 'mode' must be str, not {type_name(mode)}")
    file, mode = str.__str__(filename[:1000]), str.__str__(mode[:20])
    flags, level = index_of(handle, flags), index_of(handle, optimize)
    if "\0" in file:
        raise ValueError("embedded null character")
    if flags & ~_KNOWN_FLAGS:
        raise ValueError("compile(): unrecognised flags")
    if not -1 <= level <= 2:
        raise ValueError("compile(): invalid optimize value")
    if mode not in ("exec", "eval", "single", *["func_type"] * bool(flags & _ONLY_TREE)):
        raise ValueError("compile() mode must be 'exec', 'eval' or 'single'")
    if flags & _TYPE_COMMENTS or (flags & _TOP_LEVEL_AWAIT and not flags & _ONLY_TREE):
        raise ValueError(
            left_out("type comments" if flags & _TYPE_COMMENTS else "compiling a top-level await")
        )
    if "_fields" in (lookup := type_of(source).lookup) and "_attributes" in lookup:
        again = (file, mode, flags, dont_inherit, level)
        return (
            source
            if flags & _ONLY_TREE
            else handle.tail_call(_SCRIPTS["compile_tree"], scope, source, *again)
        )
    text = text_of(handle, source, "compile", file)
    if flags & _ONLY_TREE:
        return handle.tail_call(_SCRIPTS["parse_tree"], text, file, mode)
    future = flags & _ANNOTATIONS or (_scope(scope).future and not truth(handle, dont_inherit))
    return _code(handle, text, file, mode + " annotations" * bool(future) + ("", " -O", " -OO", "")[level])


def _scope(given: Any) -> Scope:
    if type(given) is not tuple or len(given) != 3:
        raise TypeError("expected the variables around a call")
    return Scope(given[0], given[1], given[2] is True)


def _run(handle: Handle, name: str, given: Any, source: Any, table: Any, variables: Any, closure: Any) -> Any:
    """`name` is `eval` or `exec`. With no `given` scope, it takes what is known of the caller's."""
    if variables is not None and "__getitem__" not in type_of(variables).lookup:
        raise TypeError(
            "locals must be a mapping" + f" or None, not {type_name(variables)}" * (name == "exec")
        )
    if table is not None and not isinstance(table, dict):
        if name == "exec":
            raise TypeError(f"exec() globals must be a dict, not {type_name(table)}")
        is_mapping = "__getitem__" in type_of(table).lookup
        raise TypeError(
            "globals must be a " + ("real dict; try eval(expr, {}, mapping)" if is_mapping else "dict")
        )
    scope = Scope("", None, False) if given is None else _scope(given)
    if table is None:
        if given is None:
            scope = Scope((frame := caller(handle)).owner, locals_of(handle, frame), False)
        table = globals_of(handle, scope.owner)
        variables = scope.locals if variables is None else variables
    if "__builtins__" not in table:
        table["__builtins__"] = builtins_dict(handle)
    if type(source) is not Code:
        if closure is not None:
            raise TypeError("closure can only be used when source is a code object")
        text = text_of(handle, source, name)
        text = text.lstrip(" \t") if name == "eval" else text
        generated = type(scope.owner) is str and scope.owner.removesuffix("~") == "dataclasses"
        mode = name + " annotations" * scope.future + " generated" * generated
        source = _code(handle, text, "<string>", mode)
    elif source.free_names and (name == "eval" or type(closure) is not tuple):
        raise TypeError(f"code object passed to {name}() may not contain free variables")
    function = function_from(handle, source, table, closure or (), table if variables is None else variables)
    return handle.tail_call(function) if name == "eval" else handle.tail_call(_SCRIPTS["run_code"], function)


@BUILTINS.hidden(METERED)
def eval_in(handle: Handle, scope: Any, source: Any, /, globals: Any = None, locals: Any = None) -> Any:
    return _run(handle, "eval", scope, source, globals, locals, None)


@BUILTINS.hidden(METERED)
def exec_in(
    handle: Handle,
    scope: Any,
    source: Any,
    /,
    globals: Any = None,
    locals: Any = None,
    *,
    closure: Any = None,
) -> Any:
    return _run(handle, "exec", scope, source, globals, locals, closure)


@BUILTINS.function(METERED)
def eval_(handle: Handle, source: Any, /, globals: Any = None, locals: Any = None) -> Any:
    return _run(handle, "eval", None, source, globals, locals, None)


@BUILTINS.function(METERED)
def exec_(
    handle: Handle, source: Any, /, globals: Any = None, locals: Any = None, *, closure: Any = None
) -> Any:
    return _run(handle, "exec", None, source, globals, locals, closure)


@BUILTINS.function(METERED)
def compile_(
    handle: Handle,
    source: Any,
    filename: Any,
    mode: Any,
    flags: Any = 0,
    dont_inherit: Any = False,
    optimize: Any = -1,
    *,
    _feature_version: Any = -1,
) -> Any:
    return handle.tail_call(
        compile_in, ("", None, False), source, filename, mode, flags, dont_inherit, optimize
    )


@BUILTINS.hidden(FREE)
def globals_in(handle: Handle, scope: Any) -> Any:
    return globals_of(handle, _scope(scope).owner)


@BUILTINS.hidden(FREE, calls=False)
def locals_in(handle: Handle, scope: Any) -> Any:
    return _scope(scope).locals


_IN_SCOPE = {
    **{"compile": compile_in, "eval": eval_in, "exec": exec_in, "dir": _SCRIPTS["names_in"]},
    **{"globals": globals_in, "locals": locals_in, "vars": locals_in},
}


@BUILTINS.hidden(FREE, calls=False)
def in_scope(handle: Handle, callee: Any, name: str, owner: Any, variables: Any, future: Any) -> Any:
    """If the callee is the built-in of this name: its form that knows the variables around the call."""
    if type(callee) is not Builtin or callee.denied or (own := _IN_SCOPE.get(name[:10], MISSING)) is MISSING:
        return callee
    return (
        Bound(own, (owner, variables, future))
        if callee.id in (f"python.{name}", f"python.library.{name}")
        else callee
    )

"""Attributes and calls."""

from __future__ import annotations

import ast
from typing import Any

from guvm.plugin import Address, Label

from .comprehensions import comprehension
from .eager import REFLECTIVE
from .emitter import Emitter, lowers
from .expressions import OPERANDS, build_list
from .options import Annotations
from .symbols import Kind
from .walker import sees_scope


@lowers(ast.Attribute)
def _attribute(emitter: Emitter, node: Any, dst: Address) -> Address:
    if emitter.builder.library and (found := _library_attribute(emitter, node)):
        return found
    name = emitter.constant(node.attr)
    if type(node.value) is ast.Call and (implicit := _implicit_super(emitter, node.value)):
        return emitter.call(dst, node, "super_attribute", *implicit, name)
    return emitter.call(dst, node, "get_attribute", emitter.value(node.value), name)


def _library_attribute(emitter: Emitter, node: Any) -> Address | None:
    """In this plugin's own scripts, `_module.name` is a built-in."""
    names = []
    while type(node) is ast.Attribute:
        names.append(node.attr)
        node = node.value
    if not (emitter.is_built_in(node) and node.id.startswith("_")):
        return None
    return emitter.library_builtin(".".join([node.id, *reversed(names)]))


def _implicit_super(emitter: Emitter, node: Any) -> list[Address] | None:
    """For `super()` in a method: the class that it is written in, and its first argument."""
    if type(node) is not ast.Call or node.args or node.keywords or node.func not in emitter.analysis.owners:
        return None
    frame = emitter.scope.frame
    while frame.is_expression and frame.parent:
        frame = frame.parent.frame
    if not emitter.is_built_in(node.func) or frame.kind is not Kind.FUNCTION or not frame.parameters:
        return None
    first = next(iter(frame.symbols.values()))
    instance = emitter.load_symbol(first, not first.unstable, node, emitter.temporary())
    return [emitter.value(emitter.analysis.owners[node.func]), instance]


@lowers(ast.Call)
def _call(emitter: Emitter, node: Any, dst: Address) -> Address:
    if node.func in emitter.analysis.owners and (implicit := _implicit_super(emitter, node)):
        return emitter.call(dst, node, "python.library.super", *implicit)
    callee = _callee(emitter, node.func)
    if node in emitter.analysis.twins and emitter.is_built_in(node.func) and not emitter.builder.library:
        return _eager_call(emitter, node, callee, dst)
    if emitter.analysis.reflects and getattr(node.func, "id", "") in REFLECTIVE and sees_scope(node):
        callee = _in_scope(emitter, node, callee)
    names = [keyword.arg for keyword in node.keywords]
    if names:
        check_keywords(emitter, node)
    if None in names or len(node.args) + len(names) > OPERANDS or ast.Starred in map(type, node.args):
        return _spread_call(emitter, node, callee, dst)
    arguments = [*map(emitter.value, node.args), *(emitter.value(keyword.value) for keyword in node.keywords)]
    emitter.code.at = emitter.offset(node)
    emitter.code.call(dst, callee, *arguments, keywords=names)
    return dst


def _in_scope(emitter: Emitter, node: Any, callee: Address) -> Address:
    """If the callee turns out to be the built-in of its name, it is given the variables around the call."""
    variables = emitter.none if node.func.id in ("compile", "globals") else emitter.locals_mapping(node)
    future = emitter.unit.options.annotations is Annotations.TEXT
    name, more = emitter.constant(node.func.id), (emitter.globals_key(), variables, emitter.constant(future))
    return emitter.call(emitter.temporary(), node, "in_scope", callee, name, *more)


def _eager_call(emitter: Emitter, node: Any, callee: Address, dst: Address) -> Address:
    code, argument, exception = emitter.code, emitter.temporary(), emitter.temporary()
    escaped, rebound, ready, done = Label(), Label(), Label(), Label()
    code.jump_if(emitter.do(node, "is_not", callee, emitter.builder.builtin(node.func.id)), rebound)
    comprehension(emitter, emitter.analysis.twins[node], argument, (escaped, exception))
    if node.func.id in ("list", "set"):
        code.assign(dst, argument)
        code.jump(done)
    else:
        code.jump(ready)
    code.place(escaped)
    emitter.fail(node, "leave_generator", exception, emitter.constant("generator"))
    code.place(rebound)
    emitter.into(node.args[0], argument)
    code.place(ready)
    emitter.call(dst, node, callee, argument)
    code.place(done)
    return dst


def _callee(emitter: Emitter, node: Any) -> Address:
    builder = emitter.builder
    if builder.library and emitter.is_built_in(node) and builder.has_builtin(f"python.library.{node.id}"):
        return builder.builtin(f"python.library.{node.id}")
    if type(node) is not ast.Name:
        return emitter.value(node)
    address = emitter.load(node, dst := emitter.temporary(), called=True)
    emitter.top -= address is not dst
    return address


def check_keywords(emitter: Emitter, node: Any) -> None:
    seen = set()
    for keyword in node.keywords:
        if keyword.arg == "__debug__":
            raise emitter.error("cannot assign to __debug__", keyword)
        if keyword.arg and keyword.arg in seen:
            raise emitter.error(f"keyword argument repeated: {keyword.arg}", keyword)
        seen.add(keyword.arg)


def _spread_call(emitter: Emitter, node: Any, callee: Address, dst: Address) -> Address:
    arguments = build_list(emitter, node, node.args, emitter.temporary())
    return emitter.call(dst, node, "spread_call", callee, arguments, build_keywords(emitter, node, callee))


def build_keywords(emitter: Emitter, node: Any, callee: Address) -> Address:
    """A dict of the keywords of a call or of a class."""
    keywords = emitter.call(emitter.temporary(), node, "make_dict")
    top = emitter.top
    for keyword in node.keywords:
        more = emitter.value(keyword.value)
        if keyword.arg:
            more = emitter.call(emitter.temporary(), node, "make_dict", emitter.constant(keyword.arg), more)
        emitter.do(keyword.value, "merge_keywords", keywords, more, callee)
        emitter.top = top
    return keywords

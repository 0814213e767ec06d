"""Storing to a target, and deleting one."""

from __future__ import annotations

import ast
from typing import Any

from guvm.plugin import Address

from .emitter import Emitter


def slice_bounds(emitter: Emitter, node: ast.Slice) -> list[Address]:
    return [emitter.value(part) if part else emitter.none for part in (node.lower, node.upper, node.step)]


def assign(emitter: Emitter, target: Any, value: Address) -> None:
    top, kind = emitter.top, type(target)
    if kind is ast.Name:
        emitter.store(target, value)
    elif kind is ast.Attribute:
        emitter.do(target, "set_attribute", emitter.value(target.value), emitter.constant(target.attr), value)
    elif kind is ast.Subscript and type(target.slice) is ast.Slice:
        emitter.do(
            target, "set_slice", emitter.value(target.value), *slice_bounds(emitter, target.slice), value
        )
    elif kind is ast.Subscript:
        emitter.do(target, "set_item", emitter.value(target.value), emitter.value(target.slice), value)
    elif kind is ast.Starred:
        raise emitter.error("starred assignment target must be in a list or tuple", target)
    else:
        _unpack(emitter, target, value)
    emitter.top = top


def _unpack(emitter: Emitter, node: Any, value: Address) -> None:
    targets, items = node.elts, emitter.temporary()
    stars = [index for index, target in enumerate(targets) if type(target) is ast.Starred]
    if len(stars) > 1:
        raise emitter.error("multiple starred expressions in assignment", node)
    if stars:
        counts = map(emitter.constant, (stars[0], len(targets) - stars[0] - 1))
        emitter.call(items, node, "unpack_starred", value, *counts)
        targets = [target.value if type(target) is ast.Starred else target for target in targets]
    else:
        emitter.call(items, node, "unpack", value, emitter.constant(len(targets)))
    slots = [emitter.plain_slot(target) for target in targets]
    # Storing to anything but a variable can run code that changes the list, so then all is read first.
    direct = all(slots)
    parts = [
        emitter.call((direct and slot) or emitter.temporary(), node, "item", items, emitter.constant(index))
        for index, slot in enumerate(slots)
    ]
    for target, part in () if direct else zip(targets, parts, strict=True):
        assign(emitter, target, part)


def delete(emitter: Emitter, target: Any) -> None:
    top, kind = emitter.top, type(target)
    if kind is ast.Name:
        emitter.delete(target)
    elif kind is ast.Attribute:
        emitter.do(target, "delete_attribute", emitter.value(target.value), emitter.constant(target.attr))
    elif kind is ast.Subscript:
        emitter.do(target, "delete_item", emitter.value(target.value), emitter.value(target.slice))
    else:
        for part in target.elts:
            delete(emitter, part)
    emitter.top = top

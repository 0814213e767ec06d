"""The quick copy, for everyday data on a machine whose dicts and lists are Python's own.

It copies each container whole and then replaces the containers inside it. It keeps no record of where it
is, so at anything unusual or wrong it gives up, and the general copy starts again.
"""

from __future__ import annotations

from typing import Any

from ...core.values import TailCall
from .rules import Direction, Shape

_DEEPEST = 16  # tuples and aliases inside one another
_SCALAR, _ALIAS, _FIELDS, _NATIVE = Shape.SCALAR, Shape.ALIAS, Shape.FIELDS, Shape.NATIVE


class Unusual(Exception):
    """The values need the general copy."""


def copy_in_place(top: Any, direction: Direction, most: int = 0) -> int:
    """Replace each value in a list or dict by its copy. After `Unusual`, the list or dict is of no use.

    With `most`, it also gives up beyond that many entries, and returns how many there were.
    """
    plain, low, high, bits = direction.plain, direction.low, direction.high, direction.bits
    dicts, lists = direction.dicts, direction.lists
    work = [top]
    copies: dict[int, Any] = {}
    count = 0
    depth = 0 if most else _DEEPEST  # the entries of tuples and sets would go uncounted
    for container in work:
        if most and (count := count + len(container)) > most:
            raise Unusual
        # The two loops are alike. Sharing one would add a fifth to the time.
        if type(container) is dict:
            for key, value in container.items():
                if type(key) is not str and not (type(key) is int and low <= key <= high):
                    raise Unusual
                kind = type(value)
                if kind is str:
                    continue
                if kind is int and ((value <= high and value >= low) or value.bit_length() < bits):
                    continue
                if kind is dicts or kind is lists:
                    if (address := id(value)) in copies:
                        container[key] = copies[address]
                    else:
                        container[key] = copies[address] = value = value.copy()
                        work.append(value)
                elif kind not in plain:
                    container[key] = _copy(value, direction, work, copies, depth)
        else:
            key = -1
            for value in container:
                key += 1
                kind = type(value)
                if kind is dicts or kind is lists:
                    if (address := id(value)) in copies:
                        container[key] = copies[address]
                    else:
                        container[key] = copies[address] = value = value.copy()
                        work.append(value)
                elif not (
                    kind in plain
                    or (kind is int and ((value <= high and value >= low) or value.bit_length() < bits))
                ):
                    container[key] = _copy(value, direction, work, copies, depth)
    if direction.kept_keys is not None and len(work) > 1:
        keys = set().union(*[container for container in work if type(container) is dict])
        if not all(map(direction.keeps, keys - direction.kept_keys)):
            raise Unusual
    return count


def _copy(value: Any, direction: Direction, work: list[Any], copies: dict[int, Any], depth: int) -> Any:
    kind = type(value)
    if kind in direction.plain or (kind is int and direction.low <= value <= direction.high):
        return value
    if kind not in direction.rules:  # the general copy learns it
        raise Unusual
    shape, apply = direction.rules[kind]
    try:
        if shape is _SCALAR:
            if type(copy := apply(value)) is TailCall:
                raise Unusual
            return copy
        if id(value) in copies:
            return copies[id(value)]
        if shape is _FIELDS:
            copy, fields = apply(value)
            work.append(fields)
            copies[~id(value)] = fields.copy()  # keeps the originals alive, and so their ids taken
        elif kind is direction.dicts or kind is direction.lists:
            work.append(copy := value.copy())
        elif shape is _NATIVE and kind is tuple and depth:
            copy = tuple([_copy(item, direction, work, copies, depth - 1) for item in value])
        elif shape is _NATIVE and kind is set and depth and all(type(item) is str for item in value):
            copy = value.copy()
        elif shape is _ALIAS and depth:
            copies[~id(value)] = alias = apply(value)
            copy = _copy(alias, direction, work, copies, depth - 1)
        else:
            raise Unusual
    except ValueError:
        raise Unusual from None
    copies[id(value)] = copy
    return copy

"""A program as JSON data. Each instruction is a short text, such as `call l0 c2 g1`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from ...core.instructions import (
    Address,
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    FunctionHeader,
    Global,
    Instruction,
    Jump,
    Local,
    Return,
    Scoped,
)
from ...core.program import Names, Program
from ...core.source import Source
from .envelope import expect, natural

_OPERAND = re.compile(r"([glc]?)([0-9]{1,10})|s([0-9]{1,10})\.([0-9]{1,10})")
_KINDS: dict[str, Any] = {"g": Global, "l": Local, "c": Constant, "": int}
_LETTERS = {kind: letter for letter, kind in _KINDS.items()}
_ADDRESSES = (Global, Local, Constant, Scoped)


def encode_program(program: Program[Any], constants: list[int]) -> dict[str, Any]:
    return {
        "name": program.source.name,
        "source": program.source.text,
        "instructions": [_text(instruction) for instruction in program.instructions],
        "positions": list(program.positions),
        "constants": constants,
        "globals": list(program.globals),
        "names": [
            [header, names.function, _flat(names.local), _flat(names.scoped)]
            for header, names in program.names.items()
        ],
    }


def decode_program(data: dict[str, Any], machine: str, constants: Sequence[Any]) -> Program[Any]:
    """Checks the tables. Making the `Program` verifies the code."""
    source = Source(expect(str, data["source"], "a source"), expect(str, data["name"], "a program's name"))
    operand = cache(_operand)
    instruction = cache(lambda text: _instruction(expect(str, text, "an instruction"), operand))
    instructions = [instruction(text) for text in expect(list, data["instructions"], "the code")]
    positions = [natural(at, "a position") for at in expect(list, data["positions"], "the positions")]
    if len(positions) not in (0, len(instructions)):
        raise ValueError("a program must have a position for each instruction")
    globals = [expect(str, name, "a global's name") for name in expect(list, data["globals"], "the globals")]
    if len(set(globals)) != len(globals):
        raise ValueError("a program lists a global twice")
    names: dict[int, Names] = {}
    program = Program(machine, source, instructions, positions, constants, globals, names)
    for header, function, local, scoped in expect(list, data["names"], "the names"):
        if (body := program.bodies.get(natural(header, "a header"))) is None:
            raise ValueError(f"instruction {header} is not a function header")
        title = expect(str, function, "a function's name")
        names[header] = Names(title, _slot_names(local, body.local), _slot_names(scoped, body.scoped))
    return program


def _flat(names: Any) -> list[Any]:
    return [part for pair in names.items() for part in pair]


def _slot_names(flat: Any, slots: int) -> dict[int, str]:
    pairs = zip(expect(list, flat, "the slots' names")[::2], flat[1::2], strict=True)
    return {natural(slot, "a named slot", slots): expect(str, name, "a slot's name") for slot, name in pairs}


def _text(instruction: Instruction) -> str:
    match instruction:
        case Call(dst, callee, arguments):
            return " ".join(["call", *map(_address, (dst, callee, *arguments))])
        case Assign(src, dst):
            return f"assign {_address(src)} {_address(dst)}"
        case Jump(target):
            return f"jump {target}"
        case ConditionalJump(condition, target):
            return f"if {_address(condition)} {target}"
        case Return(src):
            return f"return {_address(src)}"
        case CreateFunction(dst, header):
            return f"create {_address(dst)} {header}"
        case FunctionHeader(arity, local, scoped):
            return f"header {arity} {local} {scoped}"
    raise ValueError(f"{instruction!r} cannot be saved")


def _address(address: Address) -> str:
    if type(address) is Scoped:
        return f"s{address.up}.{address.index}"
    return f"{_LETTERS[type(address)]}{address.index}"


def _instruction(text: str, operand: Any) -> Instruction:
    name, *words = text.split(" ")
    operands = [operand(word) for word in words]
    shape = "".join("a" if type(found) in _ADDRESSES else "n" for found in operands)
    if name == "call" and len(shape) >= 2 and "n" not in shape:
        return Call(operands[0], operands[1], tuple(operands[2:]))
    if (name, shape) not in _FORMS:
        raise ValueError(f"{text[:60]!r} is not an instruction")
    instruction: Instruction = _FORMS[name, shape](*operands)
    return instruction


#: By name and operands, `a` for an address and `n` for a number.
_FORMS: dict[tuple[str, str], Any] = {
    ("assign", "aa"): Assign,
    ("jump", "n"): Jump,
    ("if", "an"): ConditionalJump,
    ("return", "a"): Return,
    ("create", "an"): CreateFunction,
    ("header", "nnn"): FunctionHeader,
}


def _operand(word: str) -> Any:
    found = _OPERAND.fullmatch(word)
    if found is None:
        raise ValueError(f"{word[:60]!r} is not an operand")
    return Scoped(int(found[3]), int(found[4])) if found[3] else _KINDS[found[1]](int(found[2]))

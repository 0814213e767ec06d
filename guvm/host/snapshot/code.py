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
    Handler,
    Instruction,
    Jump,
    Local,
    Next,
    Return,
    Scoped,
    Yield,
)
from ...core.program import Names, Program
from ...core.signature import Signature
from ...core.source import Source
from .envelope import expect, natural

_OPERAND = re.compile(r"([glc]?)([0-9]{1,10})|s([0-9]{1,10})\.([0-9]{1,10})")
_KINDS: dict[str, Any] = {"g": Global, "l": Local, "c": Constant, "": int}
_LETTERS = {kind: letter for letter, kind in _KINDS.items()}
_ADDRESSES = (Global, Local, Constant, Scoped)


def fits_version_1(program: Program[Any]) -> bool:
    if (
        program.module
        or program.library
        or program.mode
        or any(each.qualified or each.hidden for each in program.names.values())
    ):
        return False
    # A function that is created with values, or that yields, says so in its header.
    if any(_details(program.instructions[header]) for header in program.bodies):
        return False
    return not any(
        type(each) is Next or (type(each) is Call and each.keywords) for each in program.instructions
    )


def encode_program(program: Program[Any], constants: list[int]) -> dict[str, Any]:
    data = {
        "name": program.source.name,
        "source": program.source.text,
        "instructions": [_text(instruction) for instruction in program.instructions],
        "positions": list(program.positions),
        "constants": constants,
        "globals": list(program.globals),
        "names": [
            [header, names.function, _flat(names.local), _flat(names.scoped)]
            + [names.qualified, names.hidden] * bool(names.qualified or names.hidden)
            for header, names in program.names.items()
        ],
    }
    details = [[pc, found] for pc, each in enumerate(program.instructions) if (found := _details(each))]
    optional = {
        "details": details,
        "module": program.module,
        "library": program.library,
        "mode": program.mode,
    }
    return data | {key: value for key, value in optional.items() if value}


def decode_program(data: dict[str, Any], machine: str, constants: Sequence[Any]) -> Program[Any]:
    """Checks the tables. Making the `Program` verifies the code."""
    source = Source(expect(str, data["source"], "a source"), expect(str, data["name"], "a program's name"))
    operand = cache(_operand)
    instruction = cache(lambda text: _instruction(expect(str, text, "an instruction"), operand))
    instructions = [instruction(text) for text in expect(list, data["instructions"], "the code")]
    detailed: set[int] = set()
    for pc, details in expect(list, data.get("details", []), "the details"):
        if natural(pc, "an instruction with details", len(instructions)) in detailed:
            raise ValueError("an instruction has details twice")
        detailed.add(pc)
        instructions[pc] = _with_details(instructions[pc], expect(dict, details, "the details"))
    positions = [natural(at, "a position") for at in expect(list, data["positions"], "the positions")]
    if len(positions) not in (0, len(instructions)):
        raise ValueError("a program must have a position for each instruction")
    globals = _texts(data["globals"], "a global's name")
    if len(set(globals)) != len(globals):
        raise ValueError("a program lists a global twice")
    names: dict[int, Names] = {}
    module = expect(str, data.get("module", ""), "a module's name")
    library = expect(bool, data.get("library", False), "`library`")
    mode = expect(str, data.get("mode", ""), "a program's mode")
    program = Program(
        machine, source, instructions, positions, constants, globals, names, {}, module, library, mode=mode
    )
    for header, function, local, scoped, *more in expect(list, data["names"], "the names"):
        if (body := program.bodies.get(natural(header, "a header"))) is None:
            raise ValueError(f"instruction {header} is not a function header")
        qualified, hidden = more or ("", False)
        names[header] = Names(
            expect(str, function, "a function's name"),
            _slot_names(local, body.local),
            _slot_names(scoped, body.scoped),
            expect(str, qualified, "a function's name"),
            expect(bool, hidden, "`hidden`"),
        )
    return program


def _details(instruction: Instruction) -> dict[str, Any] | None:
    """The optional fields that are set, and that an instruction's text leaves out."""
    if type(instruction) is Call:
        return {"keywords": instruction.keywords} if instruction.keywords else None
    if type(instruction) is not FunctionHeader:
        return None
    signature = instruction.signature
    fields = {
        "signature": signature and [getattr(signature, field) for field in _SIGNATURE],
        "captured": instruction.captured,
        "coroutine": instruction.coroutine,
        "handlers": [[each.start, each.end, each.target, each.dst.index] for each in instruction.handlers],
    }
    return {key: value for key, value in fields.items() if value}


_SIGNATURE = ("positional", "positional_only", "rest", "keyword_only", "rest_keywords", "optional")


def _with_details(plain: Instruction, details: dict[str, Any]) -> Instruction:
    if type(plain) is Call:
        return Call(plain.dst, plain.callee, plain.arguments, _texts(details["keywords"], "a keyword"))
    if type(plain) is not FunctionHeader:
        raise ValueError("only a call or a header has details")
    handlers = (
        _naturals(each, "a handler") for each in expect(list, details.get("handlers", []), "handlers")
    )
    return FunctionHeader(
        plain.arity,
        plain.local,
        plain.scoped,
        _signature(*details["signature"]) if "signature" in details else None,
        _naturals(details.get("captured", []), "a captured slot"),
        expect(str, details.get("coroutine", ""), "a coroutine's kind"),
        tuple(Handler(start, end, target, Local(slot)) for start, end, target, slot in handlers),
    )


def _signature(
    positional: Any, split: Any, rest: Any, named: Any, rest_named: Any, optional: Any
) -> Signature:
    return Signature(
        _texts(positional, "a parameter"),
        positional_only=natural(split, "the number of positional-only parameters"),
        rest=expect(str, rest, "a parameter"),
        keyword_only=_texts(named, "a parameter"),
        rest_keywords=expect(str, rest_named, "a parameter"),
        optional=_texts(optional, "a parameter"),
    )


def _texts(data: Any, what: str) -> tuple[str, ...]:
    return tuple(expect(str, each, what) for each in expect(list, data, f"what holds {what}"))


def _naturals(data: Any, what: str) -> tuple[int, ...]:
    return tuple(natural(each, what) for each in expect(list, data, f"what holds {what}"))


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
        case CreateFunction(dst, header, values):
            return " ".join(["create", _address(dst), str(header), *map(_address, values)])
        case Next(dst, iterator, target):
            return f"next {_address(dst)} {_address(iterator)} {target}"
        case Yield(dst, src):
            return f"yield {_address(dst)} {_address(src)}"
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
    if name == "create" and shape[:2] == "an" and "n" not in shape[2:]:
        return CreateFunction(operands[0], operands[1], tuple(operands[2:]))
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
    ("next", "aan"): Next,
    ("yield", "aa"): Yield,
    ("header", "nnn"): FunctionHeader,
}


def _operand(word: str) -> Any:
    found = _OPERAND.fullmatch(word)
    if found is None:
        raise ValueError(f"{word[:60]!r} is not an operand")
    return Scoped(int(found[3]), int(found[4])) if found[3] else _KINDS[found[1]](int(found[2]))

"""Core instructions as assembly text that reads back as the same program."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from ..core.domains import Domain
from ..core.errors import Failure
from ..core.instructions import (
    Address,
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    Global,
    Instruction,
    Jump,
    Local,
    Return,
)
from ..core.program import BuiltinId, Names, Program
from ..core.verifier import Body
from ..engines.run import Run

_KEYWORDS = ("function", "local", "scoped", "goto", "if", "return", "None", "true", "false")
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_BUILTIN = re.compile(r"[A-Za-z0-9_.-]+")
_NUMBER = re.compile(r"(?!-?[0-9]+\Z)-?[0-9](?:[eE][+-]|[A-Za-z0-9_.])*")  # but no plain integer
_PER_LINE = 12  # names in one declaration


def assembly(program: Program[Any], run: Run) -> Iterator[tuple[int | None, str]]:
    """Each line, after the instruction that it stands for. `run` only shows the constants."""
    return _Writer(program, run).lines()


def _namer() -> Callable[[str, str], str]:
    """Hands out valid names, each once, as close as may be to those asked for."""
    taken = dict.fromkeys(_KEYWORDS, 1)  # with the last suffix tried

    def name(wanted: str, otherwise: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]+", "_", wanted[:60])
        chosen = stem = stem if _NAME.fullmatch(stem) and stem != "_" else otherwise
        while chosen in taken:
            taken[stem] += 1
            chosen = f"{stem}_{taken[stem]}"
        taken[chosen] = 1
        return chosen

    return name


def _quote(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


class _Writer:
    def __init__(self, program: Program[Any], run: Run) -> None:
        self.program, self.run = program, run
        self.spellings: dict[Domain[Any], dict[str, str]] = {}
        self.constants = [self._constant(value) for value in program.constants]
        self.globals = [f"${name if _NAME.fullmatch(name) else _quote(name)}" for name in program.globals]
        self.functions: dict[int, str] = {}
        self.local: dict[int, list[str]] = {}
        self.scoped: dict[int, list[str]] = {}
        function = _namer()
        for header, body in program.bodies.items():
            names, slot = program.names.get(header, Names()), _namer()
            self.functions[header] = function(names.function, f"f{len(self.functions)}")
            self.scoped[header] = [slot(names.scoped.get(i, ""), f"s{i}") for i in range(body.scoped)]
            self.local[header] = [slot(names.local.get(i, ""), f"t{i}") for i in range(body.local)]

    def _constant(self, value: Any) -> str:
        if type(value) is BuiltinId:
            return f"@{value.id if _BUILTIN.fullmatch(value.id) else _quote(value.id)}"
        if value is None or type(value) is bool:
            return {None: "None", True: "true", False: "false"}[value]
        if type(value) is str:
            return _quote(value)
        if type(value) is int:
            return str(value) if value.bit_length() <= 2000 else self._show(value)
        text = self._spellings(self.run.parts.domains[type(value)]).get(repr(value)) or self._show(value)
        return text if _NUMBER.fullmatch(text) else f"~{_quote(text)}"

    def _show(self, value: Any) -> str:
        try:
            return self.run.handle.show(value)
        except Failure as failure:  # some values have no text in their language
            return f"<{failure.message}>"

    def _spellings(self, domain: Domain[Any]) -> dict[str, str]:
        """How the source writes a domain's literals, by `repr`: the text that it shows need not read back."""
        if domain not in self.spellings:
            spellings = self.spellings[domain] = {}
            for pattern, read in domain.literals.items():
                for found in re.finditer(pattern, self.program.source.text):
                    with suppress(Exception):  # the match may be in a comment, and no literal at all
                        spellings.setdefault(repr(read(found[0])), found[0])
        return self.spellings[domain]

    def lines(self) -> Iterator[tuple[int | None, str]]:
        for header, body in self.program.bodies.items():
            if header:
                yield None, ""
            local = self.local[header]
            yield header or None, f"function {self.functions[header]}({', '.join(local[: body.arity])})"
            for keyword, names in (("local", local[body.arity :]), ("scoped", self.scoped[header])):
                for start in range(0, len(names), _PER_LINE):
                    yield None, f"    {keyword} {', '.join(names[start : start + _PER_LINE])}"
            instructions = self.program.instructions[header + 1 : body.end]
            targets = sorted({i.target for i in instructions if isinstance(i, Jump | ConditionalJump)})
            labels = {target: f"L{number}" for number, target in enumerate(targets, 1)}
            for pc, instruction in enumerate(instructions, header + 1):
                if pc in labels:
                    yield None, f"{labels[pc]}:"
                yield pc, f"    {self._instruction(instruction, body, labels)}"

    def _instruction(self, instruction: Instruction, body: Body, labels: dict[int, str]) -> str:
        def at(address: Address) -> str:
            return self._address(address, body)

        match instruction:
            case Jump(target):
                return f"goto {labels[target]}"
            case ConditionalJump(condition, target):
                return f"if {at(condition)} goto {labels[target]}"
            case Assign(src, dst):
                return f"{at(dst)} = {at(src)}"
            case CreateFunction(dst, header):
                return f"{at(dst)} = function {self.functions[header]}"
            case Call(dst, callee, arguments):
                return f"{at(dst)} = {at(callee)}({', '.join(map(at, arguments))})"
        assert type(instruction) is Return  # a header only ever opens a body
        return f"return {at(instruction.src)}"

    def _address(self, address: Address, body: Body) -> str:
        if isinstance(address, Constant):
            return self.constants[address.index]
        if isinstance(address, Global):
            return self.globals[address.index]
        if isinstance(address, Local):
            return self.local[body.header][address.index]
        owner: Any = body
        for _ in range(address.up):
            owner = owner.parent
        name = self.scoped[owner.header][address.index]
        return f"{self.functions[owner.header]}.{name}" if address.up else name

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
    Next,
    Return,
    Yield,
    target_of,
)
from ..core.program import BuiltinId, Names, Program
from ..core.signature import Signature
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


def _word(text: str) -> str:
    return text if _NAME.fullmatch(text) and text not in _KEYWORDS else _quote(text)


def _parameters(signature: Signature, slots: list[str]) -> list[str]:
    names = signature.parameters
    words = [
        slot if slot == name else f"{_quote(name)} as {slot}"
        for name, slot in zip(names, slots, strict=False)
    ]
    count = len(signature.positional)
    if signature.rest_keywords:
        words[-1] = f"**{words[-1]}"
    if signature.rest:
        words[count] = f"*{words[count]}"
    elif signature.keyword_only:
        words.insert(count, "*")
    if signature.positional_only:
        words.insert(signature.positional_only, "/")
    return words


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
            first, *declarations = self._header(body)
            yield header or None, first
            yield from ((None, f"    {line}") for line in declarations)
            instructions = self.program.instructions[header + 1 : body.end]
            targets = {target_of(each) for each in instructions} | {each.target for each in body.handlers}
            ordered = sorted(target for target in targets if target is not None)
            labels = {target: f"L{number}" for number, target in enumerate(ordered, 1)}
            catches = {each.end: "None" for each in body.handlers}
            for each in body.handlers:
                catches[each.start] = f"{self._address(each.dst, body)} goto {labels[each.target]}"
            for pc, instruction in enumerate(instructions, header + 1):
                if pc in labels:
                    yield None, f"{labels[pc]}:"
                if pc in catches:
                    yield None, f"    catch {catches[pc]}"
                yield pc, f"    {self._instruction(instruction, body, labels)}"

    def _header(self, body: Body) -> Iterator[str]:
        local, signature = self.local[body.header], body.signature
        slots = local[: body.arity]
        parameters = _parameters(signature, slots) if signature else slots
        yield f"function {self.functions[body.header]}({', '.join(parameters)})"
        by_name = dict(zip(signature.parameters, slots, strict=True)) if signature else {}
        if signature and not signature.optional and parameters == slots:
            yield "optional"  # nothing else says that it has a signature
        if body.coroutine:
            yield f"coroutine {_word(body.coroutine)}"
        if self.program.names.get(body.header, Names()).hidden:
            yield "hidden"
        declared = {
            "optional": [by_name[name] for name in signature.optional] if signature else [],
            "local": local[body.arity :],
            "scoped": self.scoped[body.header],
            "captured": [local[slot] for slot in body.captured],
        }
        for keyword, names in declared.items():
            for start in range(0, len(names), _PER_LINE):
                yield f"{keyword} {', '.join(names[start : start + _PER_LINE])}"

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
            case CreateFunction(dst, header, values):
                given = f"({', '.join(map(at, values))})" if values else ""
                return f"{at(dst)} = function {self.functions[header]}{given}"
            case Call(dst, callee, arguments, keywords):
                names = [""] * (len(arguments) - len(keywords)) + [f"{_word(name)}=" for name in keywords]
                listed = ", ".join(name + at(each) for name, each in zip(names, arguments, strict=True))
                return f"{at(dst)} = {at(callee)}({listed})"
            case Next(dst, iterator, target):
                return f"{at(dst)} = next {at(iterator)} else {labels[target]}"
            case Yield(dst, src):
                return f"{at(dst)} = yield {at(src)}"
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

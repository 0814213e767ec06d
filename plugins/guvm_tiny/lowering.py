"""From instructions to core instructions: a program is one straight run of calls on the context's stack."""

from __future__ import annotations

from guvm.plugin import Builder, Source

from .syntax import parse


def translate(source: Source, builder: Builder) -> None:
    code = builder.main
    code.call(stack := code.local("stack"), "tiny.stack")
    for instruction, at, text in parse(source, builder.instructions):
        code.at = at
        code.mark(text)
        instruction.lower(code, stack)
    code.return_(builder.constant(None))

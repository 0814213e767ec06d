"""Both of Minila's forms reach the core as a list of instructions."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Builder, Source, lower_stack

from .compiler import compile_source
from .instructions import notation
from .syntax import parse_listing


def translate_source(source: Source, builder: Builder) -> None:
    _lower(builder, *compile_source(source))


def translate_listing(source: Source, builder: Builder) -> None:
    _lower(builder, *parse_listing(source, builder.instructions))


def _lower(builder: Builder, instructions: list[Any], positions: list[int]) -> None:
    lower_stack(
        builder.main, instructions, positions, outside=lambda stack: stack.fail("outside"), text=notation
    )

"""A whole source: a script, a module, or text that a script compiles."""

from __future__ import annotations

import ast
import sys

from guvm import SourceError
from guvm.plugin import Builder, Source

from ..objects.code_objects import GLOBALS, LOCALS
from ..objects.errors import left_out
from .annotations import begin_annotations, end_annotations
from .emitter import Emitter
from .host_flags import ignore_bytes_warnings
from .imports import lower_with_first_imports, plan_imports
from .options import Options
from .parsing import Positions, parse
from .scopes import analyze
from .variables import Unit

#: A later version of Python may give the nodes that are known here other parts.
NEWEST = (3, 15)
#: Stands for the source where an instruction belongs to none of its nodes.
_START = ast.Pass(lineno=1, col_offset=0)


def translate(source: Source, builder: Builder) -> None:
    ignore_bytes_warnings()
    positions, options = Positions(source), Options(builder.mode)
    try:
        _translate(builder, positions, options)
    except SourceError as error:
        raise positions.in_detail(error) if options.mode else error from None
    except (AttributeError, KeyError, TypeError, ValueError):
        if sys.version_info[:2] <= NEWEST:
            raise
        raise source.error(left_out("some syntax of this source, which is newer than guvm"), 0) from None


def _translate(builder: Builder, positions: Positions, options: Options) -> None:
    body = parse(builder.source, positions, options.mode or "exec").body
    if not isinstance(body, list):
        body = [ast.copy_location(ast.Expr(body), body)]
    analysis = analyze(body, positions, options, builder.check)
    doc = options.docstring(body) if options.mode in ("", "exec") else None
    unit = Unit(builder, positions, options, analysis, doc)
    emitter = _open_text(unit, doc) if options.mode else _open_module(unit, doc)
    plan_imports(emitter, body)
    begin_annotations(emitter, _START)
    end_annotations(emitter, _START)  # a module's can be asked for while it runs
    has_result = options.mode in ("", "eval") and body and type(body[-1]) is ast.Expr
    last = body.pop() if has_result else None
    if options.mode or builder.module or builder.library:
        emitter.block(body)
    else:
        lower_with_first_imports(emitter, body)
    if isinstance(last, ast.Expr):
        emitter.start_statement(last)
        emitter.code.return_(emitter.value(last.value))
    else:
        emitter.code.return_(emitter.none)


def _open_module(unit: Unit, doc: str | None) -> Emitter:
    builder = unit.builder
    emitter = Emitter(unit, builder.main, unit.analysis.module)
    emitter.begin()
    if doc is not None and builder.module and not builder.library:
        builder.main.assign(builder.global_("__doc__"), builder.constant(doc))
    if unit.analysis.reflects:
        facts = map(builder.constant, (builder.module, tuple(unit.names), doc))
        emitter.do(_START, "describe_globals", *facts)
    return emitter


def _open_text(unit: Unit, doc: str | None) -> Emitter:
    """Main only gives a function. Each run of the text is a copy of that, with two mappings as its values."""
    builder, scope = unit.builder, unit.analysis.module
    code = builder.function("<module>")
    slots = [code.local(GLOBALS), code.local(LOCALS)]
    code.receive(slots)
    builder.main.create(function := builder.main.local(), code, [builder.constant(None)] * 2)
    builder.main.return_(function)
    emitter = Emitter(unit, code, scope, (code, slots[0]))
    scope.namespace, scope.is_open = slots[1], True
    emitter.begin()
    if doc is not None:
        emitter.do(_START, "set_item", slots[1], builder.constant("__doc__"), builder.constant(doc))
    return emitter

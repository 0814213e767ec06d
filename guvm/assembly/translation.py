"""Calling a machine's `translate`, and telling the script's mistakes from the plugin's."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable
from typing import Any

from attrs import field, frozen

from ..core.errors import NO_MEMORY, NO_STACK, Error, LimitError, PluginError, SourceError, describe_fault
from ..core.modules import Module
from ..core.parts import Parts
from ..core.program import Program
from ..core.source import MAX_FILE, Source
from ..lowering.builder import Builder
from ..lowering.echo import echo_result
from ..lowering.layout import build_program
from .hooks import MachineSpec
from .lowered import lowered


@frozen(eq=False)
class Translator:
    spec: MachineSpec[Any]
    #: The plugin that offers the machine.
    plugin: str
    _dialect: list[Hashable] = field(factory=list, init=False)

    def translate(
        self,
        parts: Parts[Any, Any, Any],
        text: str | bytes,
        name: str,
        *,
        tracing: bool = False,
        module: str = "",
        library: bool = False,
        mode: str = "",
        write: Callable[[Builder], None] | None = None,
        check: Callable[[], None] | None = None,
    ) -> Program[Any]:
        """Parse, lower and verify.

        write  writes the code in place of the machine's parser
        check  is called now and then, and may raise `LimitError`
        """
        if not isinstance(text, str | bytes):
            raise Error(f"a program's source must be text or bytes, not a {type(text).__name__}")
        spec, translated = self.spec, False
        try:
            declares = spec.encoding and isinstance(text, bytes) and len(text) <= MAX_FILE
            source = Source.read(text, str(name), spec.encoding(text, str(name)) if declares else "")  # type: ignore[misc,arg-type]
            builder = (_Watched if check else Builder)(
                source, parts, self.plugin, tracing, module, library, mode
            )
            if check:
                builder.check = check  # type: ignore[method-assign]
            write(builder) if write else spec.translate(source, builder)
            translated = True
            return build_program(builder)
        except SourceError as error:
            self.sign(error)
            if translated and not spec.assembly:
                raise self._blame(f"lowered this wrongly: {error.message}", error) from None
            raise
        except LimitError:
            raise
        except RecursionError:
            if _stack_is_nearly_full():
                raise LimitError(NO_STACK, "depth") from None
            raise builder.source.error("the source nests too deeply for this parser", 0) from None
        except MemoryError:
            raise LimitError(NO_MEMORY, "memory") from None
        except Exception as error:
            problem = error.message if isinstance(error, PluginError) else describe_fault(error)
            raise self._blame(f"failed to translate {name}: {problem}") from error

    def sign(self, error: Error) -> None:
        """Have the error reported in this machine's words."""
        error._reporter = self.spec.report

    def echoing(self, builder: Builder) -> None:
        """As `write`: the machine's own code, but with the text of its result in place of that."""
        self.spec.translate(builder.source, builder)
        echo_result(builder, self.spec.echo)

    def lower_library(
        self,
        parts: Parts[Any, Any, Any],
        source: Any,
        module: Module | None,
        check: Callable[[], None] | None = None,
    ) -> Program[Any]:
        """The program of a module or, without one, of a script built-in."""
        if module and module.file:
            file = module.file + ("".join(self.spec.extensions[:1]) if module.file == module.name else "")
            key = (self._dialect_of(parts), module.name, file, isinstance(source, str), source)
            return lowered(key, lambda: self.translate(parts, source, file, module=module.name, check=check))
        text, write = ("", source) if callable(source) else (source, None)
        name = module.name if module else ""
        try:
            return self.translate(
                parts, text, f"<{name or 'built-in'}>", module=name, library=True, write=write, check=check
            )
        except SourceError as error:
            raise self._blame(f"cannot translate a plugin's own script: {error.message}", error) from None

    def _dialect_of(self, parts: Parts[Any, Any, Any]) -> Hashable:
        """All of a machine that decides how a script is lowered."""
        if not self._dialect:
            readers = frozenset(pair for each in [*parts.domains.values()] for pair in each.literals.items())
            bounds = parts.domains[int].bounds if int in parts.domains else None
            tables = frozenset(parts.instructions.items()), frozenset(parts.versions.items()), readers
            self._dialect.append((parts.machine, self.spec.translate, self.spec.encoding, bounds, *tables))
        return self._dialect[0]

    def _blame(self, problem: str, cause: Error | None = None) -> PluginError:
        message = f"plugin {self.plugin!r}: the machine {self.spec.name} {problem}"
        return PluginError(message, cause.location if cause else None)


class _Watched(Builder[Any]):
    """Checks as the program grows. Nearly every statement asks for a function, a built-in or a constant."""

    def function(self, *arguments: Any, **keywords: Any) -> Any:
        self.check()
        return super().function(*arguments, **keywords)

    def builtin(self, name: str) -> Any:
        self.check()
        return super().builtin(name)

    def constant(self, value: Any) -> Any:
        self.check()
        return super().constant(value)


def _stack_is_nearly_full() -> bool:
    try:
        sys._getframe(sys.getrecursionlimit() - 100)
    except ValueError:
        return False
    return True

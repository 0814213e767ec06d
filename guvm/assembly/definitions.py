"""Machines that a configuration file defines."""

from __future__ import annotations

from attrs import frozen


@frozen(kw_only=True)
class Definition:
    """A new machine, as names of registered parts. It travels among the `plugins` given to `assemble`."""

    name: str
    #: The registered machine whose source language it reads. `None` below means as on that machine.
    syntax: str
    #: Added to the syntax's own, which its literals and operators rely on.
    domains: tuple[str, ...] = ()
    #: All that a script can name.
    builtins: tuple[str, ...] | None = None
    #: The instruction sets that its parser knows.
    instructions: tuple[str, ...] | None = None
    truthiness: str | None = None
    extensions: tuple[str, ...] | None = None

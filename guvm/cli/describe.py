"""`guvm describe`."""

from __future__ import annotations

from argparse import Namespace

from ..core.errors import ConfigError
from .loading import machine_for


def main(options: Namespace) -> int:
    if not (options.machine or options.config):
        raise ConfigError("pass --machine or --config")
    print(machine_for(options, "the description").describe(options.input or ()), end="")
    return 0

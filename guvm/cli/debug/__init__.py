"""`guvm debug`: the Debug Adapter Protocol on standard input and output."""

from __future__ import annotations

import os
import sys
from argparse import Namespace

from .protocol import Connection
from .session import Session


def main(options: Namespace) -> int:
    # The protocol takes both streams for itself, so that nothing which a host prints or reads can damage it.
    requests, replies = open(os.dup(0), "rb", buffering=0), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    session = Session(Connection(requests, replies))
    sys.stdout, sys.stderr = session.stream("stdout"), session.stream("stderr")
    try:
        session.run()
    finally:
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    return 0

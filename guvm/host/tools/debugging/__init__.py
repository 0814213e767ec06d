"""Debugging a context in any language, apart from any protocol.

rewriting, probes   put a call in front of each step of a program, which counts it and can stop there
sources             keeps the programs that have probes, and their breakpoints
driving             runs one context until a probe or a request stops it
outside, history    record what the script got from outside it, and replay that in a copy of the context
stops, expressions  show a stopped context, and work out values without changing it
waiting             ends sleeps, and awaits the host's async functions
adjusting           applies a launch's options to a context that the host has made
debugger            ties these together
"""

from .adjusting import adjust, load_into
from .debugger import Client, Debugger, Motion
from .sources import Breakpoint, Script
from .stops import Call, Stop, Value

__all__ = [
    "Breakpoint",
    "Call",
    "Client",
    "Debugger",
    "Motion",
    "Script",
    "Stop",
    "Value",
    "adjust",
    "load_into",
]

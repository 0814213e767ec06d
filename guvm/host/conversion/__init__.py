"""Copying values between the host and a script, at any depth, with sharing and cycles kept."""

from .converter import Converter, detached
from .rules import Rules, ScriptFunction

__all__ = ["Converter", "Rules", "ScriptFunction", "detached"]

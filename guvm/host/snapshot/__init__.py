"""Saving a context as bytes, and rebuilding one from them. docs/snapshot-format.md defines the format."""

from .envelope import MAGIC, manifest_of
from .reader import load
from .writer import save

__all__ = ["MAGIC", "load", "manifest_of", "save"]

"""The host's classes: reading their instances as plain data, and making instances of those that are known."""

from .known import Classes, Known

__all__ = ["Classes", "Known"]

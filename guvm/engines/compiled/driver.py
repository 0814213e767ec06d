from ..reference import execute

execute_eagerly = execute

__all__ = ["execute"]

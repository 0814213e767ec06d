from importlib import _bootstrap  # noqa: F401

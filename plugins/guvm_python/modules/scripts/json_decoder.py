"""The module `json.decoder`. What few scripts use comes from the standard source, when it is asked for."""

from json import JSONDecodeError, JSONDecoder

from __hidden__ import _json

__all__ = ["JSONDecodeError", "JSONDecoder"]

scanstring = c_scanstring = _json.scanstring


def __getattr__(name):
    if not name.endswith("__") and hasattr(standard := _json.standard_decoder(), name):
        return getattr(standard, name)
    raise AttributeError(f"module 'json.decoder' has no attribute {name!r}")

from _imp import import_codec as __import__  # noqa: F401

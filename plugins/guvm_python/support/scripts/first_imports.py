"""The script code of `first_imports.py`."""

from __hidden__ import _import_dotted, _import_from


def import_ahead(imports):
    try:
        for line in imports.splitlines():
            name, *members = line.split()
            module = _import_dotted(name, "")
            for member in members:
                _import_from(module, member, "")
    except Exception:
        pass  # The statement fails in its turn.

"""The script code of `put_off.py`."""

from __hidden__ import _import_dotted, _import_from, _keep, _set_global


def import_now(importer, name, sources, member):
    for source in sources.split():
        value = _import_dotted(source, importer)
    if not member:
        value = _import_dotted(source.partition(".")[0], importer)
    elif member != ".":
        value = _import_from(value, member, importer)
    _set_global(importer, name, _keep(value, importer, name, sources, member))
    return value

"""The script code of `reading.py`."""

from __hidden__ import _own

__all__ = ["load"]


class JSONDecodeError:
    def __init__(self, msg, doc, pos):
        self.msg, self.doc, self.pos = msg, doc, pos
        self.lineno, self.colno = doc.count("\n", 0, pos) + 1, pos - doc.rfind("\n", 0, pos)
        self.args = (f"{msg}: line {self.lineno} column {self.colno} (char {pos})",)

    def __reduce__(self):
        return self.__class__, (self.msg, self.doc, self.pos)


def load(fp, **options):
    return _own.loads(fp.read(), **options)


def loads_with(text, cls, options):
    return cls(**options).decode(text)


# Hooks 3 and 4 are `object_hook` and `object_pairs_hook`.
def apply_hooks(pending, hooks, holder, end):
    for items, index, hook, value in pending:
        if 3 <= hook <= 4:
            value = (dict if hook == 3 else list)(zip(value[::2], value[1::2]))
        items[index] = value if hooks[hook] is None else hooks[hook](value)
    return holder[0] if end is None else (holder[0], end)


def scanner(strict, hooks):
    def scan_once(string, idx):
        try:
            return _own.read(string, idx, strict, hooks)
        except _own.JSONDecodeError as error:
            if error.msg == "Expecting value" and error.doc is string:
                raise StopIteration(error.pos) from None
            raise

    return scan_once


def standard_decoder():
    import _standard_json_decoder as standard

    standard.JSONDecodeError, standard.scanstring = _own.JSONDecodeError, _own.scanstring
    return standard


def parse_object(*arguments):
    return _own.standard_decoder().JSONObject(*arguments)


def parse_array(*arguments):
    return _own.standard_decoder().JSONArray(*arguments)


def late_member(name):
    import json

    if name == "decoder":
        import json.decoder as found
    elif name == "encoder":
        import json.encoder as found
    elif name == "scanner":
        import json.scanner as found
    elif name in ("_default_decoder", "_default_encoder"):
        found = json.JSONDecoder() if name == "_default_decoder" else json.JSONEncoder()
    else:
        raise AttributeError(f"module 'json' has no attribute {name!r}")
    setattr(json, name, found)
    return found

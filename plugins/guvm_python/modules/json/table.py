"""The table that the files of `json` fill."""

from __future__ import annotations

from ...objects.attributes import LEFT_OUT_NAMES
from ...objects.natives import Table

JSON = Table("json")

DECODE_ERROR = JSON.exception("JSONDecodeError", ValueError)
DECODE_ERROR.module = "json.decoder"
DECODE_ERROR.script("""
def __init__(self, msg, doc, pos):
    self.msg, self.doc, self.pos = msg, doc, pos
    self.lineno, self.colno = doc.count("\\n", 0, pos) + 1, pos - doc.rfind("\\n", 0, pos)
    self.args = (f"{msg}: line {self.lineno} column {self.colno} (char {pos})",)
""")

LEFT_OUT_NAMES["json"] = frozenset({"detect_encoding", "scanner"})

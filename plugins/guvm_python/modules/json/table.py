"""The table that the files of `json` fill."""

from __future__ import annotations

from ...objects.natives import Table

JSON = Table("json")

DECODE_ERROR = JSON.exception("JSONDecodeError", ValueError)
DECODE_ERROR.module = "json.decoder"

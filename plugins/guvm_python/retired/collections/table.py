"""The table that the files of this module fill."""

from ...objects.natives import Table

TABLE = Table("collections")

"""The module `string`."""

from __future__ import annotations

import string

from guvm.plugin import Exports

from ..objects.natives import Table
from ..objects.script_files import read_script

STRING = Table("string")
for _name in (
    *("ascii_letters", "ascii_lowercase", "ascii_uppercase", "digits", "hexdigits", "octdigits", "printable"),
    *("punctuation", "whitespace"),
):
    STRING.members[_name] = getattr(string, _name)

STRING.script(
    """
def capwords(s, sep=None):
    return (sep or " ").join([word.capitalize() for word in s.split(sep)])
""",
    visible=True,
)


def exports() -> Exports:
    return STRING.exports(read_script(__name__))

"""`_codecs_jp` and its like, which all find any multi-byte codec."""

from guvm.plugin import Exports

from ..objects.script_files import read_script


def exports() -> Exports:
    return Exports(source=read_script(__name__))

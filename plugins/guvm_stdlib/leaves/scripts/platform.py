"""`platform`. The standard one asks the host."""

import posix
import sys
from collections import namedtuple


def _fixed(value):
    return lambda *arguments, **options: value


system, node, release, version, machine = map(_fixed, posix.uname())
processor = python_branch = python_revision = python_compiler = _fixed("")
platform = _fixed("Linux-0-x86_64")
architecture = _fixed(("64bit", ""))
python_implementation = _fixed("CPython")
python_build = libc_ver = _fixed(("", ""))
mac_ver = _fixed(("", ("", "", ""), ""))
win32_ver = _fixed(("", "", "", ""))


def python_version_tuple():
    return tuple(map(str, sys.version_info[:3]))


def python_version():
    return ".".join(python_version_tuple())


def uname():
    return namedtuple("uname_result", "system node release version machine processor")(*posix.uname(), "")

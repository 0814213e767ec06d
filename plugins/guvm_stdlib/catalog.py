"""Which modules there are, and who may import them. Each list is words, so that a module is one word."""

from __future__ import annotations


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


#: Our own modules that scripts may import. Each is `leaves/NAME.py` or only `leaves/scripts/NAME.py`, where
#: NAME has no underscore in front and one for each dot.
LEAVES = _words("""
    array binascii cmath unicodedata zlib
    _thread builtins errno gc importlib importlib.metadata platform sys time zoneinfo
""")

#: Those that only the library and the host's packages may import.
LIBRARY_LEAVES = _words("""
    _blake2 _csv _hashlib _struct pyexpat
    _contextvars _imp _io _library_builtins _sre _streams _string _structures _warnings _weakref
    atexit dis marshal posix zipimport
""")

#: The standard modules that scripts may import, each with those under it. The library and the host's
#: packages may also import any other that has Python source.
OFFERED = _words("""
    asyncio.locks asyncio.queues asyncio.taskgroups
    __future__ annotationlib abc collections copy dataclasses enum functools typing
    argparse ast base64 calendar cmd codecs colorsys configparser contextlib contextvars copyreg csv
    difflib email encodings filecmp fileinput fnmatch fractions genericpath getopt gettext glob graphlib
    gzip hashlib hmac html http.cookies importlib inspect io ipaddress json.scanner keyword linecache locale
    logging mimetypes ntpath numbers optparse os pathlib pickle pkgutil posixpath pprint queue quopri reprlib
    sched secrets shlex shutil stat statistics string stringprep struct tarfile tempfile textwrap threading
    timeit tomllib traceback types unittest urllib.error urllib.parse uuid warnings weakref xml.etree
    xml.dom xml.parsers
    zipfile
""")

#: By what they are for: the standard modules that nobody may import, each with those under it.
NEVER = {
    "the network": _words("""
        _socket _ssl asynchat asyncore ftplib http.client http.server imaplib nntplib poplib select selectors
        smtpd smtplib socket socketserver ssl telnetlib urllib.request webbrowser wsgiref.simple_server xmlrpc
    """),
    "processes": _words("_posixsubprocess concurrent.futures.process multiprocessing pty subprocess"),
    "threads": _words("concurrent.futures.thread"),
    "signals": _words("_signal faulthandler signal"),
    "C extensions": _words("_ctypes ctypes curses dbm mmap readline sqlite3 tkinter"),
    "bytecode": _words("compileall opcode py_compile"),
    "the host's installation": _words("antigravity ensurepip idlelib site turtle turtledemo venv"),
}

"""A plugin that does in a worker what no script can: it stands for a fault in CPython or in a plugin."""

import errno
import faulthandler
import os
import socket
import subprocess
import sys
import threading
import time

from guvm.plugin import builtin, hookimpl

name = "faults"
SECRET = []  # the host fills its own copy
_kept = []


@builtin()
def hang(first=None):
    """One call of CPython's that never lets go of its lock. `first` is what to have the host do before it."""
    if first:
        _worker().call(first, (), {})
    return sum(range(1 << 62))


@builtin()
def nap(seconds):
    """It takes no notice of the limits."""
    time.sleep(seconds)


@builtin()
def crash():
    faulthandler._sigsegv()


@builtin()
def hoard(megabytes):
    """It keeps memory that no context counts."""
    _kept.append(b"x" * (megabytes << 20))


@builtin()
def pid():
    return os.getpid()


@builtin()
def inherited():
    descriptors = [number for number in range(1024) if _attempt(os.fstat, number) == "done"]
    return {
        "secret": SECRET,
        "environment": dict(os.environ),
        "files": [os.fstat(n).st_ino for n in descriptors],
    }


def _connect(port, kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as client:
        client.connect(("127.0.0.1", port))
        client.send(b"x")


def _connect_by_path(path):
    with socket.socket(socket.AF_UNIX) as client:
        client.connect(path)


def _open(path, mode):
    open(path, mode).close()


def _lift_cap():
    import resource

    try:
        resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    except ValueError:
        raise PermissionError(errno.EPERM, "") from None


def _thread(*action):
    found = []
    (
        thread := threading.Thread(target=lambda: found.append(_attempt(_ACTIONS[action[0]], *action[1:])))
    ).start()
    thread.join()
    if found != ["done"]:
        raise OSError(getattr(errno, found[0]), "")


_ACTIONS = {
    "connect": _connect,
    "send": lambda port: _connect(port, socket.SOCK_DGRAM),
    "connect by path": _connect_by_path,
    "open": _open,
    "list": os.listdir,
    "remove": os.remove,
    "rename": os.rename,
    "mkdir": os.mkdir,
    "chmod": os.chmod,
    "touch": os.utime,
    "truncate": os.truncate,
    "link": os.symlink,
    "fork": lambda: os.waitpid(os.fork() or os._exit(0), 0),
    "start": lambda: subprocess.run([sys.executable, "-c", ""]),
    "signal": os.kill,
    "import": __import__,
    "lift the cap": _lift_cap,
    "in a thread": _thread,
}


def _attempt(action, *arguments):
    try:
        action(*arguments)
    except OSError as error:
        return errno.errorcode[error.errno]
    return "done"


@builtin()
def attempt(action, *arguments):
    """`done`, or the name of the error."""
    return _attempt(_ACTIONS[action], *arguments)


def _worker():
    return sys.stdout._worker


@builtin()
def say(data):
    """Write these bytes to the host, as a worker that is out of order might, and wait."""
    _worker()._link._out.write(data)
    _worker()._link._out.flush()
    time.sleep(60)


@builtin()
def call_host(key, *arguments):
    return _worker().call(key, tuple(getattr(each, "target", each) for each in arguments), {})


@builtin()
def pester(key):
    """Call the host for ever, whatever it answers."""
    while True:
        try:  # noqa: SIM105
            _worker().call(key, (), {})
        except Exception:
            pass


@hookimpl
def guvm_builtins():
    return [hang, nap, crash, hoard, pid, inherited, attempt, say, call_host, pester]

"""The second wall, tried from inside a worker on files, sockets and processes that the test has made."""

import os
import signal
import socket
import subprocess
import sys

import pytest

import guvm

from . import faults
from .conftest import on_linux

pytestmark = on_linux
REFUSED = ("EPERM", "EACCES")
UNCONFINED = guvm.assemble("python", plugins=[faults])


def attempt(place, *action):
    return place.run("attempt(*action)", {"action": action})


def needs(pool, wall):
    if wall not in pool.confinement:
        pytest.skip(f"this system cannot confine {wall}")


def assert_refused(pool, *action):
    """It would work in the host's process, so it is the confinement that refuses it."""
    assert attempt(pool, *action) in REFUSED
    assert attempt(pool, "in a thread", *action) in REFUSED
    assert attempt(UNCONFINED, *action) == "done"


def test_it_names_only_the_walls_that_stand(pool, tmp_path):
    (tmp_path / "secret").touch()
    with socket.create_server(("127.0.0.1", 0)) as server:
        tried = {
            "network": attempt(pool, "connect", server.getsockname()[1]),
            "processes": attempt(pool, "start"),
            "files": attempt(pool, "open", str(tmp_path / "secret"), "r"),
        }
    assert type(pool.confinement) is frozenset
    assert all(tried[wall] in REFUSED for wall in pool.confinement - {"memory"})


def test_no_network(pool, tmp_path, monkeypatch):
    needs(pool, "network")
    with socket.create_server(("127.0.0.1", 0)) as server:
        assert_refused(pool, "connect", server.getsockname()[1])
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        assert_refused(pool, "send", server.getsockname()[1])
    with socket.socket(socket.AF_UNIX) as server:
        monkeypatch.chdir(tmp_path)  # A socket's path must be short.
        server.bind("socket")
        server.listen()
        assert_refused(pool, "connect by path", f"/proc/{os.getpid()}/cwd/socket")


def test_no_processes(pool):
    needs(pool, "processes")
    assert attempt(pool, "fork") in REFUSED
    assert_refused(pool, "start")
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        assert attempt(pool, "signal", bystander.pid, int(signal.SIGKILL)) in REFUSED
        assert_refused(
            pool, "open", f"/proc/{bystander.pid}/environ", "r"
        ) if "files" in pool.confinement else None
        assert bystander.poll() is None
        bystander.kill()
    assert attempt(pool, "lift the cap") in REFUSED


@pytest.mark.parametrize(
    "action",
    [
        ("open", "old", "r"),
        ("open", "old", "a"),
        ("open", "new", "w"),
        ("list", "."),
        ("remove", "old"),
        ("rename", "old", "new"),
        ("mkdir", "new"),
        ("chmod", "old", 0o777),
        ("touch", "old"),
        ("truncate", "old", 0),
        ("link", "old", "new"),
    ],
    ids=str,
)
def test_no_files(pool, tmp_path, action):
    needs(pool, "files")
    (tmp_path / "old").write_text("secret")
    assert_refused(pool, *(str(tmp_path / each) if each in ("old", "new", ".") else each for each in action))


def test_it_can_still_load_pythons_own_modules(pool):
    for module in ("zlib", "hashlib", "unicodedata", "encodings.shift_jis", "zoneinfo", "decimal", "regex"):
        assert attempt(pool, "import", module) == "done"


def test_it_inherits_nothing_and_reads_only_what_is_offered(new_pool, tmp_path, monkeypatch):
    for path in ("app/settings.py", "app/offered/__init__.py", "rules/tax.py", "docs/note.txt"):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text("RATE = 20")
    monkeypatch.syspath_prepend(tmp_path / "app")
    monkeypatch.setenv("PASSWORD", "swordfish")
    monkeypatch.setattr(faults, "SECRET", ["swordfish"])
    with open(tmp_path / "log", "w") as log:
        os.set_inheritable(log.fileno(), True)
        pool = new_pool(
            packages=["offered"], modules={"rules": tmp_path / "rules"}, files={"/docs": tmp_path / "docs"}
        )
    found = pool.run("inherited()")
    assert "swordfish" not in repr(found) and (tmp_path / "log").stat().st_ino not in found["files"]
    assert "swordfish" not in open(f"/proc/{pool.run('pid()')}/environ").read()  # noqa: SIM115
    source = "import offered, rules.tax\noffered.RATE, rules.tax.RATE, open('/docs/note.txt').read()"
    assert pool.run(source) == (20, 20, "RATE = 20")
    needs(pool, "files")
    assert attempt(pool, "open", str(tmp_path / "app/offered/__init__.py"), "r") == "done"
    for path, mode in (("app/settings.py", "r"), ("docs/note.txt", "r"), ("app/offered/__init__.py", "a")):
        assert_refused(pool, "open", str(tmp_path / path), mode)

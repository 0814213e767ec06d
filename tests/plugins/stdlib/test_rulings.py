"""A script sees a machine of its own, and what a host set up before there was a library keeps its meaning."""

import os
import sys
from datetime import datetime, timedelta, timezone
from io import StringIO
from time import monotonic

import pytest

import guvm
from tests.support import ROOT

MACHINE = guvm.assemble("python")


def failure(machine, source, **settings):
    with pytest.raises(guvm.ScriptError) as raised:
        machine.run(source, **settings)
    return raised.value.message


def test_the_machine_is_the_same_everywhere():
    source = """
import locale, os, platform, sys
[dict(os.environ), os.getcwd(), os.listdir("/"), os.path.expanduser("~"), sys.platform, sys.executable,
 sys.path, sys.argv, platform.node(), locale.getlocale(), locale.getpreferredencoding(),
 os.__file__, platform.python_version()]
"""
    version = "{}.{}.{}".format(*sys.version_info)
    fixed = [{}, "/", ["tmp"], "~", "linux", "", ["/lib"], [""], "guvm", (None, None), "utf-8", "/lib/os.py"]
    assert MACHINE.run(source) == [*fixed, version]


def test_the_librarys_frames_show_but_not_the_hosts_paths():
    with pytest.raises(guvm.ScriptError) as raised:
        MACHINE.run("import shlex\nshlex.split('\"')")
    assert {frame.file for frame in raised.value.frames} == {"<script>", "/lib/shlex.py"}
    assert os.path.dirname(os.__file__) not in (report := raised.value.report()) and str(ROOT) not in report


def test_a_context_has_its_own_modules_and_built_ins():
    MACHINE.run(
        "import builtins, keyword, sys\nkeyword.kwlist.clear()\nsys.modules['mine'] = builtins.len = 1"
    )
    source = "import keyword, sys\nsorted(sys.modules), len(keyword.kwlist) > 30"
    assert MACHINE.run(source) == (["__main__", "keyword", "sys"], True)


def test_the_clock_the_zone_and_the_seed_are_the_contexts():
    moment = datetime(2026, 1, 2, 3, 4, tzinfo=timezone(timedelta(hours=9), "JST"))
    source = """
import os, secrets, tempfile, time, uuid
open("a", "w").close()
started = time.monotonic()
time.sleep(0.002)
clock = time.time(), time.strftime("%H:%M %Z %z"), time.timezone, os.path.getmtime("a")
chance = os.urandom(4), str(uuid.uuid4()), secrets.token_hex(4), tempfile.mktemp()
clock, round(time.monotonic() - started, 6), chance
"""
    first, again, other = (MACHINE.run(source, clock=lambda: moment, seed=seed) for seed in (7, 7, 8))
    assert first[:2] == ((moment.timestamp(), "03:04 JST +0900", -9 * 3600, moment.timestamp()), 0.002)
    assert first == again and not set(first[2]) & set(other[2])


@pytest.mark.parametrize(
    ("denied", "modules", "uses"),
    [
        (
            "datetime.now",
            "datetime, logging, time, uuid",
            "time.time() time.time_ns() time.monotonic() time.perf_counter() time.process_time() "
            "time.gmtime() time.localtime() time.ctime() time.strftime('%Y') "
            "logging.warning('') uuid.uuid1(1,1) datetime.date.today()",
        ),
        ("asyncio.sleep", "threading, time", "time.sleep(0.001) threading.Event().wait(0.001)"),
        (
            "random",
            "os, secrets, statistics, tempfile, uuid",
            "os.urandom(1) uuid.uuid4() secrets.token_hex() secrets.choice('ab') tempfile.mktemp() "
            "statistics.NormalDist().samples(1)",
        ),
    ],
)
def test_one_name_denies_every_way_to_the_clock_to_sleep_and_to_chance(denied, modules, uses):
    context = guvm.assemble("python", deny=[denied]).context()
    context.run(f"import {modules}")
    for use in uses.split():
        assert "denied" in failure(context, use), use


def test_a_files_time_is_no_way_to_a_denied_clock():
    source = (
        "import os\nopen('a', 'w').close()\nos.utime('a')\nos.stat('a').st_mtime, os.stat('/').st_mtime_ns"
    )
    assert guvm.assemble("python", deny=["datetime.now"]).run(source) == (0, 0)


def test_denying_print_and_input_closes_the_streams():
    context = guvm.assemble("python", deny=["print", "input"]).context(stdin=StringIO("secret\n"))
    for use in ("sys.stdout.write('a')", "sys.stderr.write('a')", "sys.stdin.read()", "os.write(1, b'a')"):
        assert failure(context, f"import os, sys\n{use}").startswith("PermissionError")


CLOSED = guvm.assemble(
    "python", allow=["textwrap", "fractions", "sys", "importlib", "getattr", "vars", "str"]
)


def test_an_allowed_module_uses_what_it_needs():
    assert (
        CLOSED.run("import fractions, textwrap\ntextwrap.fill(str(fractions.Fraction('1.5')) + ' a', 3)")
        == "3/2\na"
    )


@pytest.mark.parametrize(
    "way",
    [
        "import re",
        "import os",
        "open",
        "textwrap.re",
        "getattr(textwrap, 're')",
        "from textwrap import re",
        "vars(textwrap)['re']",
        "textwrap.fill.__globals__['re']",
        "fractions.math",
        "fractions.Decimal",
        "sys.modules['re']",
        "importlib.import_module('re')",
        "importlib.__import__('re')",
        "import importlib.util\nimportlib.util.find_spec('re').name",
        "import builtins",
    ],
)
def test_an_allowed_module_hands_nothing_on(way):
    context = CLOSED.context()
    context.run("import fractions, importlib, sys, textwrap\ntextwrap.fill(str(fractions.Fraction(1.5)))")
    kind = failure(context, way).partition(":")[0]
    assert kind in ("AttributeError", "ImportError", "KeyError", "ModuleNotFoundError", "NameError")


def test_the_hosts_own_time_and_open_win_for_scripts_and_not_for_the_library():
    machine = guvm.assemble(
        "python", modules={"time": {"time": lambda: "host's"}}, functions={"open": lambda path: "host's"}
    )
    source = """
import builtins, gzip, logging, pathlib, sys, time
gzip.open("a.gz", "wb").close()
own = time.time(), open("a"), builtins.open("a"), sys.modules["time"] is time
own, logging.makeLogRecord({}).created, pathlib.Path("a.gz").read_bytes()[:2]
"""
    moment = datetime(2026, 1, 1, tzinfo=timezone(timedelta()))
    assert machine.run(source, clock=lambda: moment) == (
        ("host's",) * 3 + (True,),
        moment.timestamp(),
        b"\x1f\x8b",
    )


def test_a_new_built_in_that_is_only_read_is_still_an_input():
    assert MACHINE.compile("(open + id) * dir").inputs == {"open", "id", "dir"}
    assert MACHINE.compile("open('a')").inputs == set()
    assert MACHINE.run("close - open", {"open": 3, "close": 5}) == 2


def test_fuel_is_the_same_whether_or_not_a_module_was_cached():
    from guvm.assembly import lowered

    def fuel(machine):
        (context := machine.context()).run("import shlex\nshlex.split('a b')")
        return context.fuel_used

    warm = fuel(MACHINE)
    kept = lowered._programs.copy()
    lowered._programs.clear()
    try:
        assert fuel(guvm.assemble("python")) == warm == fuel(MACHINE)
    finally:
        lowered._programs.update(kept)


@pytest.mark.parametrize("source", ["import time\ntime.sleep(60)", "import asyncio, time\ntime.sleep(60)"])
def test_sleeping_keeps_to_the_time_limit(source):
    started = monotonic()
    with pytest.raises(guvm.LimitError, match="time"):
        MACHINE.run(source, limits=guvm.Limits(seconds=0.5))
    assert monotonic() - started < 30


@pytest.mark.parametrize(
    "source",
    [
        "file = open('a', 'wb')\nfile.seek(2**50)\nfile.write(b'a')",
        "open('a', 'wb').truncate(2**50)",
        "import io\nfile = io.BytesIO()\nfile.seek(2**50)\nfile.write(b'a')",
        "import io\nfile = io.StringIO()\nfile.seek(2**50)\nfile.write('a')\nfile.getvalue()",
        "file = open('a', 'wb')\nwhile True: file.write(bytes(100_000))",
        "import os\nos.urandom(2**50)",
    ],
)
def test_a_scripts_disk_fills_at_the_memory_limit(source):
    with pytest.raises(guvm.LimitError) as raised:
        MACHINE.run(source, limits=guvm.Limits(memory="8MB"))
    assert raised.value.limit == "memory"


def test_nothing_that_a_script_does_changes_a_mounted_folder(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "a.txt").write_text("kept")
    (tmp_path / "outside.txt").write_text("outside")
    source = """
import os, shutil
open("/docs/a.txt", "a").write(" and more")
seen = open("/docs/a.txt").read(), os.path.exists("/docs/../outside.txt")
shutil.move("/docs/a.txt", "/tmp/b.txt")
seen, os.listdir("/docs")
"""
    context = MACHINE.context(files={"/docs": tmp_path / "docs"})
    assert context.run(source) == (("kept and more", False), [])
    assert (context.files["/tmp/b.txt"], (tmp_path / "docs" / "a.txt").read_text()) == (
        b"kept and more",
        "kept",
    )

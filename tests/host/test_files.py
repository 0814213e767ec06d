"""A context's tree of files, and the folders that are mounted in it."""

import errno
import os
import tempfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from tests.support.limits import limit_of
from tests.support.surroundings import assemble

MACHINE = assemble()


def outcome(context, name, *arguments):
    try:
        return context.call(name, *arguments)
    except guvm.ScriptError as error:
        return error.message.rpartition(" ")[2]


@pytest.fixture
def docs(tmp_path):
    (tmp_path / "docs" / "old").mkdir(parents=True)
    (tmp_path / "docs" / "a.txt").write_text("alpha")
    (tmp_path / "docs" / "old" / "b.txt").write_text("beta")
    (tmp_path / "secret").write_text("key")
    return tmp_path / "docs"


def on_disk(folder):
    return {str(path): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_files_go_in_and_come_out():
    context = MACHINE.context(files={"in.csv": "é,b\n", "/deep/er/x": b"1"})
    context.run('save("/tmp/out", load("in.csv") + load("deep/er/../er/x"));')
    assert dict(context.files) == {
        "/deep/er/x": b"1",
        "/in.csv": "é,b\n".encode(),
        "/tmp/out": "é,b\n1".encode(),
    }
    context.files["new/file"] = "2"
    del context.files["in.csv"]
    assert context.run('return names("/") + load("/new/file");') == "deep new tmp2"
    assert "/tmp" not in context.files and 1 not in context.files and not MACHINE.context().files


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a": 1}, "must be bytes or text"),
        ({"a": "", "/a": ""}, "two entries"),
        ({"a": "", "a/b": ""}, "cannot make /a/b: Not a directory"),
        ({"/": ""}, "Is a directory"),
        ({"a\0": ""}, "cannot be the path"),
        (["a"], "a mapping by path"),
    ],
)
def test_wrong_files_are_refused(files, message):
    for make in (MACHINE.context, assemble):
        with pytest.raises(guvm.ConfigError, match=message):
            make(files=files)


def test_changes_to_a_mount_stay_in_the_context(docs):
    before, machine = on_disk(docs.parent), assemble(files={"/docs": docs})
    context = machine.context()
    context.run(
        """write(open("docs/a.txt"), 5, "!"); rename("docs/old", "moved"); save("docs/c", "gamma");"""
    )
    assert (
        context.run('return names("docs") + load("docs/a.txt") + load("moved/b.txt");') == "a.txt calpha!beta"
    )
    context.run('remove("moved/b.txt"); rmdir("moved");')
    assert dict(context.files) == {"/docs/a.txt": b"alpha!", "/docs/c": b"gamma"}
    assert outcome(context, "rename", "docs", "other") == "EBUSY"
    assert on_disk(docs.parent) == before
    for _ in range(2):
        assert machine.run('x = names("docs"); remove("docs/a.txt"); return x;') == "a.txt old"


def test_nothing_leads_out_of_a_mount(docs):
    for name, target in {
        "out": "../secret",
        "up": "..",
        "in": "old/b.txt",
        "none": "gone",
        "loop": "loop",
    }.items():
        (docs / name).symlink_to(target)
    os.mkfifo(docs / "pipe")
    context = MACHINE.context(files={"/docs": docs})
    assert context.run('return names("docs") + load("docs/in");') == "a.txt in oldbeta"
    for path in ("out", "up/secret", "../secret", "old/../../secret", "none", "loop", "pipe"):
        assert outcome(context, "load", f"/docs/{path}") == "ENOENT"


def test_one_file_or_the_root_can_be_mounted(docs):
    context = MACHINE.context(files={"/": docs, "/one": docs / "a.txt", "old/new": "1"})
    assert context.run('return names("/") + load("one") + names("old");') == "a.txt old one tmpalphab.txt new"
    with pytest.raises(guvm.ConfigError, match="cannot mount"):
        MACHINE.context(files={"/docs": docs / "missing"})


def test_a_mount_that_fails_shows_nothing_of_the_host():
    class Broken:
        stat, list = lambda self, path: (True, 0, 0), lambda self, path: os.listdir("/no/such/place")
        read = list

    handle = MACHINE.context(files={"/m": Broken()})._run.handle
    with pytest.raises(FileNotFoundError) as raised:
        handle.files().list("/m")
    assert "such/place" not in str(raised.value) and raised.value.__context__ is None


def test_a_snapshot_has_the_files_and_no_path_of_the_hosts(docs):
    context = MACHINE.context(files={"/docs": docs, "in": "1"})
    context.run(
        'kept = open("x"); write(kept, 0, "ab"); remove("x"); remove("docs/a.txt"); chdir("docs/old");'
    )
    snapshot = context.snapshot()
    assert docs.parent.name.encode() not in snapshot
    again = MACHINE.restore(snapshot, files={"/docs": docs})
    assert again.run('return read(kept, 0, 9) + names("..") + load("b.txt") + load("/in");') == "aboldbeta1"
    assert outcome(MACHINE.restore(snapshot), "load", "b.txt") == "ENOENT"


@pytest.mark.parametrize(
    "source",
    [
        'write(open("x"), 2000000000, "!");',
        'truncate(open("x"), 2000000000);',
        'n = 0; f = open("x"); while (true) { write(f, n, "0123456789"); n = n + 9999; }',
        'n = 0; while (true) { make("file " + n); n = n + 1; }',
    ],
)
def test_the_memory_limit_is_the_size_of_the_disk(source):
    assert limit_of(MACHINE.context(limits=guvm.Limits(memory="2MB")).run, source) == "memory"


PATHS = st.sampled_from(["a", "b", "a/a", "a/b", "b/a", "a/", "a/../b", "a/a/a"])
STEPS = st.tuples(st.sampled_from(["mkdir", "rmdir", "remove", "make", "names", "size"]), PATHS) | st.tuples(
    st.just("rename"), PATHS, PATHS
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(STEPS, max_size=12))
def test_the_tree_agrees_with_the_systems(steps):
    own = {
        "make": lambda path: os.close(os.open(path, os.O_CREAT | os.O_EXCL)),
        "names": lambda path: " ".join(sorted(os.listdir(path))),
        "size": lambda path: os.stat(path) and 0,
    }
    context = MACHINE.context()
    with tempfile.TemporaryDirectory() as root:
        for name, *paths in steps:
            try:
                expected = own.get(name, getattr(os, name, None))(*(f"{root}/{path}" for path in paths))
            except OSError as error:
                expected = errno.errorcode[error.errno]
            found = outcome(context, name, *paths)
            # Where two things are wrong with a call, systems differ on which they report.
            vague = name == "rename" or paths[0].endswith("/")
            assert found == expected or (vague and found and expected), (name, paths)

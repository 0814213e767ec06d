"""Streams do what CPython's do, for any series of calls."""

import io
import os

from hypothesis import given, settings
from hypothesis import strategies as st

import guvm

CONTEXT = guvm.assemble("python").context()
RUNNER = """
import io

def attempt(stream, marks, name, *arguments):
    try:
        if name == "mark":
            return marks.append(stream.tell())
        return stream.seek(marks.pop()) and None if name == "back" else getattr(stream, name)(*arguments)
    except (OSError, ValueError, IndexError) as error:
        return type(error).__name__

def calls_on(stream, calls):
    marks = []
    return [attempt(stream, marks, *call) for call in calls]

def in_memory(start, options, calls):
    stream = (io.StringIO if options else io.BytesIO)(start, *options)
    return calls_on(stream, calls), attempt(stream, [], "getvalue")

def on_file(path, start, options, calls):
    with open(path, "wb") as file:
        file.write(start)
    with open(path, **options) as file:
        if "b" not in options["mode"]:
            file._CHUNK_SIZE = 3
        results = calls_on(file, calls)
    with open(path, "rb") as file:
        return results, file.read()
"""
CONTEXT.run(RUNNER)
exec(RUNNER, CPYTHON := {})

TEXTS = st.text("ab\n\ré€", max_size=12)
BYTES = TEXTS.map(str.encode)
NEWLINES = st.sampled_from([None, "", "\n", "\r", "\r\n"])
SIZES = st.integers(-1, 14)


def call(name, *arguments):
    return st.tuples(st.just(name), *arguments)


READS = [call("read", SIZES), call("readline", SIZES), call("readline"), call("readlines")]
MOVES = [call("tell"), call("seek", SIZES), call("seek", st.integers(-3, 3), st.integers(0, 2))]


def changes(data):
    return [call("write", data), call("truncate", SIZES), call("truncate"), call("flush")]


def calls(*choices):
    return st.lists(st.one_of(*choices), max_size=8)


def agree(function, *arguments):
    assert CONTEXT.call(function, *arguments) == CPYTHON[function](*arguments)


@settings(max_examples=50)
@given(TEXTS, NEWLINES, calls(*READS, *MOVES, *changes(TEXTS), call("close")))
def test_text_in_memory(start, newline, calls):
    agree("in_memory", start, (newline,), calls)


@settings(max_examples=50)
@given(BYTES, calls(*READS, *MOVES, *changes(BYTES), call("readlines", SIZES), call("close")))
def test_bytes_in_memory(start, calls):
    agree("in_memory", start, (), calls)


def agree_on_file(folder, start, options, calls):
    expected = CPYTHON["on_file"](os.path.join(folder.getbasetemp(), "stream"), start, options, calls)
    assert CONTEXT.call("on_file", "/tmp/stream", start, options, calls) == expected


@settings(max_examples=50)
@given(
    BYTES,
    st.sampled_from(["rb", "wb", "r+b", "w+b"]),
    st.sampled_from([0, 2, 5, -1]),
    calls(*READS, *MOVES, call("write", BYTES), call("flush")),
)
def test_binary_files(tmp_path_factory, start, mode, buffering, calls):
    agree_on_file(tmp_path_factory, start, {"mode": mode, "buffering": buffering}, calls)


ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "gb18030"])


@settings(max_examples=70)
@given(TEXTS, ENCODINGS, NEWLINES, calls(*READS, call("mark"), call("back"), call("seek", st.just(0))))
def test_reading_text(tmp_path_factory, text, encoding, newline, calls):
    options = {"mode": "r", "encoding": encoding, "newline": newline}
    agree_on_file(tmp_path_factory, text.encode(encoding), options, calls)


@settings(max_examples=30)
@given(TEXTS, st.sampled_from("wa"), ENCODINGS, NEWLINES, calls(call("write", TEXTS), call("tell")))
def test_writing_text(tmp_path_factory, text, mode, encoding, newline, calls):
    options = {"mode": mode, "encoding": encoding, "newline": newline}
    agree_on_file(tmp_path_factory, text.encode(encoding), options, calls)


def test_a_place_between_lines_is_a_count_of_bytes():
    context = guvm.assemble("python").context(files={"a.txt": "é\r\n\r\nb\n".encode()})
    assert context.run("file = open('a.txt')\n[file.tell() for _ in iter(file.readline, '')]") == [4, 6, 8]


def test_the_three_streams_are_the_contexts():
    streams = {"stdin": io.StringIO("one\ntwo\nthree\n"), "stdout": io.StringIO(), "stderr": io.StringIO()}
    source = (
        "import sys\nprint(sys.stdin.readline(), input(), file=sys.stderr)\nsys.stdout.writelines(sys.stdin)"
    )
    guvm.assemble("python").run(source, **streams)
    assert (streams["stdout"].getvalue(), streams["stderr"].getvalue()) == ("three\n", "one\n two\n")

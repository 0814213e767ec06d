import contextlib
import copy
import io
import pickle
import sys

with contextlib.redirect_stdout(io.StringIO()) as caught:
    print("tea", 2, sep="-")
    sys.stdout.write("cake\n")
print(repr(caught.getvalue()), sys.stdout is sys.__stdout__)
sys.stdin = io.StringIO("first\nsecond")
print(input("> "), input(), sys.stdin.read() == "")
sys.stdout, kept = None, sys.stdout
print("lost")
sys.stdout = kept
sys.stdout.flush()
for piece in (b"caf\xc3", b"\xa9\n"):
    sys.stdout.buffer.write(piece)
print(sys.stdout.name, sys.stdout.fileno(), sys.stdout.isatty(), sys.stdout.writable(), sys.stdout.readable())


class Countdown(io.RawIOBase):
    left = 20

    def readable(self):
        return True

    def readinto(self, target):
        data = b"%d\r\n" % self.left if self.left else b""
        self.left -= bool(data)
        target[: len(data)] = data
        return len(data)


text = io.TextIOWrapper(io.BufferedReader(Countdown()), "ascii")
print(text.readline(), text.read(4), len(list(text)), repr(text.newlines), text.seekable())
print([isinstance(text, kind) for kind in (io.IOBase, io.TextIOBase, io.RawIOBase)])
for action in (text.tell, lambda: text.write("x"), io.BytesIO().fileno, io.StringIO().detach):
    try:
        action()
    except io.UnsupportedOperation as error:
        print(error)

memory = io.BytesIO(b"abc")
with memory.getbuffer() as view:
    view[0] = 65
memory.note = "kept"
print(memory.read(1), pickle.loads(pickle.dumps(memory)).read(), copy.copy(memory).note)
wrapper = io.TextIOWrapper(memory, "utf-16", newline="\r\n")
print(wrapper.seek(0), wrapper.write("é\n"), wrapper.detach().getvalue())

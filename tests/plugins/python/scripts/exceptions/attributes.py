def show(error, *names):
    print(
        repr(error),
        "|",
        error,
        "|",
        [getattr(error, name, "-") for name in names],
        vars(error),
        error.__reduce__()[1:],
    )


for arguments in ((), ("x",), (2, "gone"), (2, "gone", "a"), (13, "no", "a", None, "b"), (11, "wait", 5)):
    show(OSError(*arguments), "errno", "strerror", "filename", "filename2", "characters_written")
show(
    SyntaxError("bad", ("d/f.py", 3, 4, "text")), "msg", "filename", "lineno", "offset", "text", "end_lineno"
)
error = ImportError("no", name="n", path="p")
print(error, error.msg, error.name, error.path, error.__reduce__())
show(UnicodeEncodeError("ascii", "aé", 1, 2, "why"), "encoding", "object", "start", "end", "reason")
show(UnicodeDecodeError("utf-8", b"ab\xff", 0, 2, "why"), "object", "start")
show(UnicodeTranslateError("a\U0001f600", 1, 2, "why"), "encoding")
show(StopIteration(1, 2), "value")
show(SystemExit(1, 2), "code")
print(AttributeError("a", name="n", obj=1).obj, NameError("a", name="n").name, KeyError(""), KeyError(1, 2))
try:
    b"a\xff".decode()
except UnicodeError as error:
    show(error, "object", "start", "end", "reason")


class Detailed(OSError):
    def __init__(self, code):
        super().__init__(code, "text")
        self.code = code


error = Detailed(2)
error.add_note("note")
error.__setstate__({"extra": 1})
show(error, "errno", "__notes__")
for method in (OSError.__init__, KeyError.__str__, ImportError.__reduce__, ExceptionGroup.__str__):
    try:
        method(Detailed)
    except TypeError:
        print("not an exception")

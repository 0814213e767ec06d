for text in ("1 +", "def f():\nreturn", "x = 1\nreturn", "if x:\n\ta\n        b", "await x", "f(a=1, a=2)"):
    try:
        exec(text)
    except SyntaxError as error:
        print(type(error).__name__, error.msg, error.filename, error.lineno, error)
try:
    compile("a = (1,\n  2 3)", "dir/file.py", "exec")
except SyntaxError as error:
    print(error, error.offset, error.end_lineno, error.end_offset, error.text.strip())
for arguments in (("1", "f", "run"), (1, "f", "eval"), ("1", "f", "eval", 1), ("x = 1", "f", "eval")):
    try:
        compile(*arguments)
    except Exception as error:
        print(type(error).__name__)

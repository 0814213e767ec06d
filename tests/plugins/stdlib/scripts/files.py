import errno
import glob
import os
import shutil
import stat
from pathlib import Path


def attempt(action, *arguments):
    try:
        return action(*arguments)
    except OSError as error:
        return type(error).__name__, errno.errorcode[error.errno], error.filename, error.filename2, str(error)
    except (TypeError, ValueError) as error:
        return type(error).__name__


os.makedirs("shop/old/deep")
os.chdir("shop")
open("dropped.txt", "w").write("never closed\n")
print(open("dropped.txt").read(), os.path.getsize("dropped.txt"))
Path("old/a.csv").write_text("a,b\n1,2\n")
Path("old/deep/b.bin").write_bytes(bytes(range(5)))
print(sorted(glob.glob("**/*.*", recursive=True)), sorted(map(str, Path().rglob("*"))))
print(sorted((top, sorted(folders), sorted(files)) for top, folders, files in os.walk(".")))
with os.scandir("old") as entries:
    print(sorted((each.name, each.path, each.is_dir(), each.is_file(), repr(each)) for each in entries))

print(attempt(open, "missing"), attempt(open, Path("no/such"), "w"), attempt(open, "old"), sep="\n")
print(attempt(open, "dropped.txt", "x"), attempt(os.mkdir, "old"), attempt(os.rmdir, "old"), sep="\n")
print(
    attempt(os.listdir, "dropped.txt"),
    attempt(os.rename, "missing", "other"),
    attempt(os.stat, b"gone"),
    sep="\n",
)
print(attempt(open, "a\0b"), attempt(open, None), attempt(open, "a", "rw"), attempt(os.close, 999))

found = os.stat("old/a.csv")
print(found.st_size, found[6], stat.S_ISREG(found.st_mode), stat.S_ISDIR(os.stat("old").st_mode), len(found))
os.utime("old/a.csv", (5, 1000.5))
os.chmod("old/a.csv", 0o600)
shutil.copy2("old/a.csv", "copy.csv")
print(os.path.getmtime("copy.csv"), stat.filemode(os.stat("copy.csv").st_mode))
print(os.path.samefile("copy.csv", "old/../copy.csv"), os.path.samefile("copy.csv", "old/a.csv"))
shutil.copytree("old", "new")
shutil.move("new/deep", "moved")
shutil.rmtree("old")
print(sorted(os.listdir()), os.listdir(b"moved"), Path("old").exists(), Path("moved/../new").resolve().name)

descriptor = os.open("raw", os.O_CREAT | os.O_RDWR)
print(os.write(descriptor, b"abcdef"), os.lseek(descriptor, -2, 2), os.read(descriptor, 9))
with os.fdopen(descriptor, "r+") as file:
    os.remove("raw")
    print(file.seek(0), file.read(), file.fileno() == descriptor, os.fstat(descriptor).st_size)
print(attempt(os.read, descriptor, 1))

with open("log", "a+") as first, open("log", "a") as second:
    print(
        first.write("one\n"),
        first.flush(),
        second.write("two\n"),
        second.flush(),
        first.seek(0),
        first.readlines(),
    )
    print(first.name, first.mode, first.buffer.mode, type(second.buffer).__name__, first.isatty())
with open(os.devnull, "w") as nowhere:
    print("lost", file=nowhere)
os.environ["SHOP"] = "open"
print(os.getenv("SHOP"), os.path.expandvars("$SHOP/x"), os.fspath(Path("a/b")), os.sep, os.name)

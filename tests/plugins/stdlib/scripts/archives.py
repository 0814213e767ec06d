import gzip
import os
import tarfile
import tempfile
import zipfile

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    with gzip.open("notes.gz", "wt", encoding="utf-8") as file:
        file.writelines(f"línea {n}\n" for n in range(50))
    with gzip.open("notes.gz", "rt", encoding="utf-8") as file:
        print(next(file), file.readlines()[-1])
    with zipfile.ZipFile("all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("notes.gz")
        archive.writestr("inner/a.txt", "tea " * 100)
    with zipfile.ZipFile("all.zip") as archive:
        archive.extractall("out")
        print(archive.namelist(), archive.testzip(), len(open("out/inner/a.txt").read()))
    with tarfile.open("all.tgz", "w:gz") as archive:
        archive.add("out")
    with tarfile.open("all.tgz") as archive:
        print(archive.getnames(), archive.extractfile("out/inner/a.txt").read(7))
    os.chdir("/")
print(os.path.exists(folder))
with tempfile.NamedTemporaryFile("w+", suffix=".txt") as file:
    print(file.write("kept"), file.seek(0), file.read(), os.path.exists(file.name), file.name[-4:])
with tempfile.TemporaryFile() as unnamed:
    print(os.path.exists(file.name), unnamed.write(b"abc"), unnamed.seek(1), unnamed.read())

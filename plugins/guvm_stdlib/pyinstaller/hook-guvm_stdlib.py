"""A frozen application has only the bytecode of the standard library, so this adds the sources as data."""

from pathlib import Path

from guvm.plugin import Failure
from guvm_stdlib.sources import find, source_folder

#: No script has a use for these, and they are large.
SKIPPED = {"distutils", "idle_test", "lib2to3", "pydoc_data", "site-packages", "test", "tests"}

datas = []
folder = source_folder()
for path in Path(folder).rglob("*.py") if folder else ():
    steps = path.relative_to(folder).with_suffix("").parts
    try:
        if SKIPPED.isdisjoint(steps) and find(".".join(steps).removesuffix(".__init__")):
            datas.append((str(path), str(Path("guvm_stdlib", "lib", *steps[:-1]))))
    except Failure:  # nobody may import it
        continue

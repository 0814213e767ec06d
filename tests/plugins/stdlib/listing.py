"""`python -m tests.plugins.stdlib.listing` writes the machine's list of modules into the manual."""

import re
import textwrap

import guvm
from guvm_stdlib.catalog import OFFERED
from tests.support import ROOT

PAGE = ROOT / "docs" / "machines" / "python-library.md"


def with_current_list(page):
    # With those that only some versions of Python have.
    names = sorted({*guvm.assemble("python")._parts.finder.names(), *OFFERED})
    listed = textwrap.fill(" ".join(f"`{name}`" for name in names if not re.match("_[a-z]", name)), 120)
    return re.sub(r"(?s)(?<=<!-- modules -->\n).*?(?=\n<!--)", listed, page)


if __name__ == "__main__":
    PAGE.write_text(with_current_list(PAGE.read_text(encoding="utf-8")), encoding="utf-8")

"""The modules that CPython has in C, and a few whose standard source would tell of the host."""

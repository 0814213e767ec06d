"""What `re._parser` takes from `_sre`. Packages use that to look into patterns."""

MAXREPEAT, MAXGROUPS = 2**32 - 1, 2**30 - 1

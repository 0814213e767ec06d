"""CPython's own codecs, under the limits. They are imported when a script first needs one."""

"""The `guvm` command."""

"""The release's number. It is kept here, since a vendored or frozen copy may have no metadata."""

VERSION = "0.2.0"

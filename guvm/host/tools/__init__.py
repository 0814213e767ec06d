"""The operations that the command line and the test kit need, and that hosts do not."""

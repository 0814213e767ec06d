"""Running a machine's scripts in worker processes.

A worker holds an ordinary `Context`. All that the host gave it is a stand-in there, which calls the host.
The two sides take strict turns, so their conversation nests as calls do in one process.
"""

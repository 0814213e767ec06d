"""Calling every entry of the machine's tables with hostile arguments, in child processes. It needs Linux.

One worker makes the calls on the compiled engine, on a thread with a small stack and a high recursion limit.
Two more, with different engines and seeds for hashes, repeat some, and must agree on endings and fuel.
Each builds the arguments once, and forks for every few entries, so that a crash or a hang costs one call.
"""

import mmap
import os
import pickle
import resource
import signal
import subprocess
import sys
import threading
import traceback
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import Factory, define, evolve

from guvm.engines import reference
from tests.support import ROOT

from .bench import MEGABYTE, Bench, tables
from .trials import Trials

#: What docs/security.md asks for. Python 3.13 frees a chain by deeper recursion.
STACK = MEGABYTE if sys.version_info >= (3, 13) else 512 * 1024
_HUNG = 3  # seconds of processor time


@define
class Job:
    entries: list[str]
    limit: int = 64 * MEGABYTE
    #: In seconds: how late a timeout may be, and how long the longer calls go on.
    lateness: float = 0.1
    patience: float = 0.25
    seed: int = 0
    engine: str = "compiled"
    #: For the later workers: by entry, the calls to repeat.
    settled: dict | None = None


@define
class Findings:
    calls: int = 0
    compared: int = 0
    #: Each with the call that it was measured in.
    latest: tuple[float, str] = (0.0, "")
    largest: tuple[int, str] = (0, "")
    faults: list[str] = Factory(list)
    #: The entries for which no ordinary call was found.
    unmatched: list[str] = Factory(list)
    settled: dict = Factory(dict)
    endings: dict = Factory(dict)

    def add(self, other):
        self.calls += other.calls
        self.latest, self.largest = max(self.latest, other.latest), max(self.largest, other.largest)
        self.faults += other.faults
        self.unmatched += other.unmatched
        self.settled |= other.settled
        self.endings |= other.endings


def entry_ids():
    return [id for table in tables() for id in table.entries]


def sweep(job):
    findings = _in_worker(job, 1)
    # A call may leave something in its context, so only two runs of the very same calls can be compared.
    findings.add(first := _in_worker(evolve(job, settled=findings.settled), 2))
    findings.add(second := _in_worker(evolve(job, settled=findings.settled, engine="reference"), 3))
    for call, ours in first.endings.items():
        if ours and (theirs := second.endings[call]):
            findings.compared += 1
            if ours != theirs:
                findings.faults.append(f"{call[0]}: {ours} on one engine, but {theirs} on the other")
                print(findings.faults[-1], file=sys.stderr)
    return findings


def _in_worker(job, hash_seed):
    with TemporaryDirectory() as folder:
        path = Path(folder, "job")
        path.write_bytes(pickle.dumps(job))
        command = [sys.executable, "-c", f"from {__name__} import work; work({str(path)!r})"]
        subprocess.run(command, cwd=ROOT, env={**os.environ, "PYTHONHASHSEED": str(hash_seed)}, check=True)
        return pickle.loads(path.read_bytes())


class _Report:
    """In a forked child. The name of the call in progress is in memory that outlives a crash."""

    def __init__(self, job, current, skipped):
        self.job, self.current, self.skipped, self.findings = job, current, skipped, Findings()

    def begin(self, name):
        text = name.encode()[:1000] + b"\0"
        self.current[: len(text)] = text
        signal.setitimer(signal.ITIMER_PROF, _HUNG)  # its signal ends the process
        return name[:1000] not in self.skipped

    def is_late(self, outcome):
        return self.job.lateness < outcome.blind < 4 * self.job.lateness

    def end(self, name, outcome):
        found = self.findings
        found.calls += 1
        found.latest = max(found.latest, (outcome.blind, name))
        found.largest = max(found.largest, (outcome.growth, name))
        if outcome.fault:
            self.fault(name, outcome.fault)
        elif outcome.blind > self.job.lateness:
            self.fault(name, f"a timeout could be {outcome.blind * 1000:.0f} ms late")
        elif outcome.growth > 3 * self.job.limit + 32 * MEGABYTE:
            self.fault(name, f"the process grew by {outcome.growth // MEGABYTE} MB")

    def fault(self, name, problem):
        self.findings.faults.append(f"{name}: {problem}")
        print(self.findings.faults[-1], file=sys.stderr, flush=True)


def work(path):
    job, findings = pickle.loads(Path(path).read_bytes()), Findings()
    owners = {
        id: next((kind for kind in table.types if id.startswith(f"{table.prefix}.{kind.name}.")), None)
        for table in tables()
        for id in table.entries
    }
    bench = Bench(job.limit)
    bench.build()
    if job.engine == "reference":
        bench.run.engine = reference.execute
    current, skipped, done = mmap.mmap(-1, 1024), set(), 0
    # Each entry has a child of its own, since one may leave large arguments in a registry or a cache.
    while batch := job.entries[done : done + 1]:
        report = _Report(job, current, skipped)
        reader, writer = os.pipe()
        if not (child := os.fork()):
            _in_child(bench, [(id, owners[id]) for id in batch], report, writer)
        os.close(writer)
        with open(reader, "rb") as results:
            while results.peek(1):
                findings.add(pickle.load(results))
                done += 1
        if status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]):
            name = current[:].partition(b"\0")[0].decode()
            if status > 0 or name in skipped:
                sys.exit(f"the sweep itself failed at {name}")
            skipped.add(name)
            report.fault(
                name, "it hung" if status == -signal.SIGPROF else f"it crashed with signal {-status}"
            )
            findings.add(report.findings)
    Path(path).write_bytes(pickle.dumps(findings))


def _in_child(bench, entries, report, writer):
    def each():
        try:
            with open(writer, "wb") as results:
                for id, owner in entries:
                    _try_entry(
                        Trials(bench, bench.run.parts.builtin(id), owner, report, report.job.seed), report
                    )
                    pickle.dump(report.findings, results)
                    results.flush()
                    report.findings = Findings()
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)

    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    if report.job.settled is not None:
        each()
    sys.setrecursionlimit(1_000_000)
    threading.stack_size(STACK)
    thread = threading.Thread(target=each)
    thread.start()
    thread.join()


def _try_entry(trials, report):
    id, job, findings = trials.builtin.id, report.job, report.findings
    if job.settled is None:
        trials.sweep(job.patience)
        findings.settled[id] = trials.settled
        findings.unmatched += [id] * (not trials.found_ordinary)
    else:
        findings.endings = trials.repeat(job.settled[id])

"""Scripts on other machines, with Dask. It needs the `cluster` extra, and starts a local cluster.

Each Dask worker needs guvm and the offered packages installed.
"""

from functools import partial

from distributed import Client, LocalCluster

import guvm

COLLATZ = """
def steps(n):
    count = 0
    while n > 1:
        n = n // 2 if n % 2 == 0 else 3 * n + 1
        count += 1
    return count
"""
LONGEST = """
from collatz import steps
from tabulate import tabulate

ranking = sorted(([steps(n), n] for n in range(1, 201)), reverse=True)
tabulate(ranking[:2], ["steps", "n"])
"""


def evaluate(machine: guvm.Machine, program: guvm.Program, batch: range) -> list[int]:
    """Runs on a worker. Unpickling assembles the machine again, so each task takes many inputs."""
    return [machine.run(program, {"n": n}) for n in batch]


def advance(machine: guvm.Machine, snapshot: bytes) -> bytes | guvm.Done:
    """Runs on a worker: one slice of a long script, which then travels on as its snapshot."""
    context = machine.restore(snapshot)
    status = context.resume(fuel=6000)
    return status if isinstance(status, guvm.Done) else context.snapshot()


def main(client: Client) -> None:
    limits = guvm.Limits(seconds=60)
    machine = guvm.assemble("python", modules={"collatz": COLLATZ}, packages=["tabulate"], limits=limits)

    task = partial(evaluate, machine, machine.compile("import collatz\ncollatz.steps(n)"))
    batches = [range(start, start + 50) for start in range(1, 201, 50)]
    steps = [count for batch in client.gather(client.map(task, batches, pure=False)) for count in batch]
    print(f"of {len(steps)} inputs, {steps.index(max(steps)) + 1} takes the most steps: {max(steps)}")

    context = machine.context()
    context.start(LONGEST)
    state, workers, visited = context.snapshot(), list(client.nthreads()), []
    while isinstance(state, bytes):
        visited.append(workers[len(visited) % len(workers)])
        state = client.submit(advance, machine, state, workers=visited[-1], pure=False).result()
    print(f"one script, moved between {len(set(visited))} workers, finds:\n{state.value}")


if __name__ == "__main__":
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        main(client)

"""One program over many inputs, on other processes.

python workers.py pool    a ProcessPoolExecutor
python workers.py dask    a local Dask cluster; it needs the `cluster` extra
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import guvm

COLLATZ = """
steps = 0
while n > 1:
    n = n // 2 if n % 2 == 0 else 3 * n + 1
    steps += 1
steps
"""


def evaluate(machine: guvm.Machine, program: guvm.Program, batch: range) -> list[int]:
    """Runs on a worker. Unpickling assembles the machine again, so each task takes many inputs."""
    return [machine.context({"n": n}).run(program) for n in batch]


def on_pool(task: partial, batches: list[range]) -> list[list[int]]:
    with ProcessPoolExecutor(max_workers=2) as pool:
        return list(pool.map(task, batches))


def on_dask(task: partial, batches: list[range]) -> list[list[int]]:
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        return client.gather(client.map(task, batches, pure=False))


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("where", choices=["pool", "dask"])
    spread = on_pool if parser.parse_args().where == "pool" else on_dask

    machine = guvm.assemble("python", limits=guvm.Limits(fuel=10_000))
    task = partial(evaluate, machine, machine.compile(COLLATZ, name="collatz.py"))
    batches = [range(start, start + 50) for start in range(1, 201, 50)]
    steps = [count for batch in spread(task, batches) for count in batch]
    print(f"of {len(steps)} inputs, {steps.index(max(steps)) + 1} takes the most steps: {max(steps)}")


if __name__ == "__main__":
    main()

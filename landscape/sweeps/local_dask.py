"""Run jobs on Dask's local scheduler, and hand each result over as soon as it is there."""

import functools
import itertools
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any

from landscape.sweeps.tasks import Job, Task

Receive = Callable[[Task, Any], None]


def run_jobs(pool: Executor, jobs: Iterator[Job], receive: Receive, graph_size: int) -> None:
    """Run the jobs on the pool, `graph_size` in one Dask graph. `receive` is called in the calling thread."""
    while batch := list(itertools.islice(jobs, graph_size)):
        _run_graph(pool, batch, receive)


def _in_list(compute: Callable[[], Any]) -> list[Any]:
    """Dask holds on to this list. Whoever takes the result out of it frees the memory."""
    return [compute()]


def _gather(*results: list[Any]) -> tuple[list[Any], ...]:
    return results


def _run_graph(pool: Executor, jobs: list[Job], receive: Receive) -> None:
    """The graph has a node for each job, and one for each measure that gathers its jobs.

    Dask works depth first, so it finishes one measure before it starts the next. Cells are thus stored one by one.
    """
    import dask
    from dask.callbacks import Callback

    waiting: dict[str, Task] = {}  # by Dask's key
    keys_by_measure = []
    gathered = []
    for _, its_jobs in itertools.groupby(jobs, lambda job: job.task.measure):
        nodes = []
        for task, compute in its_jobs:
            key = f"chunk-{uuid.uuid4().hex}"
            waiting[key] = task
            node = dask.delayed(functools.partial(_in_list, compute), name=f"call-{key}")
            nodes.append(node(dask_key_name=key))
        keys_by_measure.append([node.key for node in nodes])
        gathered.append(dask.delayed(_gather)(*nodes))

    def hand_over(key: str, result: list[Any], *_scheduler_state: object) -> None:
        if key in waiting:
            receive(waiting.pop(key), result.pop())

    with Callback(posttask=hand_over):
        results_by_measure = dask.compute(*gathered, scheduler=pool, optimize_graph=False, chunksize=1)
    # Dask's callbacks are global, so a computation that starts in another thread at the same moment can take ours.
    for keys, results in zip(keys_by_measure, results_by_measure, strict=True):
        for key, result in zip(keys, results, strict=True):
            hand_over(key, result)

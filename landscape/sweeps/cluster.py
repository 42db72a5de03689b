"""Run tasks on the cluster of an active `distributed.Client`."""

import functools
import itertools
import multiprocessing
import os
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from landscape.measures.measure import Measure
from landscape.sweeps.shipping import NotPortable, outcome_of, shipped
from landscape.sweeps.tasks import Deliver, Task
from landscape.sweeps.worker_check import check_workers

if TYPE_CHECKING:
    from distributed import Client

_SUBMITTED_FOR_EACH_WORKER = 8
_FEWEST_SUBMITTED = 64  # leaves work for a cluster that is still growing


def _default_client() -> "Client | None":
    distributed = sys.modules.get("distributed")
    if distributed is None:  # it was never imported, so there is no client
        return None
    try:
        return distributed.default_client()
    except ValueError:
        return None


_inherited_clients: list["Client | None"] = []  # a fork copies a client, but not the threads that make it answer
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _inherited_clients.append(_default_client()))


def is_worker() -> bool:
    """Whether this runs in a Dask task or a pool's worker, which could not start or wait for workers of its own."""
    if multiprocessing.current_process().daemon:
        return True
    try:
        sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return False
    return True


def active_client() -> "Client | None":
    """The distributed.Client that work can be sent to, if there is one."""
    if is_worker():
        return None
    client = _default_client()
    if any(client is inherited for inherited in _inherited_clients):
        return None
    return client


def run_on_cluster(
    client: "Client", tasks: Iterator[Task], measures: Sequence[Measure], deliver: Deliver, workers: int
) -> None:
    """Deliver each task's outcome as it finishes. What the workers would get wrong fails with the cause."""
    from distributed import as_completed

    submit = functools.partial(client.submit, pure=False)
    try:
        check_workers(submit, measures, workers, other_machines=True)
    except NotPortable as error:
        for task in tasks:
            deliver(task, error)
        return

    jobs = shipped(tasks, refuse=deliver)
    submitted: dict[Any, Task] = {}
    finishing = as_completed(loop=client.loop)

    def submit_more(count: int) -> None:
        for task, compute in itertools.islice(jobs, count):
            future = submit(compute)
            submitted[future] = task
            finishing.add(future)

    try:
        submit_more(max(_FEWEST_SUBMITTED, _SUBMITTED_FOR_EACH_WORKER * workers))
        for future in finishing:
            try:
                outcome = outcome_of(future.result())
            except Exception as error:  # the task killed its workers, or the cluster is gone
                outcome = error
            deliver(submitted.pop(future), outcome)
            future.release()
            submit_more(1)
    finally:
        for future in submitted:
            future.release()

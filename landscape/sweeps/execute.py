"""Choose where tasks run: on an active Dask client, or else in this machine's threads or processes."""

import functools
import math
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from numba.core.event import install_timer

from landscape.measures.measure import Measure
from landscape.support.checks import whole
from landscape.support.warn import warn
from landscape.sweeps.cluster import active_client, is_worker, run_on_cluster
from landscape.sweeps.local_dask import run_jobs
from landscape.sweeps.shipping import NotPortable, Reply, outcome_of, shipped
from landscape.sweeps.tasks import Deliver, Job, Outcome, Task
from landscape.sweeps.worker_check import check_workers

# Workers idle between two Dask graphs, but each task for a process holds a copy of its problem.
_GRAPH_SIZE_FOR_EACH_THREAD = 256
_GRAPH_SIZE_FOR_EACH_PROCESS = 32
_PROCESS_START_SECONDS = 2.0
_ONE_THREAD_EACH = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def worker_count(workers: int | None) -> int:
    """How many tasks can run at once."""
    from dask.system import CPU_COUNT  # respects affinity and container quotas

    if workers is not None:
        workers = whole("workers", workers, 1, 4096)
    client = active_client()
    if client:
        return max(1, sum(client.nthreads().values()))
    if is_worker():
        return 1
    return workers or CPU_COUNT


def run_tasks(tasks: Iterable[Task], total: int, measures: Sequence[Measure], deliver: Deliver, workers: int) -> None:
    """Deliver the outcome of each of `total` tasks, in the calling thread, as it finishes.

    `measures` are those of the tasks, in their order.
    """
    pending = iter(tasks)
    client = active_client()
    if client:
        run_on_cluster(client, pending, measures, deliver, workers)
    elif workers == 1 or total <= 1:
        _run_here(pending, deliver)
    elif all(measure.releases_gil for measure in measures):
        _run_on_threads(pending, deliver, workers)
    else:
        _run_here_until_processes_pay(pending, total, measures, deliver, workers)


def _run_here(tasks: Iterable[Task], deliver: Deliver) -> None:
    for task in tasks:
        deliver(task, task.run())


def _run_on_threads(tasks: Iterator[Task], deliver: Deliver, workers: int) -> None:
    # Dask starts a task only between two deliveries. Spare threads wait with the next ones, so no core idles.
    pool = ThreadPoolExecutor(2 * workers)
    free_cores = threading.Semaphore(workers)

    def run_on_a_free_core(task: Task) -> Outcome:
        with free_cores:
            return task.run()

    jobs = (Job(task, functools.partial(run_on_a_free_core, task)) for task in tasks)
    try:
        run_jobs(pool, jobs, deliver, _GRAPH_SIZE_FOR_EACH_THREAD * workers)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _run_here_until_processes_pay(
    tasks: Iterator[Task], total: int, measures: Sequence[Measure], deliver: Deliver, workers: int
) -> None:
    """Python code gains nothing from threads and may not be safe in them, and processes take time to start."""
    spent_seconds = 0.0
    compiling_seconds: list[float] = []  # which the next tasks will not need
    for done, task in enumerate(tasks, 1):
        started = time.perf_counter()
        with install_timer("numba:compiler_lock", compiling_seconds.append):
            outcome = task.run()
        spent_seconds += time.perf_counter() - started
        deliver(task, outcome)

        seconds_each = (spent_seconds - sum(compiling_seconds)) / done
        left = total - done
        saved_seconds = seconds_each * (left - math.ceil(left / workers))
        if saved_seconds > _PROCESS_START_SECONDS:
            unfinished = measures[measures.index(task.measure) :]
            _run_on_processes(tasks, unfinished, deliver, workers)


def _run_on_processes(tasks: Iterator[Task], measures: Sequence[Measure], deliver: Deliver, workers: int) -> None:
    """What workers would get wrong is done here afterwards, in its order, as one worker would have done it."""
    import loky  # unlike multiprocessing, it does not run the user's script again in each worker

    refused: list[Task] = []
    reasons: list[NotPortable] = []

    def deliver_unless_refused(task: Task, outcome: Outcome) -> None:
        if isinstance(outcome, NotPortable):
            refused.append(task)
            reasons.append(outcome)
        else:
            deliver(task, outcome)

    def receive(task: Task, reply: Reply) -> None:
        deliver_unless_refused(task, outcome_of(reply))

    pool = loky.ProcessPoolExecutor(workers, timeout=20, env=_ONE_THREAD_EACH, initializer=_ignore_interrupts)
    try:
        check_workers(pool.submit, measures, workers)
        jobs = shipped(tasks, refuse=deliver_unless_refused)
        run_jobs(pool, jobs, receive, _GRAPH_SIZE_FOR_EACH_PROCESS * workers)
    except NotPortable as error:  # the check failed, so no task has been taken yet
        reasons.append(error)
    finally:
        pool.shutdown(kill_workers=True)

    if reasons:
        warn(f"the work runs on one core, because {reasons[0]}")
    positions = {measure: position for position, measure in enumerate(measures)}
    refused.sort(key=lambda task: (positions[task.measure], task.indices.start))
    _run_here(refused, deliver)
    _run_here(tasks, deliver)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle

"""A pool of one process that shares the drawing. It loads its libraries while the command loads and computes."""

import contextlib
import gc
import importlib
import signal
from collections.abc import Iterator
from concurrent.futures import Executor

import loky  # unlike multiprocessing, it does not run the calling script again in its worker

_IDLE_SECONDS = 10  # then the worker ends, also if the command was killed; the pool starts another when needed
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_NEEDED_FOR_DRAWING = (
    "studies.commands.outputs.figures",
    "landscape.plots.layout",
    "matplotlib.backends.backend_pdf",
    "fontTools.subset",
    "seaborn",
)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the command's to handle
    gc.disable()  # the worker draws a few figures, and nearly all its objects stay alive until it ends


def _load_libraries() -> None:
    for name in _NEEDED_FOR_DRAWING:
        importlib.import_module(name)


@contextlib.contextmanager
def drawing_pool() -> Iterator[Executor | None]:
    """The pool, or None where no process can be started. It writes no file, so it is simply ended with the block."""
    try:
        pool = loky.ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, env=_ONE_THREAD, initializer=_prepare_worker)
        pool.submit(_load_libraries)
    except (OSError, NotImplementedError):
        yield None
        return
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)

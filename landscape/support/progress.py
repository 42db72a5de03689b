"""A progress bar for long work: in a terminal or a notebook, and nowhere else."""

import contextlib
import html
import sys
import threading
import time
from collections.abc import Callable, Iterator

Progress = Callable[[int, int], None]  # units of work done, and in all
QUIET_SECONDS = 1.0  # short work shows nothing
_NOTEBOOK_REFRESH_SECONDS = 0.2
_on_screen = threading.Lock()  # held by the outermost call; the calls within it stay silent


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _in_terminal() -> bool:
    import multiprocessing

    is_main_process = multiprocessing.parent_process() is None
    return is_main_process and sys.stderr is not None and sys.stderr.isatty()


@contextlib.contextmanager
def _terminal_bar(title: str) -> Iterator[Progress]:
    from rich import console, progress

    columns = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    ]
    screen = console.Console(stderr=True)
    with progress.Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextlib.contextmanager
def _notebook_bar(title: str) -> Iterator[Progress]:
    """Plain HTML, which needs no widgets to be installed."""
    from IPython.display import display

    handle = display({"text/plain": title}, raw=True, display_id=True)
    drawn_at = 0.0

    def draw(done: int, total: int) -> None:
        nonlocal drawn_at
        if time.monotonic() - drawn_at > _NOTEBOOK_REFRESH_SECONDS:
            drawn_at = time.monotonic()
            share = done / max(total, 1)
            bar = f'{html.escape(title)} <progress value="{done}" max="{total}"></progress> {share:.0%}'
            handle.update({"text/html": bar}, raw=True)

    try:
        yield draw
    finally:
        handle.update({"text/plain": ""}, raw=True)


def _show_nothing(done: int, total: int) -> None:
    pass


def _suitable_bar(title: str) -> contextlib.AbstractContextManager[Progress]:
    if _in_notebook():
        return _notebook_bar(title)
    if _in_terminal():
        return _terminal_bar(title)
    return contextlib.nullcontext(_show_nothing)


@contextlib.contextmanager
def progress_bar(title: str, instead: Progress | None = None) -> Iterator[Progress]:
    """A callback (done, total) that draws a bar once the work has taken a second; or `instead`, if that is given."""
    if instead:
        yield instead
        return
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or not _on_screen.acquire(blocking=False):
        yield _show_nothing
        return
    with contextlib.ExitStack() as stack:
        stack.callback(_on_screen.release)
        started = time.monotonic()
        draw: Progress | None = None

        def report(done: int, total: int) -> None:
            nonlocal draw
            if draw is None and time.monotonic() - started >= QUIET_SECONDS:
                draw = stack.enter_context(_suitable_bar(title))
            if draw is not None:
                draw(done, total)

        yield report

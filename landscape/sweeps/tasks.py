"""The unit of work of a sweep: some replicates (walks or runs) of one measure."""

from collections.abc import Callable
from typing import Any, NamedTuple

from landscape.cubes.columns import Columns
from landscape.measures.measure import Measure

Outcome = Columns | Exception


class Task(NamedTuple):
    """A chunk of a measure. `tag` tells whoever made the task where its outcome belongs."""

    measure: Measure
    indices: range
    tag: Any = None

    def run(self) -> Outcome:
        """The chunk's columns, or the exception that computing them raised."""
        try:
            return self.measure.compute(self.indices)
        except SystemExit as request:
            return RuntimeError(f"the problem's code called sys.exit({request.code!r})")
        except Exception as error:
            _raise_hidden_interrupt(error)
            return error


class Job(NamedTuple):
    """A task, and the function that a thread or another process calls to carry it out."""

    task: Task
    compute: Callable[[], Any]


Deliver = Callable[[Task, Outcome], None]


def _raise_hidden_interrupt(error: Exception) -> None:
    """numba wraps a Ctrl-C that arrives as it hands back an array in an ordinary exception."""
    cause = error.__cause__
    while cause is not None:
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        cause = cause.__cause__

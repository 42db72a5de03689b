"""Warnings that point at the user's line, however deep in the package they arise."""

import inspect
import warnings

OWN_PACKAGES = ("landscape", "models", "studies")
# Libraries that stand between two of our frames, such as a decorator's wrapper or Dask's scheduler.
PASSED_THROUGH = ("contextlib", "functools", "dask")


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that names the nearest calling line outside this project."""
    skipped = OWN_PACKAGES + PASSED_THROUGH
    frame = inspect.currentframe()
    stacklevel = 1
    while frame is not None and frame.f_back is not None:
        module_name = str(frame.f_globals.get("__name__", ""))
        if module_name.partition(".")[0] not in skipped:
            break
        frame = frame.f_back
        stacklevel += 1
    warnings.warn(message, category, stacklevel=stacklevel)

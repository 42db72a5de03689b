"""The command `landscape`. Nothing heavy is imported before a command needs it, so that help comes at once."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from concurrent.futures import Executor

FAILED = 1
WRONG_FLAGS = 2
INTERRUPTED = 130


def command() -> int:
    """`main` as a process of its own."""
    # Imports and figures make millions of objects that all stay alive; searching them for cycles is wasted.
    gc.set_threshold(50_000)
    arguments = sys.argv[1:]
    if _can_use_a_drawing_pool(arguments):
        from studies.commands.outputs.pool import drawing_pool

        with drawing_pool() as pool:
            code = main(arguments, pool)
    else:
        code = main(arguments)
    gc.freeze()
    return code


def _can_use_a_drawing_pool(arguments: list[str]) -> bool:
    """Whether these arguments ask for a sweep's figures and allow a second core.

    This is only a glance at them. The pool must start before the package is imported, which parsing them needs.
    """
    if not arguments or arguments[0] not in ("sweep", "compare", "run") or os.cpu_count() == 1:
        return False
    line = " ".join([*arguments, ""]).replace("=", " ")
    return not any(f" {flag} " in line for flag in ("--workers 1", "--dry-run", "--help", "-h"))


def _in_one_line(message: object) -> str:
    return " ".join(str(message).split())


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print("warning:", _in_one_line(message), file=sys.stderr)


def main(arguments: Sequence[str] | None = None, drawing_pool: "Executor | None" = None) -> int:
    """Run the command and give its exit code. Set LANDSCAPE_TRACEBACK=1 to see where an error came from."""
    if arguments is None:
        arguments = sys.argv[1:]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console without Greek letters must not end a sweep
    try:
        code = _run(list(arguments) or ["--help"], drawing_pool)
    except KeyboardInterrupt:
        code = INTERRUPTED
    except Exception as error:
        if hasattr(error, "format_message"):  # a mistake in the flags
            print(f"error: {_in_one_line(error.format_message())}", file=sys.stderr)
            return WRONG_FLAGS
        if os.environ.get("LANDSCAPE_TRACEBACK"):
            raise
        from landscape.sweeps.failures import describe_error

        print(f"error: {describe_error(error)}", file=sys.stderr)
        return FAILED
    if code == INTERRUPTED:
        print("interrupted; the same command resumes a sweep where it stopped", file=sys.stderr)
    return code


def _run(arguments: list[str], drawing_pool: "Executor | None") -> int:
    from studies.cli.app import build_app

    app = build_app(for_command=arguments[0])
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        return app(arguments, prog_name="landscape", standalone_mode=False, obj=drawing_pool) or 0

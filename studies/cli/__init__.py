"""The command `landscape`. Nothing heavy is imported before a command needs it, so that help comes at once."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

INTERRUPTED = 130


def _one_line(message: Any, *_: Any, **__: Any) -> None:
    print("warning:", " ".join(str(message).split()), file=sys.stderr)


def command() -> int:
    """`main` as a process of its own."""
    # Imports and figures make millions of objects that all stay alive; searching them for cycles is wasted.
    gc.set_threshold(50_000)
    code = main()
    gc.freeze()
    return code


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and give its exit code. Set LANDSCAPE_TRACEBACK=1 to see where an error came from."""
    from studies.cli.app import app

    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console without Greek letters must not end a sweep
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _one_line
            code = app(arguments, prog_name="landscape", standalone_mode=False) or 0
    except KeyboardInterrupt:
        code = INTERRUPTED
    except Exception as error:
        if hasattr(error, "format_message"):  # a mistake in the flags
            print(f"error: {' '.join(error.format_message().split())}", file=sys.stderr)
            return 2
        if os.environ.get("LANDSCAPE_TRACEBACK"):
            raise
        from landscape.sweeps.run import describe_error

        print(f"error: {describe_error(error)}", file=sys.stderr)
        return 1
    if code == INTERRUPTED:
        print("interrupted; the same command resumes a sweep where it stopped", file=sys.stderr)
    return code

"""`python -m studies` is the command `landscape`."""

import sys

from studies.cli import command

sys.exit(command())

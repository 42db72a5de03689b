"""`python -m studies` is the command `landscape`."""

import sys

from studies.cli import main

sys.exit(main())

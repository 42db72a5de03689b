"""Hand a study to the command that carries it out."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MODULES = {"reproduce": "studies.reproduce.command"}  # all others are in studies.commands
_WITH_STORED_CELLS = ("sweep", "features", "reproduce")


def carry_out(study: dict[str, Any], flags: dict[str, Any], drawing_pool: "Executor | None" = None) -> None:
    """Check the study and run it. Of the flags, only those count that say where it runs and where its results go."""
    from studies.commands.inputs.placement import Placement
    from studies.commands.inputs.plan import dry_run
    from studies.commands.inputs.study import checked
    from studies.commands.inputs.undated import with_timing

    study = with_timing(checked(study, Path()))
    command = study["command"]
    if flags.get("dry_run"):
        if command not in ("sweep", "features"):
            raise ValueError(f"--dry-run is for sweeps and features, and this study is one of {command}")
        dry_run(study)
        return

    out = flags["out"]
    if out is not None:
        overwrite = flags["overwrite"] or _is_repeated_after_upgrade(study, out)
        placement = Placement(out, overwrite, flags.get("workers"), flags.get("scheduler"), drawing_pool)
    elif command == "metrics":  # it can just print
        placement = None
    else:
        raise ValueError("name the folder for the results with --out DIR")
    module = importlib.import_module(_MODULES.get(command, f"studies.commands.{command}"))
    module.run(study, placement)


def _is_repeated_after_upgrade(study: dict[str, Any], out: Path) -> bool:
    """Commands without stored cells refuse to run twice, but an upgrade is a reason to; the old results are kept."""
    from landscape.sweeps.earlier import other_release
    from studies.commands.inputs.study import holds

    return study["command"] not in _WITH_STORED_CELLS and holds(out, study) and bool(other_release(out))

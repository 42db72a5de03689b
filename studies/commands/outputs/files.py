"""The files of a result folder, and the care not to replace them unasked."""

from collections.abc import Iterable
from pathlib import Path

from landscape.plots.figures import KINDS
from studies.commands.inputs.study import STUDY_NAME, Study, holds

REPORT_NAME = "report.html"
SIGNATURE = "Written by feasibility-landscape"  # in the metadata of each figure and report


def figure_files(*stems: str) -> tuple[str, ...]:
    """The names of the PNG and the PDF file of each figure."""
    return tuple(f"{stem}.{suffix}" for stem in stems for suffix in ("png", "pdf"))


_TABLES = ("summary.csv", "correlations.csv")
# Folders of release 1.0.0 hold these figures without a signature.
_UNSIGNED_FIGURES = figure_files(
    "metrics", "heatmap", "correlogram", "epsilon_curves", "walk", "convergence", "against_backtracks", "survival"
)
FROM_CUBE = (*_TABLES, *figure_files(*KINDS), REPORT_NAME)
_ON_REQUEST = tuple(f"{kind}.svg" for kind in KINDS)


def is_foreign(path: Path) -> bool:
    """Whether there is a file here that we would have signed, and did not."""
    if path.name in _TABLES or path.name in _UNSIGNED_FIGURES or not path.exists():
        return False
    return SIGNATURE.encode() not in path.read_bytes()


def remove_earlier_outputs(out: Path) -> None:
    """Remove what was written of an earlier cube, which must not stay beside the new one."""
    ours = [name for name in _ON_REQUEST if not is_foreign(out / name)]
    for name in (*FROM_CUBE, *ours):
        (out / name).unlink(missing_ok=True)


def _refuse(paths: list[Path], overwrite: bool) -> None:
    if paths and not overwrite:
        raise FileExistsError(f"{paths[0]} exists; choose another folder, or set overwrite")


def refuse_to_overwrite(out: Path, study: Study, names: tuple[str, ...], overwrite: bool) -> None:
    """Stop before any of these files, or another study's file, would be replaced."""
    if not holds(out, study):
        names = (*names, STUDY_NAME)
    _refuse([out / name for name in names if (out / name).exists()], overwrite)


def refuse_foreign(out: Path, names: Iterable[str], overwrite: bool) -> None:
    """Stop before any of these files would be replaced that someone else wrote."""
    _refuse([out / name for name in names if is_foreign(out / name)], overwrite)

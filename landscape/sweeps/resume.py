"""Decide which stored cells a sweep may reuse: first by their keys, then by computing pieces of them again."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures.measure import Measure
from landscape.support.fingerprint import Fingerprint, fingerprint
from landscape.support.progress import Progress, progress_bar
from landscape.support.warn import warn
from landscape.sweeps.execute import run_tasks
from landscape.sweeps.folder import CellStore, StoredCell
from landscape.sweeps.plan import Cell, Place
from landscape.sweeps.recheck import (
    CHECKED_SHARE,
    NOISE_REMEDY,
    CheckBudget,
    digest_of,
    digest_of_trial,
    failures_in,
    piece_of,
    share_of_piece,
    trial_values,
)
from landscape.sweeps.shipping import generators_in, random_state_kept
from landscape.sweeps.tasks import Outcome, Task
from landscape.values.own import OwnValue

Stored = dict[Place, StoredCell]


def _key_of(cell: Cell) -> Fingerprint:
    """A digest of all that can be seen to determine a cell's results."""
    key = fingerprint(cell.source_digest, [(measure, measure.revision) for measure in cell.measures])
    if key.opaque:  # cells may differ in nothing but the inside of a handle
        return fingerprint(key, cell.name, cell.parameters)
    return key


def _may_be_passed_over(measure: Measure) -> bool:
    """Whether the budget for checks may leave this measure out."""
    return not measure.repeatable or share_of_piece(measure) > CHECKED_SHARE


def _with_unchecked_own_value(cell: Cell) -> list[Measure]:
    return [one for one in cell.measures if isinstance(one.value, OwnValue) and _may_be_passed_over(one)]


def _needs_trial_values(cell: Cell) -> bool:
    """Whether the pieces may never run this cell's problem, or a user's value."""
    return all(map(_may_be_passed_over, cell.measures)) or bool(_with_unchecked_own_value(cell))


def _trial_digest(cell: Cell) -> str:
    values = [trial_values(cell.measures[0].problem)]
    for measure in _with_unchecked_own_value(cell):
        values.append(trial_values(measure.problem, measure.value))
    return digest_of_trial(np.concatenate(values))


def _piece_digest(piece: Task) -> str:
    return digest_of(piece.run())


class _Suspect(NamedTuple):
    """A cell whose check gave another digest than the stored one."""

    cell: Cell
    old_digest: str
    compute_digest: Callable[[], str]  # repeats the check in this process


def _first_confirmed(suspects: list[_Suspect]) -> Cell | None:
    """The first cell that gives the same new result twice. Results that never repeat prove no change.

    Nor does the end of a failure: an evaluation that failed by chance is unlikely to fail again.
    """
    unrepeatable = []
    for cell, old_digest, compute_digest in suspects:
        new_digest = compute_digest()
        if compute_digest() != new_digest or failures_in(new_digest) < failures_in(old_digest):
            unrepeatable.append(cell)
        elif new_digest != old_digest:
            return cell
    if unrepeatable:
        warn(
            f"the same seed does not give the same results twice (first in the cell {unrepeatable[0].name}), so such "
            "stored cells are reused unchecked; if evaluations that failed then work now, set overwrite, and "
            f"if the problem draws random numbers, {NOISE_REMEDY}"
        )
    return None


class SweepFolder:
    """A sweep's view of its locked folder: the cells that it can reuse, and a place for those that it computes."""

    def __init__(self, folder: Path, cells: list[Cell]) -> None:
        self.cells = {cell.place: cell for cell in cells}
        self.keys = {cell.place: _key_of(cell) for cell in cells}
        self.store = CellStore(folder, set(self.keys.values()))

    def open(self, overwrite: bool, workers: int, progress: Progress | None) -> dict[Place, Columns]:
        """The results that can be reused. Without `overwrite`, a folder that holds other results is refused."""
        if not overwrite:
            self.store.refuse_other_results()
        stored = self.read(skipped=self.store.keys_in_cube() if overwrite else set())
        changed = self.first_changed(stored, workers, show_progress=progress is None)
        if changed and not overwrite and not self.store.other_release:
            raise FileExistsError(
                f"{self.store.folder} holds results that this sweep would not reproduce: the cell {changed.name} now "
                "comes out differently, so a file, setting, library or machine that it depends on has changed; "
                "choose another folder, or set overwrite"
            )
        if changed:
            stored = {}
        self.store.begin(reused={self.keys[place] for place in stored})
        self._warn_of_opaque_objects(stored)
        return {place: cell.columns for place, cell in stored.items()}

    def write(self, cell: Cell, columns: Columns, piece_digests: list[str]) -> None:
        """Store a finished cell, with what a later run needs to check it."""
        trial_digest = None
        if _needs_trial_values(cell):
            with random_state_kept(generators_in(*cell.measures)):
                trial_digest = _trial_digest(cell)
        self.store.write(self.keys[cell.place], StoredCell(columns, piece_digests, trial_digest))

    def read(self, skipped: set[str]) -> Stored:
        """The cells that the folder holds, except for those with the `skipped` keys."""
        stored = {}
        for place, key in self.keys.items():
            cell = None if key in skipped else self.store.read(key)
            if cell is not None:
                stored[place] = cell
        return stored

    def first_changed(self, stored: Stored, workers: int, show_progress: bool) -> Cell | None:
        """A cell that is shown to come out differently now, if there is one."""
        suspects = []
        measures = [measure for place in stored for measure in self.cells[place].measures]
        with random_state_kept(generators_in(*measures)):
            for place, old in stored.items():
                cell = self.cells[place]
                if old.trial_digest is not None and _trial_digest(cell) != old.trial_digest:
                    suspects.append(_Suspect(cell, old.trial_digest, partial(_trial_digest, cell)))
            for piece in _differing_pieces(self._pieces(stored), workers, show_progress):
                cell, old_digest = piece.tag
                suspects.append(_Suspect(cell, old_digest, partial(_piece_digest, piece)))
            return _first_confirmed(suspects)

    def _pieces(self, stored: Stored) -> list[Task]:
        """The pieces that the budget allows, each tagged with its cell and its stored digest."""
        budget = CheckBudget(CHECKED_SHARE)
        pieces = []
        for place, old in stored.items():
            cell = self.cells[place]
            for measure, old_digest in zip(cell.measures, old.piece_digests, strict=True):
                if budget.allows(measure):
                    budget.charge(measure)
                    pieces.append(Task(measure, piece_of(measure), tag=(cell, old_digest)))
        return pieces

    def _warn_of_opaque_objects(self, stored: Stored) -> None:
        opaque: set[str] = set()
        for place in stored:
            opaque |= self.keys[place].opaque
        if opaque:
            warn(
                f"the problem holds an object whose content cannot be read ({', '.join(sorted(opaque))}), so stored "
                "cells were checked only by computing pieces of them again; if you changed it, set overwrite"
            )


def _differing_pieces(pieces: list[Task], workers: int, show_progress: bool) -> list[Task]:
    """Those of the pieces whose digest is no longer the stored one."""
    new_digests = {}
    with progress_bar("Checking stored cells") as report:

        def deliver(piece: Task, outcome: Outcome) -> None:
            new_digests[piece.measure] = digest_of(outcome)
            if show_progress:
                report(len(new_digests), len(pieces))

        run_tasks(pieces, len(pieces), [piece.measure for piece in pieces], deliver, workers)
    differing = []
    for piece in pieces:
        _, old_digest = piece.tag
        if new_digests[piece.measure] != old_digest:
            differing.append(piece)
    return differing

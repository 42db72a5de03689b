"""Before other processes are trusted, they and this one compute the same pieces of the real work."""

from collections.abc import Callable, Sequence
from typing import Any

from landscape.cubes.columns import Columns
from landscape.measures.measure import Measure
from landscape.support.warn import warn
from landscape.sweeps.failures import describe_error
from landscape.sweeps.recheck import CHECKED_SHARE, CheckBudget, digest_of, piece_of
from landscape.sweeps.shipping import (
    SETTING_REMEDY,
    NotPortable,
    ShippedMeasure,
    equal_but_for_rounding,
    generators_in,
    outcome_of,
    random_state_kept,
)
from landscape.sweeps.tasks import Outcome, Task

Submit = Callable[..., Any]  # (function, *arguments), giving a future: the method of a pool or of a Dask client


def check_workers(submit: Submit, measures: Sequence[Measure], workers: int, other_machines: bool = False) -> None:
    """Raise NotPortable if a worker's piece differs from ours. That speaks against the workers for every cell.

    `other_machines` may round differently, which is only warned of.
    """
    budget = CheckBudget(CHECKED_SHARE / workers)  # our part is not parallel, so its share shrinks with more workers
    for measure in measures:
        if budget.allows(measure) and _check_piece(submit, measure, other_machines):
            budget.charge(measure)


def _check_piece(submit: Submit, measure: Measure, other_machines: bool) -> bool:
    """Whether there was anything to compare. If not, the measure's own tasks will fail or be refused."""
    piece = Task(measure, piece_of(measure))
    try:
        future = submit(ShippedMeasure(measure).compute, piece.indices)
    except NotPortable:
        return False
    with random_state_kept(generators_in(measure)):
        ours = piece.run()
        try:
            theirs = outcome_of(future.result())
        except Exception:  # the task killed its worker
            return False
        if isinstance(theirs, NotPortable):
            return False
        if digest_of(theirs) == digest_of(ours):
            return not isinstance(ours, Exception)
        repeats = digest_of(piece.run()) == digest_of(ours)
    if repeats:
        _report_difference(ours, theirs, other_machines)
    else:
        warn("the same seed does not give the same results twice, so those of the workers could not be checked")
    return True


def _report_difference(ours: Outcome, theirs: Outcome, other_machines: bool) -> None:
    if isinstance(theirs, Exception):
        raise NotPortable(f"the work fails only in a worker process: {describe_error(theirs)}")
    if isinstance(ours, Exception):
        raise NotPortable(f"the work fails here, but not in a worker process: {describe_error(ours)}")
    if other_machines and _differ_only_by_rounding(ours, theirs):
        warn("the cluster's workers round differently from this machine, so the last digits of results may differ")
        return
    raise NotPortable(f"a walk or run gives other results in a worker process. {SETTING_REMEDY}")


def _differ_only_by_rounding(ours: Columns, theirs: Columns) -> bool:
    if ours.keys() != theirs.keys():
        return False
    return all(equal_but_for_rounding(ours[name][1], theirs[name][1]) for name in ours)

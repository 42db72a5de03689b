"""The two measures behind a table of features: each feature comes from the kind of sample that suits it."""

import dataclasses

from landscape.cubes.columns import Columns
from landscape.measures.walks import WalkMeasure
from landscape.metrics.features import OF_UNIFORM_SAMPLES
from landscape.problems.function import Problem
from landscape.support.checks import whole
from landscape.walks.settings import WalkSettings

POINTS_FOR_EACH_VARIABLE = 1000
MOST_USUAL_POINTS = 10_000
_COORDINATES = ("constraint", "objective_name")


class FeatureWalks(WalkMeasure):
    """Random walks, without the results that need independent points."""

    def finish(self, columns: Columns) -> Columns:
        finished = super().finish(columns)
        return {name: column for name, column in finished.items() if name not in OF_UNIFORM_SAMPLES}


class FeatureSamples(WalkMeasure):
    """One uniform sample for each walk, with only the results that need independent points."""

    def __init__(self, problem: Problem, settings: WalkSettings, points: int | None) -> None:
        if points is None:
            points = min(POINTS_FOR_EACH_VARIABLE * problem.space.dimension, MOST_USUAL_POINTS)
        uniform = dataclasses.replace(settings, kind="uniform", value=None, steps=whole("points", points, 3))
        super().__init__(problem, uniform)

    def finish(self, columns: Columns) -> Columns:
        finished = super().finish(columns)
        kept = (*OF_UNIFORM_SAMPLES, *_COORDINATES)
        return {name: column for name, column in finished.items() if name in kept}

"""One record for each result that a cube can hold. Tables, figures, notes and statistics all read it from here.

To add a metric of walks, write a function from series (walk, step) to one number a walk, and give it to a new entry as
`of_series`. See "information_stability" for an example. The order of the entries is that of the columns in tables.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from landscape.metrics.token_counts import highest_entropy, largest_change


@dataclass(frozen=True)
class Result:
    """What is known of one result."""

    label: str
    unit: str = "1"  # "1" is dimensionless
    symbol: str | None = None  # the title of its column in a table; by default its name
    # Computes it for every walk that takes all its moves. Results that share a pass over the series have none.
    of_series: Callable[[np.ndarray], np.ndarray] | None = None

    # Where it is shown unasked
    headline: bool = False  # in the default table and figure
    of_constraints: bool = False  # if the problem has a violation, it is a headline and goes before the others
    needs_neighbours: bool = False  # says nothing of independent points, so it is no headline of a uniform sample
    # A headline that is left out if all its values are uneventful in this way.
    dull_if: Literal["undefined", "zero", "one"] | None = None
    predictor: bool = False  # correlated with backtracks by `rank_correlations`
    main_predictor: bool = False  # and drawn against them by default
    bookkeeping: bool = False  # tells how other results were found, so it is no feature of the landscape

    # How it is labelled
    over_epsilon: bool = False  # a curve over the sensitivity ε
    names_value: bool = False  # its label ends with the value that the walks measured

    # A cube holds NaN both where a result is undefined and where a cell does not have it. These tell the two apart.
    measured_with: str | None = None  # a result that is defined wherever this one was measured
    needs_a_schedule: bool = False  # undefined where no run found a schedule; otherwise the solver has no such thing

    # Which interval it gets. Shares get a binomial one, and all else Student's unless the cube holds `<name>_ci`.
    share_of_runs: bool = False  # 0 or 1 for each walk or run
    share_of_points: bool = False  # of a walk's points, which are independent in a uniform sample

    # Which notes stand beside it
    source: Literal["share", "network"] | None = None  # computed once a cell, on one instance
    grows_with_sample: bool = False  # a count of which a sampled network gives only a lower bound
    # The result that says whether a walk or run ended feasible. If not, this one can be better than the optimum.
    misleads_unless: Literal["feasible", "final_violation"] | None = None


_OF_SERIES = {
    "value": Result("value"),
    "example_walk": Result("value"),
    "tokens": Result("token"),
    "point": Result("visited point"),
    "autocorrelation": Result("autocorrelation ρ", needs_neighbours=True, measured_with="mean_value"),
    "correlation_length": Result(
        "correlation length λ",
        "steps",
        symbol="λ",
        headline=True,
        needs_neighbours=True,
        predictor=True,
        main_predictor=True,
        names_value=True,
        measured_with="mean_value",
    ),
    "correlation_time": Result(
        "correlation time τ",
        "steps",
        symbol="τ",
        needs_neighbours=True,
        predictor=True,
        names_value=True,
        measured_with="mean_value",
    ),
    "pooled_autocorrelation": Result("pooled autocorrelation ρ", needs_neighbours=True, measured_with="mean_value"),
    "pooled_correlation_length": Result(
        "pooled correlation length λ", "steps", needs_neighbours=True, names_value=True, measured_with="mean_value"
    ),
    "pooled_correlation_time": Result(
        "pooled correlation time τ", "steps", needs_neighbours=True, measured_with="mean_value"
    ),
    "entropy": Result(
        "entropy H",
        symbol="H",
        headline=True,
        needs_neighbours=True,
        predictor=True,
        main_predictor=True,
        over_epsilon=True,
    ),
    "partial_information": Result(
        "partial information M",
        symbol="M",
        headline=True,
        needs_neighbours=True,
        predictor=True,
        main_predictor=True,
        over_epsilon=True,
    ),
    "number_of_optima": Result("number of optima", needs_neighbours=True, over_epsilon=True),
    "density_basin": Result(
        "density-basin information h", symbol="h", needs_neighbours=True, predictor=True, over_epsilon=True
    ),
    "first_entropic_measure": Result(
        "first entropic measure", of_series=highest_entropy, needs_neighbours=True, predictor=True
    ),
    "information_stability": Result(
        "information stability ε*", symbol="ε*", of_series=largest_change, needs_neighbours=True, predictor=True
    ),
    "neutrality": Result("share of neutral triples", needs_neighbours=True),
    "longest_neutral_run": Result("longest neutral run", "steps", needs_neighbours=True),
    "mean_value": Result("mean value", predictor=True, main_predictor=True),
    "walk_length": Result("accepted moves", "steps", headline=True),
    "final_value": Result("final value", headline=True, misleads_unless="final_violation"),
    "reach": Result("reach of a walk", "intervals"),
    "intervals_seen": Result("intervals that the walks saw", "intervals", bookkeeping=True),
    "failed_points": Result("failed evaluations", bookkeeping=True),
    "failed_share": Result("share of evaluations that failed"),
}

_OF_CONSTRAINTS = {
    "violation": Result("constraint violation"),
    "constraint_violation": Result("violation of the constraint"),
    "ended_feasible": Result(
        "share of walks that ended feasible",
        symbol="ended feasible",
        headline=True,
        of_constraints=True,
        dull_if="one",
        share_of_runs=True,
    ),
    "final_violation": Result("final violation", headline=True, of_constraints=True, dull_if="zero"),
    "feasibility_ratio": Result(
        "feasibility ratio", symbol="feasible", headline=True, of_constraints=True, share_of_points=True
    ),
    "constraint_feasibility_ratio": Result("share of points that meet the constraint", share_of_points=True),
    "boundary_crossings": Result(
        "ratio of feasible boundary crossings", symbol="crossings", of_constraints=True, needs_neighbours=True
    ),
    "fitness_violation_correlation": Result(
        "fitness–violation rank correlation", symbol="FVC", of_constraints=True, measured_with="ideal_zone_25"
    ),
    "ideal_zone_25": Result("share in the 25% ideal zone", symbol="25% zone", of_constraints=True),
    "ideal_zone_4": Result("share in the 4% ideal zone", symbol="4% zone", of_constraints=True),
    "ideal_zone_25_by_range": Result("share in the 25% ideal zone, by range"),
    "ideal_zone_4_by_range": Result("share in the 4% ideal zone, by range"),
    "nondominated_share": Result("share of non-dominated points", symbol="non-dominated", of_constraints=True),
    "nondominated_feasible_share": Result(
        "feasible share of the non-dominated points", symbol="feasible non-dominated", of_constraints=True
    ),
    "objective_violation_correlation": Result(
        "correlation of each objective with the violation", measured_with="nondominated_share"
    ),
    "objective_ideal_zone_25": Result("share in each objective's 25% ideal zone"),
    "objective_ideal_zone_4": Result("share in each objective's 4% ideal zone"),
    "objective_ideal_zone_25_by_range": Result("share in each objective's 25% ideal zone, by range"),
    "objective_ideal_zone_4_by_range": Result("share in each objective's 4% ideal zone, by range"),
    "equality_tolerance": Result("tolerance of equality constraints", bookkeeping=True),
    "constraints_scaled": Result("whether each constraint was divided by a scale", bookkeeping=True),
    "feasible_neighbours": Result("feasible share of the start's neighbours", predictor=True),
}

_OF_DISTANCES = {
    "fitness_distance_correlation": Result("fitness–distance correlation", headline=True),
    "violation_distance_correlation": Result("violation–distance correlation"),
    "distance_is_exact": Result("whether distances are those to the feasible set", bookkeeping=True),
    "dispersion": Result("dispersion", headline=True),
}

_OF_RUNS = {
    "backtracks": Result("mean backtracks an ant", headline=True, dull_if="undefined", needs_a_schedule=True),
    "objective": Result("best objective", headline=True, measured_with="feasible", misleads_unless="feasible"),
    "feasible": Result(
        "share of feasible results", symbol="feasible runs", headline=True, dull_if="one", share_of_runs=True
    ),
    "proved": Result("share of runs with a proved optimum", share_of_runs=True),
    "convergence": Result("best objective so far", misleads_unless="feasible"),
    "mean_absolute_error": Result("mean absolute error", needs_a_schedule=True, misleads_unless="feasible"),
    "evaluations": Result("evaluations"),
    "partial_feasibility": Result("partial feasibility of the result"),
    "backtrack_quantiles": Result("backtracks an ant"),
    "backtracks_by_interval": Result("backtracks an ant"),
    "gave_up": Result("share of ants that gave up", needs_a_schedule=True),
}

_OF_THE_SHARE = {
    "log10_share": Result(
        "log₁₀ of the feasible share",
        symbol="log₁₀ share",
        headline=True,
        of_constraints=True,
        predictor=True,
        measured_with="died_out",
        source="share",
    ),
    "log10_share_ci": Result("95% interval of log₁₀ of the feasible share"),
    "log10_count": Result("log₁₀ of the number of feasible solutions", source="share"),
    "log10_constraint_share": Result("log₁₀ of the share that meets the constraint"),
    "log10_constraint_share_ci": Result("95% interval of log₁₀ of the share that meets the constraint"),
    "share_is_exact": Result("whether the share was counted", bookkeeping=True),
    "of_one_instance": Result("whether the share or network is that of one random instance", bookkeeping=True),
    "died_out": Result("number of populations that died out", bookkeeping=True),
    "effective_populations": Result("effective share of the populations", bookkeeping=True),
    "share_resolution": Result("fewest boxes along an entry of the state", bookkeeping=True),
    "sampled_failed_share": Result("share of uniform points whose evaluation failed"),
    "share_levels": Result("levels of multilevel splitting", bookkeeping=True),
    "share_evaluations": Result("evaluations spent on the share", bookkeeping=True),
    "chain_memory": Result("correlation of a chain's first and last violation", bookkeeping=True),
    "survival": Result("survival share"),
    "dead_end_rate": Result("dead-end rate"),
    "violations": Result("share ended by the constraint"),
    "flexibility": Result("share of feasible schedules"),
    "flexibility_error": Result("half-width of the 95% interval of the flexibility"),
    "effective_share": Result("effective share of the guided schedules", bookkeeping=True),
    "share_disagreement": Result("excess of the populations' log₁₀ share over the guided one", bookkeeping=True),
}

_OF_HARDNESS = {
    "hardness": Result("estimated backtracks an ant", predictor=True, main_predictor=True),
    "blind_backtracks": Result("backtracks of a blind ant"),
    "branching": Result("feasible levels after a feasible prefix"),
    "schedule_length": Result("schedule length d", "intervals", predictor=True, main_predictor=True),
}

_OF_NETWORKS = {
    "local_optima": Result("number of local optima", headline=True, source="network", grows_with_sample=True),
    "funnels": Result("number of funnels", headline=True, source="network", grows_with_sample=True),
    "feasible_islands": Result("number of feasible islands", headline=True, source="network", grows_with_sample=True),
    "network_edges": Result("number of edges between optima", source="network", grows_with_sample=True),
    "global_optima": Result("number of global optima", source="network"),
    "largest_island_share": Result("share of feasible points on the largest island", source="network"),
    "global_basin_share": Result("share of points in a global optimum's basin", source="network"),
    "global_basin_share_ci": Result("95% interval of the share in a global optimum's basin"),
    "global_funnel_share": Result("share in a global optimum's funnel", source="network"),
    "mean_basin_size": Result("mean basin size", source="network"),
    "network_is_exact": Result("whether the network was enumerated", bookkeeping=True),
}

RESULTS = _OF_SERIES | _OF_CONSTRAINTS | _OF_DISTANCES | _OF_RUNS | _OF_THE_SHARE | _OF_HARDNESS | _OF_NETWORKS

"""Which results make up a table of features, in the order of its columns."""

# These ask what share of the space is like something, so they need independent, uniform points.
OF_UNIFORM_SAMPLES = (
    "feasibility_ratio",
    "constraint_feasibility_ratio",
    "fitness_violation_correlation",
    "ideal_zone_25",
    "ideal_zone_4",
    "ideal_zone_25_by_range",
    "ideal_zone_4_by_range",
    "nondominated_share",
    "nondominated_feasible_share",
    "objective_violation_correlation",
    "objective_ideal_zone_25",
    "objective_ideal_zone_4",
    "objective_ideal_zone_25_by_range",
    "objective_ideal_zone_4_by_range",
    "fitness_distance_correlation",
)
# These ask how neighbours differ.
OF_WALKS = (
    "boundary_crossings",
    "correlation_length",
    "entropy",
    "partial_information",
    "first_entropic_measure",
    "neutrality",
)

"""The numbers printed in Bremer and Lehnhoff (2021), Swarm Intelligence, CC BY 4.0."""

# mean absolute error in kW, as mean and standard deviation
TABLE_1_BY_LEVELS = {
    2: (0.5850, 0.05484),
    3: (0.1354, 0.09757),
    4: (0.02853, 0.04521),
    5: (0.009247, 0.02282),
    6: (0.004310, 0.01109),
    7: (0.002748, 0.009461),
}
TABLE_2_BY_ANTS = {
    2: (0.04715, 0.04050),
    5: (0.03349, 0.03323),
    10: (0.04394, 0.03943),
    15: (0.04476, 0.03206),
    20: (0.03572, 0.03121),
    50: (0.03928, 0.02836),
}
# CMA-ES by budget and schedule length: feasible schedules and feasible intervals, in percent
TABLE_3 = {
    20_000: {16: (84, 95), 48: (12, 61.2), 96: (0, 30.5)},
    10**6: {48: (24, 68.42), 96: (0, 33.04), 192: (0, 13.54)},
}
# CMA-ES at d = 48 by levels: its normalised error, and its feasible share in percent
MANY_LEVELS = {100: ("0.0864 ± 0.0701", "88.75 ± 19.83"), 1000: ("0.0573 ± 0.0405", "98.96 ± 4.66")}
TUNED = {"alpha": 0.82, "beta": 0.87, "gamma": 0.5, "kappa": 0.145, "rho": 0.51, "mu": 0.12}

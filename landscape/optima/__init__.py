"""Local optima networks: optima, their basins, the escapes between them, funnels and feasible islands."""

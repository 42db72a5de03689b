"""What runs a `Simulator`: the user's functions, the memory of what was simulated, its strategy, and the audit."""

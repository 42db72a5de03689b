"""A combined heat and power (CHP) plant with a heat store: its physics, its demand, fleets, and its linear program."""

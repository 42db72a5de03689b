"""A plug-in: a feasibility function for the plant."""


def kelvin_hours(plant, schedules):
    """How far and how long the store is outside its limits, negated so that higher is better."""
    celsius = plant.states(schedules)["temperature"][:, 1:]
    outside = celsius - celsius.clip(plant.min_temperature, plant.max_temperature)
    return -abs(outside).sum(axis=1) * plant.interval_minutes / 60

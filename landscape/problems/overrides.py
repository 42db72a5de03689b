"""What a user's subclass has replaced in one of this package's problems."""

import numpy as np


def built_in_class(problem: object) -> type:
    """The nearest base class of the problem that belongs to `landscape`."""
    return next(cls for cls in type(problem).__mro__ if cls.__module__.startswith("landscape."))


def overrides(problem: object, method: str) -> bool:
    """Whether a subclass, or an assignment to the object, has replaced this method."""
    if method in vars(problem):
        return True
    return getattr(type(problem), method) is not getattr(built_in_class(problem), method)


def partial_feasibility(instance: object, schedules: np.ndarray) -> np.ndarray:
    """Eq. 5 for checked schedules (count, intervals) as the step gives it, even if `evaluate` was replaced."""
    return built_in_class(instance).evaluate(instance, schedules)  # type: ignore[attr-defined]

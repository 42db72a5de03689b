"""How often the estimated feasible share's 95% interval covers the truth, model by model, with the graph off."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import landscape
from studies.benchmarks.counted_models import Counted, counted_models

SEEDS = 40
FEW_PARTICLES = 64
FEW_POPULATIONS = (3, 5, 30)


def coverage_row(model: Counted, seeds: int, **sizes: Any) -> dict[str, object]:
    """An interval covers if it meets the bounds on the truth, whose own width is shown."""
    with warnings.catch_warnings(action="ignore"):  # the status repeats them
        results = [landscape.feasible_share(model.problem, seed=seed, max_states=0, **sizes) for seed in range(seeds)]
    lower, upper = np.transpose([found["log10_share_ci"] for found in results])
    covers = (lower <= model.highest) & (model.lowest <= upper)
    is_unwarned = np.array([found.attrs["status"] == "estimated" for found in results])
    truth = (model.lowest + model.highest) / 2
    return {
        "model": model.name,
        "log10 share": truth,
        "known to": (model.highest - model.lowest) / 2,
        "effective share": np.median([found["effective_share"] for found in results]),
        "half-width": np.median(upper - lower) / 2,
        "worst error": max(abs(found["log10_share"].item() - truth) for found in results),
        f"unwarned of {seeds}": is_unwarned.sum(),
        "of them covered": (covers & is_unwarned).sum(),
    }


def table() -> pd.DataFrame:
    """A row for each model at the default sizes, and for some of them with few small populations."""
    rows = []
    for model in counted_models():
        rows.append(coverage_row(model, SEEDS))
        if model.name in ("fridge", "two temperatures and a quota"):
            for populations in FEW_POPULATIONS:
                small = model._replace(name=f"{model.name}, {populations} populations of {FEW_PARTICLES}")
                rows.append(coverage_row(small, SEEDS, particles=FEW_PARTICLES, populations=populations))
    return pd.DataFrame(rows)

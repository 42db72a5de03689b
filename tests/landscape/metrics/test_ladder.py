import numpy as np

import landscape
from landscape.cubes.columns import concatenate
from landscape.measures.walk_metrics import finish_series, series_columns


def test_the_default_grid_spans_the_changes_of_all_chunks():
    rng = np.random.default_rng(0)
    tiny = 3e-9 * rng.choice([-1, 1], (2, 40)).cumsum(axis=1)
    huge = 3e8 * rng.choice([-1, 1], (1, 40)).cumsum(axis=1)
    chunks = [series_columns(values, None, max_lag=5) for values in (tiny, huge)]
    columns = finish_series(concatenate(chunks), None, steps=40)
    _, epsilons = columns["epsilon"]
    assert epsilons[[0, 1, 2, -1]].tolist() == [0, 2e-9, 5e-9, 5e8]
    np.testing.assert_array_equal(columns["entropy"][1], landscape.entropy(np.vstack([tiny, huge]), epsilons))

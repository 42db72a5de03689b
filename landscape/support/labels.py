from landscape.metrics.labels import INNER_DIMENSIONS, LABELS, RESERVED, WITHIN_CELL, describe  # noqa: F401

"""From a problem factory and a grid of parameters to a cube: plan cells, run their chunks, keep what is finished."""

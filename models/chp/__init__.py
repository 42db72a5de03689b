"""A step-controlled CHP plant with a heat store, its demand, its objectives and its exact optimum."""

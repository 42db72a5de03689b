"""A swept name goes to a factory that may be meant by it."""

import pytest

from landscape.sweeps.factories import Factory
from landscape.sweeps.routing import Routes
from landscape.sweeps.settings import Settings


@pytest.mark.parametrize(
    ("make", "is_for_factory"),
    [(lambda penalty, decoder: None, True), (lambda **keywords: None, True), (lambda: None, False)],
)
def test_a_factory_comes_before_cma_es_for_penalty_and_decoder(make, is_for_factory):
    values = {"penalty": "repair", "decoder": True}
    routes = Routes([Factory(make)], {name: [value] for name, value in values.items()}, Settings(solver="cma_es"))
    settings, parameters = routes.split(values)
    assert (parameters, settings.solver_options) == ((values, {}) if is_for_factory else ({}, values))

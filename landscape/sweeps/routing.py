"""Who gets each swept name: the settings, a solver, or the factory."""

import dataclasses
import inspect
from collections.abc import Collection, Mapping
from typing import Any

from landscape.measures.runs import SOLVERS, option_names
from landscape.support.checks import one_of
from landscape.sweeps.factories import Factory
from landscape.sweeps.settings import Settings
from landscape.values.functions import VALUES
from landscape.walks.settings import SWEEPABLE


def _is_one_of(value: object, names: Collection[str]) -> bool:
    return isinstance(value, str) and value in names


def _names_of_factories(factories: list[Factory], swept: dict[str, list[Any]]) -> set[str]:
    """The names that go to the factories even if a setting is called the same."""
    names: set[str] = set()
    for factory in factories:
        names.update(factory.defaults)
    if not any(factory.takes_any for factory in factories):
        return names
    names.update(("penalty", "decoder"))  # problems have these too; `solver_options` reaches those of cma_es
    # A factory with **keywords may be meant by these two everyday words, unless the values show otherwise.
    if not all(_is_one_of(solver, SOLVERS) for solver in swept.get("solver", ())):
        names.add("solver")
    if "value" in swept:
        named = [value for value in swept["value"] if not callable(value)]
        if not named or not all(_is_one_of(value, VALUES) for value in named):
            names.add("value")
    return names


class Routes:
    """Which swept names are settings and which are solvers' options. The factories take the rest."""

    def __init__(self, factories: list[Factory], swept: dict[str, list[Any]], settings: Settings) -> None:
        self.factories = factories
        self.base = settings
        of_factories = _names_of_factories(factories, swept)

        solvers = []
        if "solver" in swept and "solver" not in of_factories:
            solvers = swept["solver"]
        elif settings.solver is not None:
            solvers = [settings.solver]
        self.of_any_solver: set[str] = set()
        for solver in solvers:
            self.of_any_solver.update(option_names(solver))
        self.options = sorted(self.of_any_solver - of_factories)

        sweepable = [*SWEEPABLE, "solver"]
        if solvers:
            sweepable.append("solver_options")
        self.settings = [name for name in sweepable if name not in of_factories]

    def _is_for_factory(self, name: str) -> bool:
        return name not in self.settings and name not in self.options

    def split(self, values: Mapping[str, Any]) -> tuple[Settings, dict[str, object]]:
        """A cell's settings, and what is left for its factory. An option goes to those solvers that take it."""
        changes = {name: values[name] for name in self.settings if name in values}
        options = {**self.base.solver_options, **changes.get("solver_options", {})}
        options |= {name: values[name] for name in self.options if name in values}
        if "solver" in changes:
            of_other_solvers = self.of_any_solver.difference(option_names(changes["solver"]))
            options = {name: value for name, value in options.items() if name not in of_other_solvers}
        changes["solver_options"] = options
        parameters = {name: value for name, value in values.items() if self._is_for_factory(name)}
        return dataclasses.replace(self.base, **changes), parameters

    def check(self, swept: list[str], fixed: Collection[str]) -> None:
        """Every factory must take what is swept and get what it needs, and at least one must take what is fixed."""
        for factory in self.factories:
            self._check_that_it_takes(factory, swept)
        for name in fixed:
            if not any(factory.takes(name) for factory in self.factories):
                known: dict[str, object] = {}
                for factory in self.factories:
                    known |= factory.defaults
                one_of("parameter", name, known)
        for name in swept:
            if name in fixed:
                raise ValueError(f"{name} is both swept and fixed")
            if swept.count(name) > 1:
                raise ValueError(f"{name} is swept twice")
        for factory in self.factories:
            _check_that_it_gets_all(factory, {*swept, *fixed})

    def _check_that_it_takes(self, factory: Factory, swept: list[str]) -> None:
        for name in swept:
            if not self._is_for_factory(name) or factory.takes(name):
                continue
            if factory.is_finished:
                raise ValueError(
                    f"sweep takes a factory that makes a problem from {name}; for one problem, use analyze"
                )
            what = f"parameter of {factory.name}" if len(self.factories) > 1 else "parameter"
            one_of(what, name, [*factory.defaults, *self.settings, *self.options])


def _check_that_it_gets_all(factory: Factory, given: set[str]) -> None:
    for name, default in factory.defaults.items():
        if default is inspect.Parameter.empty and name not in given:
            raise ValueError(
                f"the factory's parameter {name} has no default, so it must be swept or fixed; "
                "a function of a solution first needs a factory that returns landscape.Problem(function, space)"
            )

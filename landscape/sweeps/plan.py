"""Turn a factory and a grid into cells, each with its problem and measures."""

import dataclasses
import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from landscape.cubes.assemble import as_json, attributes
from landscape.measures.measure import Cost, Measure
from landscape.measures.runs import SOLVERS, option_names
from landscape.measures.walks import SWEEPABLE, WalkMeasure
from landscape.problems.protocols import parameters_of
from landscape.support.checks import one_of
from landscape.support.limits import check_memory, limited
from landscape.support.streams import check_seed
from landscape.sweeps.axes import Grid, make_axis
from landscape.sweeps.factories import Factory, name_of
from landscape.sweeps.settings import Settings
from landscape.values.functions import VALUES

PROBLEM_AXIS = "problem"


@dataclass
class Cell:
    place: tuple[int, ...]
    name: str
    measures: list[Measure] = field(default_factory=list)
    error: Exception | None = None
    source_digest: str | None = None


@dataclass
class Plan:
    axes: dict[str, np.ndarray]
    cells: list[Cell]
    attributes: dict[str, object]
    labels: dict[str, tuple[str, str]]
    tied: dict[str, tuple[str, np.ndarray]] = field(default_factory=dict)  # further coordinates, with their axes

    def cost(self) -> Cost:
        costs = [[measure.cost() for measure in cell.measures] for cell in self.cells]
        largest = max(sum(cost.result_bytes for cost in cell) for cell in costs)  # smaller cells are padded
        return Cost(sum(cost.evaluations for cell in costs for cost in cell), largest * len(self.cells))


def _recorded(settings: Settings, swept: set[str], cells: list[Cell]) -> dict[str, object]:
    solves = settings.solver is not None or "solver" in swept
    unused = swept | (set() if solves else {"solver", "solver_options"})
    unused |= set() if solves or settings.hardness else {"runs", "objective"}
    walks = max((one.count for cell in cells for one in cell.measures if isinstance(one, WalkMeasure)), default=0)
    return {name: value for name, value in (vars(settings) | {"walks": walks}).items() if name not in unused}


def plan_problem(problem: object, settings: Settings) -> Plan:
    """A plan of one cell and no axes."""
    cells = [Cell((), name_of(problem), settings.measures(problem))]
    parameters = parameters_of(problem) or {"space": cells[0].measures[0].problem.space}
    plan = Plan({}, cells, attributes(cells[0].name, parameters, _recorded(settings, set(), cells)), {})
    check_memory("the result", plan.cost().result_bytes, "use fewer walks, or keep no series")
    return plan


class _Routes:
    """Which swept names are settings, which are solvers' options, and that the factories take the rest."""

    def __init__(self, factories: list[Factory], swept: dict[str, list[Any]], settings: Settings) -> None:
        taken = {name for factory in factories for name in factory.defaults}  # a factory's own names come first
        if any(factory.takes_any for factory in factories):  # these two may be meant for it, too
            for name, known in (("solver", SOLVERS), ("value", VALUES)):
                if not all(isinstance(one, str) and one in known for one in swept.get(name, ())):
                    taken.add(name)
        solver_axis = "solver" in swept and "solver" not in taken
        solvers = swept["solver"] if solver_axis else [] if settings.solver is None else [settings.solver]
        self.of_any_solver = {name for solver in solvers for name in option_names(solver)}
        self.options, self.base = sorted(self.of_any_solver - taken), settings
        names = [*SWEEPABLE, "solver", *(["solver_options"] if solvers else [])]
        self.settings = [name for name in names if name not in taken]

    def split(self, values: Mapping[str, Any]) -> tuple[Settings, dict[str, object]]:
        """A cell's settings, and what is left for its factory. An option goes to those solvers that take it."""
        changes = {name: values[name] for name in self.settings if name in values}
        options = {**self.base.solver_options, **changes.get("solver_options", {})}
        options |= {name: values[name] for name in self.options if name in values}
        if "solver" in changes:
            of_others = self.of_any_solver.difference(option_names(changes["solver"]))
            options = {name: value for name, value in options.items() if name not in of_others}
        left = {name: value for name, value in values.items() if name not in (*self.settings, *self.options)}
        changes["solver_options"] = options
        return dataclasses.replace(self.base, **changes), left


def _check_names(factories: list[Factory], swept: list[str], fixed: Mapping[str, object], routes: _Routes) -> None:
    """Every factory must take what is swept, and at least one what is fixed."""
    for factory in factories:
        what = f"parameter of {factory.name}" if len(factories) > 1 else "parameter"
        for name in (
            name for name in swept if name not in (*routes.settings, *routes.options) and not factory.takes(name)
        ):
            if factory.is_finished:
                raise ValueError(
                    f"sweep takes a factory that makes a problem from {name}; for one problem, use analyze"
                )
            one_of(what, name, [*factory.defaults, *routes.settings, *routes.options])
    for name in (name for name in fixed if not any(factory.takes(name) for factory in factories)):
        one_of("parameter", name, dict.fromkeys(known for factory in factories for known in factory.defaults))
    for name in (name for name in swept if name in fixed or swept.count(name) > 1):
        raise ValueError(f"{name} is {'both swept and fixed' if name in fixed else 'swept twice'}")
    for name, default in (pair for factory in factories for pair in factory.defaults.items()):
        if default is inspect.Parameter.empty and name not in (*swept, *fixed):
            raise ValueError(
                f"the factory's parameter {name} has no default, so it must be swept or fixed; "
                "a function of a solution first needs a factory that returns landscape.Problem(function, space)"
            )


def plan_sweep(source: object, grid: Grid, fixed: Mapping[str, object], settings: Settings) -> Plan:
    """Check the sweep and make every cell's problem. A cell that cannot be made carries its error.

    `source` is a factory or a problem, or a mapping or list of several, which become the first axis.
    """
    check_seed(settings.seed)
    axes = [make_axis(key, given) for key, given in grid.items()]
    swept = {name: values for axis in axes for name, values in axis.values.items()}
    names = [name for axis in axes for name in axis.values]
    if several := isinstance(source, Mapping | list | tuple):
        named = source if isinstance(source, Mapping) else {name_of(one): one for one in source}  # type: ignore[attr-defined]
        if PROBLEM_AXIS in swept or len(named) < len(source):  # type: ignore[arg-type]
            raise ValueError("several problems need names of their own, as in {'a': ..., 'b': ...}, and one axis")
        axes.insert(0, make_axis(PROBLEM_AXIS, named))
    factories = [Factory(one) for one in (axes[0].values[PROBLEM_AXIS] if several else [source])]
    routes = _Routes(factories, swept, settings)
    _check_names(factories, names, fixed, routes)

    shape = [len(axis.labels) for axis in axes]
    count, cells, made = limited("cells", math.prod(shape), bytes_each=10**6), [], {}
    for place in np.ndindex(*shape):
        factory, along = factories[place[0] if several else 0], list(zip(axes, place, strict=True))
        cell = Cell(place, ", ".join(f"{axis.name}={axis.labels[index]}" for axis, index in along))
        values = {name: value for axis, index in along[several:] for name, value in axis.at(index).items()}
        try:
            own_settings, parameters = routes.split(values)
            made[factory] = factory.make({**fixed, **parameters})
            cell.measures, cell.source_digest = own_settings.measures(made[factory]), factory.source_digest
        except Exception as error:
            cell.error = error
        size_bytes = count * sum(measure.cost().result_bytes for measure in cell.measures)
        check_memory("the cube", size_bytes, "use fewer walks, cells or epsilons, or split the sweep")
        cells.append(cell)

    records = [factory.recorded(fixed, set(names), made.get(factory)) for factory in factories]
    meanings = {axis.name: found for axis in axes[several:] if (found := axis.meanings())}
    if several:
        each = zip(axes[0].labels.tolist(), factories, records, strict=True)
        meanings[PROBLEM_AXIS] = {
            label: {"problem": one.name, "source_digest": one.source_digest, "parameters": record}
            for label, one, record in each
        }
    name = "several problems" if several else factories[0].name
    attrs = attributes(
        name, fixed if several else records[0], _recorded(settings, set(names) & set(routes.settings), cells)
    )
    attrs |= {"axis_values": as_json(meanings)} if meanings else {}
    if factories[0].source_digest and not several:
        attrs["source_digest"] = factories[0].source_digest
    labels = common_labels([factory.labels for factory in factories])
    tied = {name: (axis.name, values) for axis in axes for name, values in axis.tied().items()}
    return Plan({axis.name: axis.labels for axis in axes}, cells, attrs, labels, tied)


def common_labels(each: list[dict[str, tuple[str, str]]]) -> dict[str, tuple[str, str]]:
    """The labels on which all agree; where they differ, the built-in, general ones hold."""
    return {name: label for name, label in each[0].items() if all(other.get(name) == label for other in each)}

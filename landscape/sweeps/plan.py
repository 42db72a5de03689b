"""Turn a factory and a grid into cells, each with its problem and measures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from landscape.cubes.assemble import as_json, attributes
from landscape.measures.measure import Cost, Measure
from landscape.measures.walks import WalkMeasure
from landscape.problems.protocols import parameters_of
from landscape.support.limits import check_memory, limited
from landscape.support.streams import check_seed
from landscape.sweeps.axes import Axis, Grid, make_axis
from landscape.sweeps.factories import Factory, name_of
from landscape.sweeps.routing import Routes
from landscape.sweeps.settings import Settings

PROBLEM_AXIS = "problem"
Place = tuple[int, ...]  # a cell's index along each axis
Labels = dict[str, tuple[str, ...]]  # long names and units


@dataclass
class Cell:
    """One combination of a sweep's values."""

    place: Place
    name: str
    measures: list[Measure] = field(default_factory=list)
    error: Exception | None = None
    source_digest: str | None = None  # of the user's file that the factory came from
    parameters: dict[str, object] = field(default_factory=dict)  # what the factory was given

    def cost(self) -> Cost:
        costs = [measure.cost() for measure in self.measures]
        evaluations = sum(cost.evaluations for cost in costs)
        result_bytes = sum(cost.result_bytes for cost in costs)
        return Cost(evaluations, result_bytes)

    def labels(self) -> Labels:
        labels: Labels = {}
        for measure in self.measures:
            labels |= measure.labels()
        return labels


@dataclass
class Plan:
    """The cells of a sweep, and all that its cube needs besides their results."""

    axes: dict[str, np.ndarray]
    cells: list[Cell]
    attributes: dict[str, object]
    labels: Labels
    tied: dict[str, tuple[str, np.ndarray]] = field(default_factory=dict)  # further coordinates, with their axes

    def sound_cells(self) -> list[Cell]:
        """The cells that have not failed so far."""
        return [cell for cell in self.cells if cell.error is None]

    def cost(self) -> Cost:
        costs = [cell.cost() for cell in self.cells]
        evaluations = sum(cost.evaluations for cost in costs)
        largest_bytes = max(cost.result_bytes for cost in costs)  # smaller cells are padded
        return Cost(evaluations, largest_bytes * len(self.cells))


def common_labels(each: list[Labels]) -> Labels:
    """The labels on which all agree; where they differ, the built-in, general ones hold."""
    common = {}
    for name, label in each[0].items():
        if all(other.get(name) == label for other in each):
            common[name] = label
    return common


def _recorded_settings(settings: Settings, swept: set[str], cells: list[Cell]) -> dict[str, object]:
    """The settings that all cells share and that had an effect."""
    left_out = set(swept)
    if settings.solver is None and "solver" not in swept:
        left_out |= {"solver", "solver_options"}
        if not settings.hardness:
            left_out |= {"runs", "objective"}
    walks = 0  # the default depends on the problem
    for cell in cells:
        for measure in cell.measures:
            if isinstance(measure, WalkMeasure):
                walks = max(walks, measure.count)
    record = vars(settings) | {"walks": walks}
    return {name: value for name, value in record.items() if name not in left_out}


def plan_problem(problem: object, settings: Settings) -> Plan:
    """A plan of one cell and no axes."""
    cell = Cell(place=(), name=name_of(problem), measures=settings.measures(problem))
    check_memory("the result", cell.cost().result_bytes, "use fewer walks, or keep no series")
    parameters = parameters_of(problem) or {"space": cell.measures[0].problem.space}
    attrs = attributes(cell.name, parameters, _recorded_settings(settings, set(), [cell]))
    return Plan(axes={}, cells=[cell], attributes=attrs, labels={})


def plan_sweep(source: object, grid: Grid, fixed: Mapping[str, object], settings: Settings) -> Plan:
    """Check the sweep and make every cell's problem. A cell that cannot be made carries its error.

    `source` is a factory or a problem, or a mapping or list of several, which become the first axis.
    """
    check_seed(settings.seed)
    return _Planner(source, grid, fixed, settings).plan()


def _problem_axis(source: object, swept_names: list[str]) -> Axis | None:
    """The axis of several problems or factories; None if `source` is a single one."""
    if not isinstance(source, Mapping | list | tuple):
        return None
    named = source if isinstance(source, Mapping) else {name_of(one): one for one in source}
    if PROBLEM_AXIS in swept_names or len(named) < len(source):
        raise ValueError("several problems need names of their own, as in {'a': ..., 'b': ...}, and one axis")
    return make_axis(PROBLEM_AXIS, named)


class _Planner:
    """The checked parts of a sweep, from which its cells and its record are made."""

    def __init__(self, source: object, grid: Grid, fixed: Mapping[str, object], settings: Settings) -> None:
        self.fixed = fixed
        self.settings = settings
        self.grid_axes = [make_axis(key, given) for key, given in grid.items()]
        self.swept_names: list[str] = []  # a name that is swept twice stands here twice
        swept: dict[str, list[object]] = {}
        for axis in self.grid_axes:
            self.swept_names += axis.values
            swept |= axis.values

        self.problem_axis = _problem_axis(source, self.swept_names)
        if self.problem_axis:
            self.axes = [self.problem_axis, *self.grid_axes]
            self.factories = [Factory(one) for one in self.problem_axis.values[PROBLEM_AXIS]]
        else:
            self.axes = self.grid_axes
            self.factories = [Factory(source)]
        self.routes = Routes(self.factories, swept, settings)
        self.routes.check(self.swept_names, fixed)
        self.last_made: dict[Factory, object] = {}  # a problem may keep its own record of its parameters

    def plan(self) -> Plan:
        shape = [len(axis.labels) for axis in self.axes]
        count = limited("cells", math.prod(shape), bytes_each=10**6)
        cells = []
        for place in np.ndindex(*shape):
            cell = self._cell(place)
            cube_bytes = count * cell.cost().result_bytes
            check_memory("the cube", cube_bytes, "use fewer walks, cells or epsilons, or split the sweep")
            cells.append(cell)

        tied = {}
        for axis in self.axes:
            for name, values in axis.tied().items():
                tied[name] = (axis.name, values)
        return Plan(
            axes={axis.name: axis.labels for axis in self.axes},
            cells=cells,
            attributes=self._attributes(cells),
            labels=common_labels([factory.labels for factory in self.factories]),
            tied=tied,
        )

    def _cell(self, place: Place) -> Cell:
        factory = self.factories[0]
        values: dict[str, object] = {}
        name_parts = []
        for axis, index in zip(self.axes, place, strict=True):
            name_parts.append(f"{axis.name}={axis.labels[index]}")
            if axis is self.problem_axis:
                factory = self.factories[index]
            else:
                values |= axis.at(index)

        cell = Cell(place, ", ".join(name_parts), source_digest=factory.source_digest)
        try:
            settings, parameters = self.routes.split(values)
            cell.parameters = {**self.fixed, **parameters}
            self.last_made[factory] = factory.make(cell.parameters)
            cell.measures = settings.measures(self.last_made[factory])
        except Exception as error:
            cell.error = error
        return cell

    def _shared_parameters(self, factory: Factory) -> dict[str, object]:
        return factory.recorded(self.fixed, set(self.swept_names), self.last_made.get(factory))

    def _attributes(self, cells: list[Cell]) -> dict[str, object]:
        """The cube's record of the sweep."""
        swept_settings = set(self.swept_names).intersection(self.routes.settings)
        settings = _recorded_settings(self.settings, swept_settings, cells)
        meanings = {axis.name: axis.meanings() for axis in self.grid_axes if axis.meanings()}
        if self.problem_axis:
            attrs = attributes("several problems", self.fixed, settings)
            meanings[PROBLEM_AXIS] = self._problem_records(self.problem_axis)
        else:
            factory = self.factories[0]
            attrs = attributes(factory.name, self._shared_parameters(factory), settings)
            if factory.source_digest:
                attrs["source_digest"] = factory.source_digest
        if meanings:
            attrs["axis_values"] = as_json(meanings)
        return attrs

    def _problem_records(self, axis: Axis) -> dict[str, object]:
        records: dict[str, object] = {}
        for label, factory in zip(axis.labels.tolist(), self.factories, strict=True):
            records[label] = {
                "problem": factory.name,
                "source_digest": factory.source_digest,
                "parameters": self._shared_parameters(factory),
            }
        return records

"""What makes a cell's problem: a factory with parameters, or a finished problem."""

import inspect
from collections.abc import Callable, Mapping
from typing import Protocol, runtime_checkable

from landscape.problems.protocols import Labelled, parameters_of
from landscape.support.introspection import takes_any_keyword


@runtime_checkable
class Sourced(Protocol):
    """A factory from a user's files, which count by their content."""

    source_digest: str


def is_problem(source: object) -> bool:
    """Whether this is a finished problem, not a factory or a class."""
    marks = ("space", "meta_data", "n_ieq_constr", "number_of_constraints")  # of ours, ioh's, pymoo's and COCO's
    return not isinstance(source, type) and any(hasattr(source, mark) for mark in marks)


def name_of(source: object) -> str:
    """The name of a problem or factory, for a cube's record."""
    named = getattr(source, "func", source)  # a functools.partial has no name of its own
    return getattr(named, "__name__", type(source).__name__)


class Factory:
    """A source of problems, with its parameters' defaults."""

    def __init__(self, source: object) -> None:
        self.source = source
        self.name = name_of(source)
        self.labels: dict[str, tuple[str, ...]] = dict(source.labels) if isinstance(source, Labelled) else {}
        self.source_digest = source.source_digest if isinstance(source, Sourced) else None
        self.defaults: dict[str, object] = {}
        self.takes_any = False  # whether it has a parameter such as **options
        self._make: Callable[..., object] | None = None
        if is_problem(source):
            return
        if not callable(source):
            raise ValueError(f"sweep takes a factory that makes a problem from parameters, got {source!r}")
        self._make = source
        try:
            parameters = inspect.signature(source).parameters.values()
        except ValueError:  # compiled code without a signature
            self.takes_any = True
            return
        for parameter in parameters:
            if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
                self.defaults[parameter.name] = parameter.default
        self.takes_any = takes_any_keyword(source)

    @property
    def is_finished(self) -> bool:
        """Whether the source is a problem already, which has no parameters to set."""
        return self._make is None

    def takes(self, name: str) -> bool:
        return self.takes_any or name in self.defaults

    def _taken(self, values: Mapping[str, object]) -> dict[str, object]:
        """Those of the values that it takes."""
        return {name: value for name, value in values.items() if self.takes(name)}

    def make(self, values: Mapping[str, object]) -> object:
        """The problem for these values."""
        if self._make is None:
            return self.source
        return self._make(**self._taken(values))

    def recorded(self, fixed: Mapping[str, object], swept: set[str], made: object) -> dict[str, object]:
        """The parameters that all cells share. A model's own record, in the problem `made`, beats its defaults."""
        is_model = made is self.source or type(made) is self.source
        own_record = parameters_of(made) if is_model else {}
        if self.is_finished:
            record = dict(own_record)
        else:
            record = {name: own_record.get(name, default) for name, default in self.defaults.items()}
        record |= self._taken(fixed)
        return {name: value for name, value in record.items() if name not in swept}

"""Send a measure to another process, and its outcome back.

A worker imports modules afresh and gets copies of all else. So a setting that the script changed in a module would be
lost, and a function's own generator would give every chunk the same noise. Users' own modules therefore travel by
value; the worker first repeats a few evaluations made here; and it watches the generators that it was sent.
"""

import contextlib
import functools
import io
import itertools
import pickle
import random
import sys
import traceback
import uuid
from collections.abc import Iterator
from types import ModuleType

import cloudpickle
import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures.measure import Measure
from landscape.support.fingerprint import fingerprint
from landscape.support.packages import is_installed, package_of
from landscape.sweeps.failures import describe_error
from landscape.sweeps.recheck import NOISE_REMEDY, trial_values
from landscape.sweeps.tasks import Deliver, Job, Outcome, Task

Generator = np.random.BitGenerator | random.Random
SETTING_REMEDY = "If it reads a setting that was changed in an installed package, pass that as an argument"
_MOST_BYTES_BY_VALUE = 50 * 10**6  # each task carries a copy, so a module with more data is better imported there
_tried_here: set[str] = set()  # the shipments whose trial values this worker has reproduced


class NotPortable(ValueError):
    """A worker would not give what this process gives."""


def _is_source_module(name: str, module: object) -> bool:
    if not isinstance(module, ModuleType) or name.startswith("__"):
        return False
    attributes = vars(module)
    return attributes.get("__name__") == name and str(attributes.get("__file__")).endswith(".py")


def _users_modules() -> dict[str, ModuleType]:
    """The imported modules that come from the user's own files. Each package is looked up once, for speed."""
    modules = sys.modules.copy()
    packages = {name: package_of(name) for name in modules}
    own = {package for package in set(packages.values()) if not is_installed(package)}
    return {
        name: module for name, module in modules.items() if packages[name] in own and _is_source_module(name, module)
    }


@contextlib.contextmanager
def _users_modules_by_value() -> Iterator[None]:
    """Have cloudpickle store the code and globals of the user's modules, not just their names."""
    registered = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for name, module in _users_modules().items():
            if name not in registered:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


class _Pickler(cloudpickle.Pickler):
    """Notes the random generators that it meets."""

    def __init__(self) -> None:
        self.file = io.BytesIO()
        self.generators: list[Generator] = []
        super().__init__(self.file)

    def reducer_override(self, value: object) -> object:
        if isinstance(value, Generator) and not isinstance(value, random.SystemRandom):
            self.generators.append(value)
        return super().reducer_override(value)


def _pickled(measure: Measure) -> tuple[bytes, list[Generator]]:
    """The measure followed by its generators, which one pickler keeps the same objects; and those generators."""
    pickler = _Pickler()
    pickler.dump(measure)
    generators = pickler.generators.copy()
    pickler.dump(generators)
    return pickler.file.getvalue(), generators


def _packed(measure: Measure) -> tuple[bytes, list[Generator]]:
    """`_pickled` with the user's modules by value where that works, and otherwise by name."""
    with contextlib.suppress(Exception), _users_modules_by_value():  # such as a module that holds a lock
        content, generators = _pickled(measure)
        if len(content) <= _MOST_BYTES_BY_VALUE:
            return content, generators
    try:
        return _pickled(measure)
    except Exception as error:
        raise NotPortable(f"the problem cannot be sent to workers: {error}") from error


def generators_in(*measures: Measure) -> list[Generator]:
    """The random generators that the measures' code holds, as far as pickling finds them."""
    pickler = _Pickler()
    with contextlib.suppress(Exception), _users_modules_by_value():
        pickler.dump(measures)
    return pickler.generators


@contextlib.contextmanager
def random_state_kept(generators: list[Generator]) -> Iterator[None]:
    """Put these generators, and the global ones, back as they were, so that a check changes no later result."""
    with contextlib.ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state(legacy=False))  # noqa: NPY002
        for generator in generators:
            if isinstance(generator, random.Random):
                stack.callback(generator.setstate, generator.getstate())
            else:
                stack.callback(setattr, generator, "state", generator.state)
        yield


def _state_digest(generators: list[Generator]) -> str:
    states = [one.getstate() if isinstance(one, random.Random) else one.state for one in generators]
    return fingerprint(states)


def equal_but_for_rounding(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two arrays differ by no more than different processors may."""
    return one.shape == other.shape and np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)


class ShippedError:
    """An exception on its way back from a worker. One that does not come through pickling intact arrives as text."""

    def __init__(self, error: Exception) -> None:
        self.description = describe_error(error)
        self.traceback = "".join(traceback.format_exception(error))
        self.content = b""
        with contextlib.suppress(Exception):
            self.content = cloudpickle.dumps(error)

    def unpacked(self) -> Exception:
        """The exception, with the worker's traceback as its cause."""
        error: Exception = ValueError(self.description)
        with contextlib.suppress(Exception):  # such as a class whose constructor needs more than the message
            rebuilt = pickle.loads(self.content)
            if describe_error(rebuilt) == self.description:
                error = rebuilt
        error.__cause__ = RuntimeError(f"on a worker:\n{self.traceback}")
        return error


Reply = Columns | ShippedError


def outcome_of(reply: Reply) -> Outcome:
    """What a worker's reply stands for."""
    return reply.unpacked() if isinstance(reply, ShippedError) else reply


class ShippedMeasure:
    """A measure, packed for other processes. Making one raises NotPortable if it cannot be pickled."""

    def __init__(self, measure: Measure) -> None:
        self.name = uuid.uuid4().hex
        self.content, generators = _packed(measure)
        with random_state_kept(generators):
            self.trial_values = trial_values(measure.problem)

    def compute(self, indices: range) -> Reply:
        """On a worker: the columns of these replicates, or why there are none."""
        try:
            outcome = self._checked_outcome(indices)
        except Exception as error:
            outcome = error
        return ShippedError(outcome) if isinstance(outcome, Exception) else outcome

    def _checked_outcome(self, indices: range) -> Outcome:
        unpickler = pickle.Unpickler(io.BytesIO(self.content))
        try:
            measure = unpickler.load()
            generators = unpickler.load()
        except Exception as error:
            raise NotPortable(f"a worker cannot rebuild the problem: {error!r}") from error
        state_at_start = _state_digest(generators)

        def refuse_used_generators() -> None:
            if _state_digest(generators) != state_at_start:
                raise NotPortable(
                    f"the problem draws from its own generator, which every worker would replay; {NOISE_REMEDY}"
                )

        if self.name not in _tried_here:
            if not equal_but_for_rounding(trial_values(measure.problem), self.trial_values):
                raise NotPortable(
                    f"the problem gives other values in a worker process. {SETTING_REMEDY}; "
                    f"if it draws random numbers, {NOISE_REMEDY}"
                )
            refuse_used_generators()
            _tried_here.add(self.name)
        outcome = Task(measure, indices).run()
        refuse_used_generators()
        return outcome


def shipped(tasks: Iterator[Task], refuse: Deliver) -> Iterator[Job]:
    """Each task with what a worker calls for it. A measure is packed once for all its chunks, or they are refused."""
    for measure, group in itertools.groupby(tasks, lambda task: task.measure):
        its_tasks = list(group)
        try:
            packed = ShippedMeasure(measure)
        except NotPortable as error:
            for task in its_tasks:
                refuse(task, error)
        else:
            for task in its_tasks:
                yield Job(task, functools.partial(packed.compute, task.indices))

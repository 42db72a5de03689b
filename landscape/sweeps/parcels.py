"""Send a measure to another process, and make sure that it means the same there.

A worker imports modules afresh and gets copies of all else. So a setting that the script changed in a module would be
lost, and a function's own generator would give every chunk the same noise. Users' own single-file modules therefore
travel by value; the worker first repeats a few evaluations made here; and it watches the generators that it was sent.
"""

import contextlib
import io
import pickle
import random
import sys
import uuid
from collections.abc import Iterator
from types import ModuleType

import cloudpickle
import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures.measure import Measure
from landscape.problems.adapters import AnyProblem
from landscape.problems.audit import take_steps
from landscape.problems.stepwise import Stepwise
from landscape.support.fingerprint import fingerprint
from landscape.support.packages import is_installed
from landscape.support.streams import Purpose, generator, stream_keys

Source = np.random.BitGenerator | random.Random
_WITNESS_POINTS = 8
_MOST_BYTES_BY_VALUE = 50 * 10**6  # each task carries a copy, so a module with more data is better imported there
_NOISE_REMEDY = "give the function a parameter rng and draw from that, or use the rng of draw or make"
_witnessed: set[str] = set()  # the parcels that this process has found to mean the same


class NotPortable(ValueError):
    """A worker would not give what this process gives."""


class _Pickler(cloudpickle.Pickler):
    """Notes the sources of random numbers that it meets."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.sources: list[Source] = []

    def reducer_override(self, value: object) -> object:
        if isinstance(value, Source) and not isinstance(value, random.SystemRandom):
            self.sources.append(value)
        return super().reducer_override(value)


def _pickled(measure: Measure) -> tuple[bytes, list[Source]]:
    """The measure, then its sources: one pickler keeps them the same objects."""
    pickler = _Pickler(file := io.BytesIO())
    pickler.dump(measure)
    pickler.dump(sources := pickler.sources.copy())
    return file.getvalue(), sources


def _is_users_file(name: str, module: object) -> bool:
    if not isinstance(module, ModuleType) or "." in name or name != module.__name__ or "__path__" in vars(module):
        return False
    return str(vars(module).get("__file__")).endswith(".py") and not name.startswith("__") and not is_installed(name)


@contextlib.contextmanager
def _users_files_by_value() -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if name not in already and _is_users_file(name, module):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _states(sources: list[Source]) -> list[object]:
    return [source.getstate() if isinstance(source, random.Random) else source.state for source in sources]


@contextlib.contextmanager
def _untouched(sources: list[Source]) -> Iterator[None]:
    """Put the sources, and the global ones, back as they were."""
    with contextlib.ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state(legacy=False))  # noqa: NPY002
        for source in sources:
            if isinstance(source, random.Random):
                stack.callback(source.setstate, source.getstate())
            else:
                stack.callback(setattr, source, "state", source.state)
        yield


def _witness(problem: AnyProblem) -> np.ndarray:
    """A few results that show what the problem's code does in this process; none if it fails."""
    try:
        with np.errstate(all="ignore"):
            if isinstance(problem, Stepwise):
                taken = take_steps(problem.instance())
                keys = problem.state_keys(np.array([step.after for step in taken]))
                return np.append(keys, [step.verdict for step in taken])
            rng = generator(stream_keys(0, Purpose.AUDIT, [0])[0])
            outcome = problem.evaluate_all(problem.space.uniform(rng, _WITNESS_POINTS), rng)
            return np.concatenate([np.ravel(part) for part in outcome if part is not None])
    except ValueError:
        return np.empty(0)


class Parcel:
    """A measure, packed for other processes. Making one raises NotPortable if it cannot be pickled."""

    def __init__(self, measure: Measure) -> None:
        self.content, self.name = b"", uuid.uuid4().hex
        with contextlib.suppress(Exception), _users_files_by_value():  # such as a module that holds a lock
            self.content, sources = _pickled(measure)
        if not 0 < len(self.content) <= _MOST_BYTES_BY_VALUE:
            try:
                self.content, sources = _pickled(measure)
            except Exception as error:
                raise NotPortable(f"the problem cannot be sent to workers: {error}") from error
        with _untouched(sources):
            self.witness = _witness(measure.problem)

    def compute(self, indices: range) -> Columns:
        """On a worker: what the measure computes, or NotPortable."""
        unpickler = pickle.Unpickler(io.BytesIO(self.content))
        try:
            measure, sources = unpickler.load(), unpickler.load()
        except Exception as error:
            raise NotPortable(f"a worker cannot rebuild the problem: {error!r}") from error
        before = fingerprint(_states(sources))
        if self.name not in _witnessed:
            again = _witness(measure.problem)
            if again.shape != self.witness.shape or not np.allclose(again, self.witness, 1e-9, 0, equal_nan=True):
                raise NotPortable(
                    "the problem gives other values in a worker process. If it reads a setting that was changed in a "
                    f"package, pass that as an argument; if it draws random numbers, {_NOISE_REMEDY}"
                )
            _witnessed.add(self.name)
        columns = measure.compute(indices) if fingerprint(_states(sources)) == before else {}
        if fingerprint(_states(sources)) != before:
            raise NotPortable(
                f"the problem draws from its own generator, which every worker would replay; {_NOISE_REMEDY}"
            )
        return columns

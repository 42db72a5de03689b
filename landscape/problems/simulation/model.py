"""The functions that a user gives to `Simulator`, called with checks whose errors name the cause."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from landscape.problems.compiler import checked_verdict

Key = Mapping[str, float] | Sequence[float] | float
Origin = Mapping[str, Any]  # the state of the generator that `make` is given, which fixes an instance


@dataclass(frozen=True)
class Model:
    """How to make, advance and branch the user's object, which is called `it`.

    There is either `copy`, or `save` and `restore`, or none of them; then every branch is replayed from the start.
    """

    make: Callable[[np.random.Generator], Any]
    advance: Callable[[Any, int, int], int]
    key: Callable[[Any], Key] | None
    copy: Callable[[Any], Any] | None
    save: Callable[[Any], Any] | None
    restore: Callable[[Any, Any], object] | None
    constraints: int  # how many the user has named
    failure: int | None  # the verdict for an exception in `advance`; None lets it through

    @property
    def has_snapshots(self) -> bool:
        return self.copy is not None or self.save is not None

    def fresh(self, origin: Origin) -> Any:
        """A new object at the start of the horizon."""
        rng = np.random.Generator(np.random.Philox(0))
        rng.bit_generator.state = origin
        it = _called("make(rng)", self.make, rng)
        if it is None:
            raise ValueError("make(rng) must return the simulator, but returned None")
        return it

    def run_interval(self, it: Any, interval: int, level: int, levels: Callable[[], list[int]]) -> int:
        """Advance the object, and give the verdict. `levels()` gives the schedule so far, for an error message."""
        try:
            verdict = self.advance(it, interval, level)
        except Exception as error:
            return self._verdict_on_failure(error, [*levels()[:interval], level])
        return checked_verdict(verdict, self.constraints, "advance")

    def _verdict_on_failure(self, error: Exception, levels: list[int]) -> int:
        if self.failure is None:
            raise ValueError(
                f"advance raised {error!r} after the levels {levels}; if the model cannot follow some schedules, "
                'pass on_failure="infeasible"'
            ) from error
        return self.failure

    def run_until_violation(self, it: Any, levels: list[int]) -> int:
        """Advance the object from the start until its first violation; give the number of feasible intervals."""
        # Walks spend their time in this loop, so a step that passes costs no call but the user's own.
        for interval, level in enumerate(levels):
            try:
                verdict = self.advance(it, interval, level)
            except Exception as error:
                self._verdict_on_failure(error, levels[: interval + 1])
                return interval
            if verdict is False or (type(verdict) is int and verdict == 0):
                continue
            if checked_verdict(verdict, self.constraints, "advance"):
                return interval
        self.key_after(it, 0)  # refuses NaN
        return len(levels)

    def key_names(self, it: Any) -> tuple[str, ...]:
        """The names of the key's numbers."""
        size = len(self.key_of(it))
        key = self.key(it) if self.key else None
        if isinstance(key, Mapping):
            return tuple(key)
        return tuple(f"state_{entry}" for entry in range(size))

    def key_of(self, it: Any) -> tuple[float, ...]:
        """The key's numbers; none if there is no key."""
        if self.key is None:
            return ()
        key = _called("key(it)", self.key, it)
        try:
            numbers = key.values() if isinstance(key, Mapping) else np.ravel(key).tolist()
            return tuple(map(float, numbers))
        except (TypeError, ValueError) as error:
            raise ValueError(f"key must return numbers, but returned {key!r}") from error

    def key_after(self, it: Any, verdict: int) -> tuple[float, ...] | None:
        """The key after an interval with this verdict; None after a failure, which may have broken the object."""
        if verdict == self.failure:
            return None
        key = self.key_of(it)
        if not verdict and any(map(math.isnan, key)):
            raise ValueError("the simulator's key became NaN, which no comparison refuses")
        return key

    def snapshot(self, it: Any) -> Any:
        """A copy of the object, or its saved state."""
        if self.save is None:
            return self.resume(None, it)
        saved = _called("save(it)", self.save, it)
        if saved is None:
            raise ValueError("save(it) must return the state that restore(it, saved) needs, but returned None")
        return saved

    def resume(self, it: Any, snapshot: Any) -> Any:
        """An object in the snapshot's state: `it` once restored, or else a new copy. The snapshot stays as it is."""
        if self.restore is not None:
            _called("restore(it, saved)", self.restore, it, snapshot)
            return it
        copied = _called("copy(it)", self.copy, snapshot)
        if copied is None:
            raise ValueError("copy(it) must return the copy, but returned None")
        return copied


def _called(name: str, function: Any, *arguments: object) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        raise ValueError(f"{name} raised {error!r}") from error

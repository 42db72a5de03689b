"""Counter-based randomness: any number follows from the seed and its position, so order and chunks cannot matter."""

import enum
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from landscape.support.checks import whole
from landscape.support.jit import high_word, inlined, kernel

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_A = np.uint64(0xBF58476D1CE4E5B9)
_MIX_B = np.uint64(0x94D049BB133111EB)


class Purpose(enum.IntEnum):
    """Independent families of streams. The numbers are part of every result: never reassign them."""

    INSTANCE = 0
    START = 1
    MOVE = 2
    SOLVER = 3
    OBJECTIVE = 4
    PARTICLES = 5
    NEIGHBOURS = 6
    PROBE = 7
    NOISE = 8
    SAMPLES = 9
    AUDIT = 10
    NETWORK = 11
    GUIDE = 12
    SPLITTING = 13


@inlined
def random_word(key: Any, counter: Any) -> Any:
    """Output number `counter` of the SplitMix64 stream `key`."""
    word = np.uint64(key) + (np.uint64(counter) + np.uint64(1)) * _GOLDEN
    word = (word ^ (word >> np.uint64(30))) * _MIX_A
    word = (word ^ (word >> np.uint64(27))) * _MIX_B
    return word ^ (word >> np.uint64(31))


@inlined
def next_uniform(stream: np.ndarray) -> float:
    """The next number in [0, 1) of a `stream`, which is a uint64 array of key and counter."""
    stream[1] += np.uint64(1)
    word = random_word(stream[0], stream[1])
    top_53_bits = np.int64(word >> np.uint64(11))
    return top_53_bits * 2.0**-53


@kernel
def _subkeys(key: np.uint64, indices: np.ndarray) -> np.ndarray:
    keys = np.empty(indices.size, np.uint64)
    for position in range(indices.size):
        keys[position] = random_word(key, indices[position])
    return keys


@kernel
def uniform_levels(keys: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """A uniform point of the grid with `counts` levels for each key."""
    points = np.empty((keys.size, counts.size), np.int16)
    for row in range(keys.size):
        for element in range(counts.size):
            word = random_word(keys[row], element)
            points[row, element] = high_word(word, np.uint64(counts[element]))
    return points


def check_seed(seed: object) -> int:
    """`seed` as an int that fits a netCDF attribute."""
    return whole("seed", seed, 0, 2**63 - 1)


def stream_keys(seed: int, purpose: Purpose, indices: Iterable[int]) -> np.ndarray:
    """One key for each walk or run."""
    sequence = np.random.SeedSequence(check_seed(seed), spawn_key=(int(purpose),))
    root_key = sequence.generate_state(1, np.uint64)[0]
    return _subkeys(root_key, np.fromiter(indices, np.int64))


def new_stream(key: np.uint64) -> np.ndarray:
    """The state that `next_uniform` advances."""
    return np.array([key, 0], np.uint64)


def generator(key: np.uint64) -> np.random.Generator:
    """A NumPy generator that depends on the key alone."""
    return np.random.Generator(np.random.Philox(int(key)))


def generators(keys: np.ndarray) -> Iterator[np.random.Generator]:
    """A generator for each key, valid until the next is taken: rekeying is far cheaper than making one."""
    bits = np.random.Philox(0)
    rng = np.random.Generator(bits)
    state = bits.state
    for key in keys:
        state["state"]["key"][0] = key
        bits.state = state
        yield rng

"""The fast path: random ±1 walks (Eq. 6) on a stepwise problem, scored by partial feasibility (Eq. 5).

The points of one walk share their instance, so they can go through the intervals side by side, each in one lane of the
processor's vectors. A walk is cut into batches of `LANES` successive points, and two things save work on a batch:

- Most schedules fail early. Once half of the lanes have failed, they are dropped and the others move together.
- Levels are packed into words (see `packed`), and a word is only moved along the walk when some lane reaches it.

For example, take 96 intervals with 16 levels in a word. If every point of a batch fails before interval 32, only the
first two of the six words are moved. When a later batch gets further, the next words first catch up with the walk.
"""

import itertools

import numpy as np

from landscape.problems.compiler import LANE_STATES, LANES, MOST_LANES, NAN_STATE, STATE_SIZE, step
from landscape.problems.records import Record
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import carray, inlined, prefer_wide_vectors, stack_memory
from landscape.support.streams import random_word
from landscape.walks.packed import Packing, as_moves, moved, pack, packing

_PAIR = 2  # words are moved in pairs, as one alone would wait for its own last move
_PATH_WORDS = _PAIR * MOST_LANES
_VECTOR = 8  # the lanes in one vector


@inlined
def _move_pair(
    key: np.uint64,
    word: int,
    first_step: int,
    batch: int,
    positions: np.ndarray,
    moved_to: np.ndarray,
    counts: np.ndarray,
    layout: Packing,
    paths: np.ndarray,
) -> None:
    """Move words `word` and `word + 1` of a walk through the `batch` steps from `first_step`, and any that they missed.

    `paths` receives the first word at each step of the batch, and after that the second.
    """
    prefer_wide_vectors()
    low = positions[word]
    high = positions[word + 1]
    low_counts = counts[word]
    high_counts = counts[word + 1]
    next_step = moved_to[word]
    while next_step <= first_step:
        # Separate passes let the first two vectorise.
        for half in range(_PAIR):
            word_key = random_word(key, word + half)
            for offset in range(batch):
                paths[half * batch + offset] = random_word(word_key, next_step + offset)
        for offset in range(_PAIR * batch):
            paths[offset] = as_moves(paths[offset], layout)
        for offset in range(batch):
            low_moves = paths[offset]
            high_moves = paths[batch + offset]
            paths[offset] = low
            paths[batch + offset] = high
            low = moved(low, low_moves, low_counts, layout)
            high = moved(high, high_moves, high_counts, layout)
        next_step += batch
    positions[word] = low
    positions[word + 1] = high
    moved_to[word] = next_step


@inlined
def _load_words(paths: np.ndarray, half: int, batch: int, lanes: int, offsets: np.ndarray, words: np.ndarray) -> None:
    """Give each lane its own step's word from one half of `paths`."""
    prefer_wide_vectors()
    first = np.uint64(half * batch)
    if lanes == batch:  # no lane was dropped, so nothing needs gathering
        for lane in range(batch):
            words[lane] = paths[first + np.uint64(lane)]
    else:
        for lane in range(lanes):
            words[lane] = paths[first + offsets[lane]]


@inlined
def _drop_failed_lanes(
    lanes: int,
    intervals_done: int,
    offsets: np.ndarray,
    words: np.ndarray,
    states: np.ndarray,
    passed: np.ndarray,
    state_size: int,
    batch: int,
    prefixes: np.ndarray,
) -> np.int64:
    """Write the lanes' results to the batch's `prefixes`, and move those that have not failed to the front.

    Gives the new number of lanes. Whole vectors are cheaper than a scalar remainder, so the last lane is repeated to
    fill one.
    """
    prefer_wide_vectors()
    kept = np.uint64(0)
    for lane in range(lanes):
        offset = offsets[lane]
        prefix = np.int64(passed[lane])
        prefixes[offset] = prefix
        offsets[kept] = offset
        words[kept] = words[lane]
        for entry in range(state_size):
            states[np.uint64(entry * batch) + kept] = states[entry * batch + lane]
        kept += np.uint64(prefix == intervals_done)  # otherwise, the next lane overwrites this one

    last = np.int64(kept) - 1
    filled = (last // _VECTOR + 1) * _VECTOR
    for lane in range(last + 1, filled):
        offsets[lane] = offsets[last]
        words[lane] = words[last]
        for entry in range(state_size):
            states[entry * batch + lane] = states[entry * batch + last]
    for lane in range(filled):
        passed[lane] = intervals_done
    return filled


def walk_in_lanes(
    keys: np.ndarray,
    positions: np.ndarray,
    initial_states: np.ndarray,
    data: Record,
    intervals: int,
    counts: np.ndarray,
    layout: Packing,
    moved_to: np.ndarray,
    prefixes: np.ndarray,
) -> int:
    """Fill `prefixes` (walk, step) with the numbers of feasible intervals, and count the states that became NaN.

    `positions` (walk, word) begins as the packed starts, and `moved_to` says to which step each word has moved.
    The loop over the lanes stands here and not in a helper, because only this function is given the user's `step`.
    """
    prefer_wide_vectors()
    steps = prefixes.shape[1]
    levels_a_word = 64 // np.int64(layout.bits)
    level_mask = (np.uint64(1) << layout.bits) - np.uint64(1)
    state = carray(stack_memory(STATE_SIZE, np.float64), STATE_SIZE)
    paths = carray(stack_memory(_PATH_WORDS, np.uint64), _PATH_WORDS)
    # What each lane holds:
    offsets = carray(stack_memory(LANES, np.uint64), LANES)  # its step, counted from the batch's first
    words = carray(stack_memory(LANES, np.uint64), LANES)  # the word with its level in the current interval
    passed = carray(stack_memory(LANES, np.uint64), LANES)  # its feasible intervals so far
    states = carray(stack_memory(LANE_STATES, np.float64), LANE_STATES)  # its state, at entry * LANES + lane

    nans = 0
    for walk in range(keys.size):
        for first_step in range(0, steps, LANES):
            lanes = min(LANES, steps - first_step)
            results = prefixes[walk, first_step:]
            for lane in range(lanes):
                offsets[lane] = lane
                passed[lane] = 0
            for entry in range(STATE_SIZE):
                for lane in range(lanes):
                    states[entry * LANES + lane] = initial_states[walk, entry]

            word = np.int64(0)
            field = np.int64(0)  # the interval's place in its word
            for interval in range(intervals):
                if field == 0:
                    half = word % _PAIR
                    if half == 0:
                        key = keys[walk]
                        _move_pair(key, word, first_step, LANES, positions[walk], moved_to[walk], counts, layout, paths)
                    _load_words(paths, half, LANES, lanes, offsets, words)

                shift = np.uint64(field) * layout.bits
                alive = 0
                for lane in range(lanes):
                    for entry in range(STATE_SIZE):
                        state[entry] = states[entry * LANES + lane]
                    level = np.int64((words[lane] >> shift) & level_mask)
                    passed_before = np.int64(passed[lane])
                    verdict = step(state, interval, level, data)
                    # One test, not three: LLVM would otherwise copy the rest of the loop into each return of the step.
                    is_fraction = verdict != np.int64(verdict)  # never feasible; whole numbers pay nothing for it
                    feasible = (np.int64(verdict) | is_fraction | (interval - passed_before)) == 0
                    for entry in range(STATE_SIZE):  # a failed lane keeps its last feasible state
                        at = entry * LANES + lane
                        states[at] = state[entry] if feasible else states[at]
                    passed[lane] = passed_before + feasible
                    alive += feasible

                if alive == 0 or interval == intervals - 1:
                    break
                if 2 * alive < lanes and lanes > _VECTOR:
                    lanes = _drop_failed_lanes(
                        lanes, interval + 1, offsets, words, states, passed, STATE_SIZE, LANES, results
                    )
                field += 1
                if field == levels_a_word:
                    word += 1
                    field = np.int64(0)

            for lane in range(lanes):
                results[offsets[lane]] = np.int64(passed[lane])
                for entry in range(STATE_SIZE):
                    nans += np.isnan(states[entry * LANES + lane])
    return nans


def shares_in_lanes(
    problem: Stepwise, seed: int, indices: range, keys: np.ndarray, starts: np.ndarray, steps: int
) -> np.ndarray:
    """Partial feasibility (walk, step): the same values as walking one by one gives, faster."""
    loop = problem.compiler.loop(walk_in_lanes)
    layout = packing(int(problem.space.counts.max()))
    counts = pack(problem.space.counts, layout, _PAIR)
    positions = pack(starts, layout, _PAIR)
    moved_to = np.zeros(positions.shape, np.int64)
    prefixes = np.empty((len(indices), steps))

    # Successive walks whose instances differ in the initial state alone take one call.
    first_row = 0
    for _, group in itertools.groupby(problem.draws(seed, indices), key=lambda drawn: id(drawn[1])):
        initial_states, records = zip(*group, strict=True)
        rows = slice(first_row, first_row + len(initial_states))
        nans = loop(
            keys[rows],
            positions[rows],
            np.array(initial_states),
            records[0],
            problem.intervals,
            counts,
            layout,
            moved_to[rows],
            prefixes[rows],
        )
        if nans:
            raise ValueError(NAN_STATE)
        first_row = rows.stop
    return np.divide(prefixes, problem.intervals, out=prefixes)

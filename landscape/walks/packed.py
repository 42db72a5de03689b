"""The ±1 moves of Eq. 6, with several elements in the fields of one 64-bit word.

Each element is its own Markov chain, and the moves of word w at step s are a function of (key, w, s) alone. So a word
can be left behind while no schedule gets that far, and caught up when one does.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from landscape.support.jit import inlined, kernel, prefer_wide_vectors
from landscape.support.streams import random_word

STAY, WRAP, REFLECT = range(3)
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)


class _Division(NamedTuple):
    """n // divisor as (n * factor) >> shift. It holds for the n that occur, whose products stay within their fields."""

    divisor: np.uint64
    factor: np.uint64
    shift: np.uint64


_BY_81 = _Division(np.uint64(81), np.uint64(6473), np.uint64(19))
_BY_9 = _Division(np.uint64(9), np.uint64(57), np.uint64(9))
_BY_3 = _Division(np.uint64(3), np.uint64(11), np.uint64(5))


class Packing(NamedTuple):
    """How levels and moves lie in words."""

    bits: np.uint64  # of a field; its top bit stays free for carries
    ones: np.uint64  # 1 in every field
    patterns: np.uint64  # the combinations of moves in half a word
    # The bits that hold the quotients of each division; 0 where half a word has too few fields to need it.
    mask_81: np.uint64
    mask_9: np.uint64
    mask_3: np.uint64


@functools.cache
def packing(levels: int) -> Packing:
    """The narrowest fields that hold `levels` + 1."""
    bits = next(bits for bits in (4, 8, 16) if levels + 1 < 2 ** (bits - 1))

    def repeated(pattern: int, every_fields: int) -> np.uint64:
        period = every_fields * bits
        if period >= 64:
            return np.uint64(0)
        return np.uint64(sum(pattern << shift for shift in range(0, 64, period)))

    return Packing(
        bits=np.uint64(bits),
        ones=repeated(1, every_fields=1),
        patterns=np.uint64(3 ** (32 // bits)),
        mask_81=repeated(127, every_fields=8),
        mask_9=repeated(15, every_fields=4),
        mask_3=repeated(3, every_fields=2),
    )


def _field_type(layout: Packing) -> str:
    """The narrowest NumPy type that holds one field."""
    return "<u2" if layout.bits == 16 else "u1"


def pack(values: np.ndarray, layout: Packing, group: int) -> np.ndarray:
    """Small numbers (..., element) as (..., word), padded with zeros to whole groups of `group` words."""
    *leading, elements = values.shape
    fields_a_group = group * 64 // int(layout.bits)
    groups = math.ceil(elements / fields_a_group)
    fields = np.zeros((*leading, groups * fields_a_group), _field_type(layout))
    fields[..., :elements] = values
    if layout.bits == 4:  # two fields share a byte
        fields = fields[..., ::2] | (fields[..., 1::2] << 4)
    return fields.view("<u8")


@inlined
def _two_patterns(fraction: np.uint64, patterns: np.uint64) -> np.uint64:
    """The first two digits, in the base `patterns`, of fraction / 2⁶⁴: one in each half of a word.

    Multiplying a fraction by the base carries its first digit out in front, and leaves the rest as the new fraction.
    The products are taken by halves, since one of 128 bits would not vectorise.
    """
    base = patterns & _LOW_HALF  # tells the compiler that 32 bits suffice
    low = (fraction & _LOW_HALF) * base
    high = (fraction >> _HALF) * base + (low >> _HALF)
    first_digit = high >> _HALF

    rest_low = (low & _LOW_HALF) * base
    rest_high = (high & _LOW_HALF) * base + (rest_low >> _HALF)
    second_digit_in_upper_half = rest_high & ~_LOW_HALF
    return first_digit | second_digit_in_upper_half


@inlined
def _split(numbers: np.uint64, by: _Division, mask: np.uint64, apart_bits: np.uint64) -> np.uint64:
    """Divide all numbers in a word at once. Each remainder stays put, and its quotient goes `apart_bits` higher."""
    quotients = ((numbers * by.factor) >> by.shift) & mask
    remainders = numbers - quotients * by.divisor
    return remainders + (quotients << apart_bits)


@inlined
def as_moves(fraction: np.uint64, layout: Packing) -> np.uint64:
    """A move (0 down, 1 stay, 2 up) in every field: the leading base-3 digits of a random fraction.

    Each half of the word first gets one number that stands for all its moves. That number is split in two, and both
    parts again, until each field holds one digit. With eight fields in a half, for example, 5000 = 61 × 81 + 59 goes

        5000  →  61 | 59  →  6, 7 | 6, 5  →  2, 0, 2, 1 | 2, 0, 1, 2

    Any pattern is within 3¹⁶/2⁶⁴ of its exact share. There is no table, so this vectorises.
    """
    digits = _two_patterns(fraction, layout.patterns)
    digits = _split(digits, _BY_81, layout.mask_81, np.uint64(16))
    digits = _split(digits, _BY_9, layout.mask_9, layout.bits + layout.bits)
    return _split(digits, _BY_3, layout.mask_3, layout.bits)


@inlined
def moved(levels: np.uint64, moves: np.uint64, counts: np.uint64, layout: Packing) -> np.uint64:
    """Every field after its move; one that would leave its range stays put.

    Fields are compared by adding just enough that the larger ones carry into their top bit.
    """
    top_bit = layout.bits - np.uint64(1)
    largest = (layout.ones << top_bit) - layout.ones  # any more than this carries
    raised = levels + moves  # the new level + 1
    above_zero = ((raised + largest) >> top_bit) & layout.ones
    above_count = ((raised + (largest - counts)) >> top_bit) & layout.ones
    return raised - above_zero - above_count


@kernel
def _draw_moves(key: np.uint64, done: int, layout: Packing, words: np.ndarray) -> None:
    """Fill `words` (word, step) with the packed moves that follow the first `done`."""
    prefer_wide_vectors()
    for word in range(len(words)):
        word_key = random_word(key, word)
        for row in range(words.shape[1]):
            words[word, row] = as_moves(random_word(word_key, done + row), layout)


@kernel
def _spread(octets: np.ndarray, pairs: np.ndarray) -> None:
    """Give each of a byte's two fields a byte of its own."""
    for at in range(octets.size):
        low = np.uint16(octets[at] & 15)
        high = np.uint16(octets[at] >> 4)
        pairs[at] = low | (high << 8)


@kernel
def _apply_moves(current: np.ndarray, moves: np.ndarray, limits: np.ndarray, chain: bool, points: np.ndarray) -> None:
    """Fill `points` with `current` after each row of `moves`. `current` follows the walk if `chain`."""
    prefer_wide_vectors()
    for row in range(len(points)):
        for element in range(current.size):
            if_below = limits[0, element]
            if_above = limits[1, element]
            top = limits[2, element]
            level = np.int16(current[element] + moves[row, element] - 1)
            level = if_above if level > top else level
            level = if_below if level < 0 else level
            points[row, element] = level
            current[element] = level if chain else current[element]


def edge_limits(counts: np.ndarray, edge: int) -> np.ndarray:
    """By element: where a move below 0 ends, where one above the top ends, and the top."""
    tops = counts - 1
    bottoms = np.zeros_like(tops)
    ends = {STAY: (bottoms, tops), WRAP: (tops, bottoms), REFLECT: (bottoms + 1, tops - 1)}
    return np.array([*ends[edge], tops], np.int16)


def plus_minus_one(
    start: np.ndarray, limits: np.ndarray, layout: Packing, key: np.uint64, done: int, size: int, chain: bool
) -> np.ndarray:
    """`size` unpacked points, using the moves after the first `done`. Separate passes let the loops vectorise."""
    word_count = math.ceil(start.size * int(layout.bits) / 64)
    words = np.empty((word_count, size), np.uint64)
    _draw_moves(key, done, layout, words)

    moves = np.ascontiguousarray(words.T, "<u8").view(_field_type(layout))
    if layout.bits == 4:
        pairs = np.empty(moves.size, np.uint16)
        _spread(moves.ravel(), pairs)
        moves = pairs.astype("<u2", copy=False).view("u1").reshape(size, -1)

    points = np.empty((size, start.size), np.int16)
    _apply_moves(start.astype(np.int16), moves.astype(np.uint8, copy=False), limits, chain, points)
    return points

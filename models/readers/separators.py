"""From lines of text to cells: finding the separator, and splitting at it."""

import csv
import re
from collections.abc import Iterator
from itertools import takewhile

from models.readers.cells import is_missing
from models.readers.counters import INDEX_NAME, counts_time
from models.readers.units import find_unit, normalise_unit

SAMPLE_ROWS = 200  # layouts are judged on this many rows
DECIMAL_COMMA_NUMBER = re.compile(r"-?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d+([eE][-+]?\d+)?)?")

_HAS_NUMBER = re.compile(r"(^|[\s,;|\"])[-+.]?\d")
_SPACED_DECIMAL_COMMAS = re.compile(r"\s*-?\d+(,\d+)?(\s+-?\d+(,\d+)?)+\s*")
_QUOTE_OR_COMMA_AFTER_CLOCK = re.compile(r'"|:\d\d,')
_SPACED_CELL = re.compile(r'"[^"]*"|[^ \t]+(?: [\[(][^\d\s]\S*)?')  # a unit in brackets stays with its name
_NO_SEPARATOR = "\x1f"  # a character that no text holds


def find_separator(lines: list[str], decimal: str | None) -> str | None:
    """The first separator that splits at least half of the lines with numbers; None for a single column."""
    filled = [line for line in lines if line.strip()]
    if _is_one_named_column(filled):
        return None
    # The end of the file shows the data, however long the title is.
    last_lines = filled[-SAMPLE_ROWS:]
    sample = [line for line in last_lines if _HAS_NUMBER.search(line)] or last_lines
    separators = "\t; |" if _commas_are_decimal(sample, decimal) else "\t;,| "
    for separator in separators:
        split_lines = sum(_splits(line, separator) for line in sample)
        if 2 * split_lines >= len(sample):
            return separator
    return None


def split(lines: list[str], separator: str | None) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and trimmed cells. A quoted cell may run over several lines."""
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator or _NO_SEPARATOR, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if number < reader.line_num == len(lines):
                raise csv.Error("a quote is never closed")
            yield number, [cell.strip().replace("\n", " ") for cell in row]
            number = reader.line_num + 1
    except csv.Error as error:
        if len(lines) > 1:  # a single line is only a trial of the separator
            raise ValueError(f"line {number} is not CSV: {error}") from None


def _splits(line: str, separator: str) -> bool:
    return any(len(row) > 1 for _, row in split([line], separator))


def _commas_are_decimal(sample: list[str], decimal: str | None) -> bool:
    if decimal == "," and not any(map(_QUOTE_OR_COMMA_AFTER_CLOCK.search, sample)):
        return True
    spaced = [line for line in sample if _SPACED_DECIMAL_COMMAS.fullmatch(line)]
    return 2 * len(spaced) > len(sample)


def _is_one_named_column(filled: list[str]) -> bool:
    """Whether lines such as 4,5 stand under a single name, so that each is one number and not two."""
    heading = list(takewhile(lambda line: not DECIMAL_COMMA_NUMBER.fullmatch(line.strip()), filled[:SAMPLE_ROWS]))
    body = filled[len(heading) :][-SAMPLE_ROWS:]
    numbers = [line.strip() for line in body if _HAS_NUMBER.search(line)]
    if not numbers or not all(map(DECIMAL_COMMA_NUMBER.fullmatch, numbers)):
        return False
    names = [line.strip('" ') for line in heading if not is_missing(line.strip())]
    if not names or any(re.search(r",\S", line) for line in names[:-1]):  # a header of two, above a note
        return False
    return _is_one_name(names[-1])


def _is_one_name(line: str) -> bool:
    """A word, or a name with its unit: "Wärme [kW]" or "Wärme, kW". Other text may be a title, or two names."""
    without_brackets = re.sub(r"\[.*\]|\(.*\)", "", line)
    if "," not in without_brackets:
        return line.isidentifier() or bool(find_unit(line))
    name, _, unit = line.rpartition(", ")
    if not name or "," in name or counts_time(name) or INDEX_NAME.fullmatch(name):
        return False
    return bool(normalise_unit(unit)) and not find_unit(name)

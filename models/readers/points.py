"""A table of points that are already evaluated."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.readers.cells import is_missing, is_number, is_text
from models.readers.names import choose_name, distinct_names, listed
from models.readers.number_tables import SET_SKIP_MISSING, Request, are_sequences, cell_values, find_body
from models.readers.table import Table

_VALUE = re.compile(r"y|f|f\(x\)|raw_y|value|(measured )?fitness|objective", re.IGNORECASE)
_COORDINATE = re.compile(r"x[ _.]?\d+|params?[_.].+", re.IGNORECASE)
_VIOLATION = re.compile(r"(violation|constraint|cv|g)s?[ _.]?\d*", re.IGNORECASE)


def points_of_table(
    table: Table, request: Request, coordinates: Sequence[str], violations: Sequence[str]
) -> tuple[pd.DataFrame, pd.Series, pd.DataFrame | None]:
    """The coordinates, values and violations. A name stands for its column, or for all that start with it."""
    sample = _Sample(table, request)
    violation_columns = sample.named(violations, "violation")
    value_column = sample.value_column(coordinates)
    taken = [value_column, *violation_columns]
    named_columns = sample.named(coordinates, "coordinates") or sample.named_like_coordinates(taken)
    if not violations:
        sample.point_out_constraints(named_columns, taken)
    coordinate_columns = [c for c in named_columns or sample.likely_coordinates(taken) if c not in taken]
    if not coordinate_columns:
        raise ValueError("no column of numbers, letters or equally long sequences is left; name the coordinates")
    if not coordinates:
        sample.point_out_text_coordinates(coordinate_columns + taken)

    x = sample.coordinates(coordinate_columns)
    violation = sample.numbers(violation_columns, sample.rows, minus_infinity=0.0)  # a constraint that is met
    # A point that violates a constraint may lack a value.
    infeasible = (violation > 0).any(axis=1)
    lacks_value = np.array([is_missing(cell) for cell in sample.cells(value_column)])
    has_failed = infeasible & lacks_value
    y = sample.numbers([value_column], has_failed.index[~has_failed].tolist()).iloc[:, 0]

    complete = x.notna().all(axis=1) & np.isfinite(violation).all(axis=1)
    complete &= np.isfinite(y.reindex(sample.rows, fill_value=0))
    if not complete.any():
        raise ValueError("every row lacks its value, a coordinate or a violation, so no point is left")
    y = y.reindex(sample.rows)
    return x[complete], y[complete], violation[complete] if violation_columns else None


class _Sample:
    """A table's rows of points, and the search for the role of each column."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table = table
        self.request = request
        body = find_body(table, request)
        self.names = distinct_names(body.names)
        self.rows = body.rows
        self.numeric = body.value_columns

    def cells(self, column: int) -> list[str]:
        return self.table.column(column, self.rows)

    def named(self, wanted: Sequence[str], option: str) -> list[int]:
        """The columns that the user named. The start of several names means those with numbers, if any has."""
        found = []
        for name in wanted:
            starting = [c for c, own in enumerate(self.names) if own.startswith(name)]
            if starting and name not in self.names:
                found += [c for c in starting if c in self.numeric] or starting
            else:
                found.append(choose_name(self.names, name, self.table.guessed_encoding, option))
        return list(dict.fromkeys(found))

    def value_column(self, coordinates: Sequence[str]) -> int:
        names = self.names
        if self.request.column is not None:
            return choose_name(names, self.request.column, self.table.guessed_encoding)
        likely = [c for c in self.numeric if _VALUE.fullmatch(names[c]) and names[c] not in coordinates]
        if len(likely) == 1:
            may_be_x_y_z = names[likely[0]].lower() == "y" and "x" in names and len(self.numeric) > 2
            if not may_be_x_y_z:
                return likely[0]
        raise ValueError(f"for the points' values, set column to one of {listed(names[c] for c in self.numeric)}")

    def named_like_coordinates(self, taken: list[int]) -> list[int]:
        return [c for c in self.numeric if c not in taken and _COORDINATE.fullmatch(self.names[c])]

    def likely_coordinates(self, taken: list[int]) -> list[int]:
        """The columns of numbers; or else those of single letters; or else one of sequences such as 0101 or ACGT."""
        others = [c for c in range(len(self.names)) if c not in taken]
        numbers = [c for c in others if c in self.numeric and not _are_codes(self.cells(c))]
        if numbers:
            return numbers
        letters = [c for c in others if _are_letters(self.cells(c))]
        if letters:
            return letters
        sequences = [c for c in others if are_sequences(self.cells(c))]
        return sequences if len(sequences) == 1 else []

    def point_out_constraints(self, coordinate_columns: list[int], taken: list[int]) -> None:
        """A column named like a constraint's must not pass for a coordinate, nor be dropped in silence."""
        for column in self.numeric:
            name = self.names[column]
            if column in coordinate_columns or column in taken or not _VIOLATION.fullmatch(name):
                continue
            problem = f"the column {name!r} may be a constraint's; set violation to {name!r}"
            if not coordinate_columns:
                raise ValueError(f"{problem}, or name the coordinates")
            self.request.remarks.append(f"{problem} to use it")

    def point_out_text_coordinates(self, used_columns: list[int]) -> None:
        for column, name in enumerate(self.names):
            if _COORDINATE.fullmatch(name) and column not in used_columns:
                self.request.remarks.append(
                    f"the column {name!r} holds no numbers, so it is not among the coordinates unless you name them"
                )

    def numbers(self, columns: list[int], rows: list[int], minus_infinity: float = -np.inf) -> pd.DataFrame:
        places = [(row, column) for row in rows for column in columns]
        values = cell_values(self.table, places, self.request, minus_infinity)
        names = [self.names[c] for c in columns]
        return pd.DataFrame(values.reshape(len(rows), len(names)), rows, names)

    def coordinates(self, columns: list[int]) -> pd.DataFrame:
        """Numbers or text, with NaN where a coordinate is missing."""
        text_columns = [c for c in columns if _are_text(self.cells(c))]
        if len(columns) == 1 and are_sequences(self.cells(columns[0])):
            text_columns = columns
        number_columns = [c for c in columns if c not in text_columns]
        self._refuse_conditional(number_columns)
        x = self.numbers(number_columns, self.rows).replace([np.inf, -np.inf], np.nan)
        for column in text_columns:
            cells = self.cells(column)
            if "" in cells and not self.request.skip_missing:
                line = self.table.lines[self.rows[cells.index("")]]
                raise ValueError(f"line {line}, column {column + 1}: a value is missing; {SET_SKIP_MISSING}")
            x[self.names[column]] = [cell or None for cell in cells]
        return x[[self.names[c] for c in columns]]

    def _refuse_conditional(self, columns: list[int]) -> None:
        """Tuners leave a parameter empty in the trials to which it does not apply."""
        for row in self.rows:
            if not any(is_missing(self.table.cell(row, c)) for c in columns):
                return
        with_gaps = listed(self.names[c] for c in columns if any(map(is_missing, self.cells(c))))
        raise ValueError(
            f"every row lacks a coordinate, one of {with_gaps}; set coordinates to columns that are filled in the "
            "same rows, and skip_missing to true to leave out the other rows"
        )


def _are_codes(cells: list[str]) -> bool:
    """Whether the cells are sequences, or serial numbers such as 007: no quantity is written with leading zeros."""
    if are_sequences(cells):
        return True
    lengths = {len(cell) for cell in cells}
    if len(lengths) > 1 or min(lengths) < 3:  # 07 may be an hour
        return False
    return all(map(str.isdigit, cells)) and any(cell.startswith("0") for cell in cells)


def _are_letters(cells: list[str]) -> bool:
    return all(len(cell) <= 1 for cell in cells) and _are_text(cells)


def _are_text(cells: list[str]) -> bool:
    return not any(map(is_number, cells)) and any(map(is_text, cells))

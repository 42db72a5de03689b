"""Which cells of a table are walks, and which way they run."""

import re
from string import ascii_lowercase

import numpy as np

from models.readers.cells import is_number
from models.readers.counters import INDEX_NAME
from models.readers.names import choose_name, distinct_names, listed
from models.readers.number_tables import (
    EVALUATION,
    SET_SKIP_MISSING,
    STEP,
    WALK,
    Body,
    Request,
    are_sequences,
    cell_values,
    column_named,
    find_body,
)
from models.readers.table import Table
from models.readers.text import ReadError

_LOGGED_VALUES = ("raw_y", "current f(x)", "measured fitness")  # IOHprofiler's two names for them, and COCO's
_CLOCK_NAMES = ("t", "time", "zeit")  # clocks run unevenly, so they do not number the steps

Walk = list[tuple[int, int]]  # the (row, column) of each step


class UnlikeColumnsError(ReadError):
    """The columns may be different quantities, so they are not taken for walks."""


def walks_of_table(table: Table, request: Request) -> tuple[list[np.ndarray], list[str]]:
    """The walks, and the names of their columns."""
    body = find_body(table, request)
    columns = _walk_columns(table, body, request)
    labels = [] if body.walk_column is None else table.column(body.walk_column, body.rows)
    labels_repeat = len(set(labels)) < len(labels)
    if labels_repeat or len(body.blocks) > 1:  # the walks stand under each other
        if len(columns) > 1 and (labels_repeat or request.walks_in != "columns"):
            known = listed(body.names[c] for c in columns)
            raise UnlikeColumnsError(f"several columns hold values; set column to one of {known}")
        groups = _rows_by_label(table, body.rows, labels) if labels_repeat else body.blocks
        walks_in = "columns"
    else:
        _refuse_stacked_series(table, body)
        groups = [body.rows]
        walks_in = request.walks_in or _direction(table, body, columns)

    walks: list[Walk] = []
    if walks_in == "rows":
        for row in body.rows:
            walks.append([(row, column) for column in columns])
    else:
        for group in groups:
            rows = _in_order(table, body, group, columns, request)
            for column in columns:
                walks.append([(row, column) for row in rows])
    return _values(table, walks, request), [body.names[c] for c in columns]


def _walk_columns(table: Table, body: Body, request: Request) -> list[int]:
    if request.column is not None:
        if not any(body.names):
            raise ValueError("the file has no header; leave column out")
        return [choose_name(body.names, request.column, table.guessed_encoding)]
    if not body.value_columns:
        raise ValueError("no column holds values")
    is_log = column_named(body.names, EVALUATION) is not None
    logged = [c for c in body.value_columns if body.names[c] in _LOGGED_VALUES]
    if is_log and logged and request.walks_in is None:
        return logged
    return body.value_columns


def _refuse_stacked_series(table: Table, body: Body) -> None:
    """A first column of text that repeats, beside one that tells the repeats apart, holds several series."""

    def holds_text(column: int) -> bool:
        cells = (table.cell(row, column) for row in body.rows)
        return bool(body.names[column]) and not any(map(is_number, cells))

    count = len(body.rows)
    firsts = table.column(0, body.rows)
    if not (holds_text(0) and 1 < len(set(firsts)) < count):
        return
    for column in filter(holds_text, range(1, len(body.names))):
        kinds = table.column(column, body.rows)
        pairs = set(zip(firsts, kinds, strict=True))
        if len(pairs) == count == len(set(firsts)) * len(set(kinds)):
            raise ValueError(f"the rows hold several series; set where to {body.names[column]}={kinds[0]}, or another")


def _direction(table: Table, body: Body, columns: list[int]) -> str:
    """Whether the walks are the "rows" or the "columns", if the names show it."""
    if len(columns) == 1:
        return "columns"
    names = [body.names[c] for c in columns]
    stems = {re.sub(r"[\d\W_]+", "", name).lower() for name in names}  # "walk" for walk_1 and walk_2
    rows_are_labelled = len(body.rows) == 1 or body.walk_column is not None
    is_alphabet = [name.lower() for name in names] == list(ascii_lowercase[: len(names)])
    are_lettered_walks = is_alphabet and not rows_are_labelled
    if (len(stems) > 1 and not are_lettered_walks) or stems <= {"x", "param", "params"}:
        hint = "rows if each row is a walk" if rows_are_labelled else "columns if each is a walk"
        raise UnlikeColumnsError(
            f"the columns {listed(names)} may be different quantities; set column to one of them, or walks_in to {hint}"
        )
    if rows_are_labelled:
        return "rows"
    if body.step_column is not None:
        return "columns"
    stem = min(stems)
    first_cell = table.cell(body.rows[0], 0)
    if re.fullmatch(STEP, stem) or re.match(WALK, first_cell, re.IGNORECASE):
        return "rows"
    if are_lettered_walks or re.fullmatch(f"{WALK}|w|series", stem):
        return "columns"
    raise ValueError(
        f"{len(body.rows)} rows of {len(columns)} values may be {len(body.rows)} walks or {len(columns)}; "
        "set walks_in to rows or columns"
    )


def _rows_by_label(table: Table, rows: list[int], labels: list[str]) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for label, row in zip(labels, rows, strict=True):
        if not label:
            raise ValueError(f"line {table.lines[row]} names no walk")
        groups.setdefault(label, []).append(row)
    return list(groups.values())


def _in_order(table: Table, body: Body, rows: list[int], walk_columns: list[int], request: Request) -> list[int]:
    """The rows in the order of the column that numbers them, if there is one."""
    if body.step_column is not None:
        name = body.names[body.step_column]
        steps = _whole_numbers(table.column(body.step_column, rows))
        if steps is None or name.lower() in _CLOCK_NAMES:
            return rows
        rows = [rows[i] for i in np.argsort(steps, kind="stable")]
        _check_steps(np.sort(steps), [table.lines[row] for row in rows], name, request)
        return rows

    # A log of trials is often sorted by value afterwards, and then only its numbering shows their order.
    shown_names = distinct_names(body.names)
    others = [c for c in range(len(body.names)) if c not in walk_columns]
    for column in others:
        name = body.names[column]
        is_unnamed_index = column == 0 and not name and any(body.names)
        if not (is_unnamed_index or INDEX_NAME.fullmatch(name) or column == body.walk_column):
            continue
        numbers = _whole_numbers(table.column(column, rows))
        if numbers is None or np.unique(numbers).size < numbers.size:
            continue
        if (np.diff(numbers) < 0).any():
            request.remarks.append(f"the rows are read in the order of {shown_names[column]!r}, not in the file's")
        return [rows[i] for i in np.argsort(numbers)]

    for column in others:
        cells = table.column(column, rows)
        if are_sequences(cells) and len(set(cells)) == len(cells):
            request.remarks.append(
                f"each row has its own {shown_names[column]!r}; if the rows are points in no order, they are no walk, "
                "so analyse them with --points"
            )
    return rows


def _whole_numbers(cells: list[str]) -> np.ndarray | None:
    if all(re.fullmatch(r"\d+(\.0)?", cell) for cell in cells):
        return np.array(cells, dtype=float)
    return None


def _check_steps(steps: np.ndarray, lines: list[int], name: str, request: Request) -> None:
    """Refuse ascending steps of which one is repeated or left out."""
    strides = np.diff(steps)
    if (strides == 0).any():
        i = np.argmax(strides == 0)
        raise ValueError(
            f"lines {lines[i]} and {lines[i + 1]} are both step {steps[i]:.0f}; "
            "if they belong to different walks, add a column named walk"
        )
    gaps = np.flatnonzero(strides > strides.min(initial=np.inf))
    if not gaps.size:
        return
    if column_named([name], EVALUATION) is not None:
        request.remarks.append(
            "the log skips evaluations; if it holds only improvements, its metrics describe the optimiser's "
            "progress and not the landscape"
        )
    elif not (request.skip_missing or request.where):
        raise ValueError(f"line {lines[gaps[0]]}: the step after {steps[gaps[0]]:.0f} is missing; {SET_SKIP_MISSING}")


def _values(table: Table, walks: list[Walk], request: Request) -> list[np.ndarray]:
    if len(walks) > 1:
        for walk in walks:
            while len(walk) > 1 and not table.cell(*walk[-1]):  # a shorter walk beside longer ones
                walk.pop()
    values = cell_values(table, [cell for walk in walks for cell in walk], request)
    ends = np.cumsum([len(walk) for walk in walks])
    return np.split(values, ends[:-1])

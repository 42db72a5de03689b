"""The cells of an xlsx sheet, written out as text so that one parser serves workbooks and CSV."""

import datetime as dt
import io
import warnings
from contextlib import closing
from typing import TYPE_CHECKING

from models.readers.cells import StoredNumber

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet as Page


def read_sheet(data: bytes, sheet: str | int | None) -> list[list[str]]:
    """Return the rows of the sheet with this name or position (from 0), or of the only sheet with numbers."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which are not read
            with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
                return _choose({page.title: page for page in book.worksheets}, sheet)
    except ValueError:
        raise
    except Exception as error:  # zipfile, zlib and the XML parsers share no narrower base
        raise ValueError(f"the workbook is damaged ({error})") from None


def _choose(pages: dict[str, "Page"], sheet: str | int | None) -> list[list[str]]:
    titles = list(pages)
    if sheet is None:
        titles = [title for title in titles if _holds_numbers(pages[title])] or titles[:1]
        if len(titles) == 1:
            return _rows(pages[titles[0]])
        problem = "several sheets hold numbers"
    elif isinstance(sheet, str) and sheet in pages:
        return _rows(pages[sheet])
    elif str(sheet).isdecimal() and int(sheet) < len(titles):
        return _rows(pages[titles[int(sheet)]])
    else:
        problem = f"there is no sheet {sheet!r}"
    raise ValueError(f"{problem}; set sheet to one of {', '.join(map(repr, titles))}")


def _holds_numbers(page: "Page") -> bool:
    """Tell data from a cover sheet, which may hold a date or a version."""
    rows_with_numbers = [row for row in _rows(page, 200) if any(map(_starts_with_a_digit, row))]
    return len(rows_with_numbers) > 1


def _starts_with_a_digit(cell: str) -> bool:
    return cell.lstrip("-")[:1].isdigit()


def _rows(page: "Page", count: int | None = None) -> list[list[str]]:
    page.reset_dimensions()  # some programs declare a wrong size
    rows = page.iter_rows(max_row=count, values_only=True)
    return [list(map(_text, row)) for row in rows]


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(value)
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    elif isinstance(value, dt.datetime) and value.date() == dt.date(1900, 1, 1):  # how 24:00 is stored
        value -= dt.datetime(1899, 12, 31)
    # Times are stored as fractions of a day, and filling a column down leaves them just off the second.
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        hours, minutes = divmod(minutes, 60)
        return f"{hours:02}:{minutes:02}:{seconds:02}"
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return "" if value is None else " ".join(str(value).split())

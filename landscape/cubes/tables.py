"""Tables as LaTeX, Markdown and CSV. Users' labels stay text in each."""

import re
from collections.abc import Sequence
from typing import Literal

import pandas as pd
import xarray as xr

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.overview import UNDEFINED, overview, overview_numbers, rough_metrics, shown, with_intervals_folded
from landscape.cubes.selection import select
from landscape.cubes.summary import warn_of_rough
from landscape.support.checks import one_of

_NUMBER = r"[-+]?(\d[\d,]*(\.\d+)?(e[-+]\d+)?|inf)"
_INTERVAL = rf" ± {_NUMBER}| \[{_NUMBER}, {_NUMBER}\]"
_MEASUREMENT = re.compile(rf"([<≥] )?{_NUMBER}({_INTERVAL})?†?")  # as in "< -12.3" and "3.87 ± 0.17†"
_CURVE_TITLE = re.compile(r"(?P<symbol>[HMh]\([\d.]+\))(?P<rest>( left out)?)")
_FORMULA_STARTS = ("=", "+", "-", "@")

_GREEK_NAMES = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon"
_GREEK_NAMES += " varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
_IN_MATH = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True))
_IN_MATH |= {"±": "pm", "×": "times", "≤": "le", "≥": "ge", "≈": "approx", "∞": "infty", "†": "dagger"}
_LATEX_IN_TEXT = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},  # they can have a meaning after a row's end, or a ! or ?
    **{character: f"$\\{command}$" for character, command in _IN_MATH.items()},
    **{character: f"$_{digit}$" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\texttt{\char34}",
    "–": r"\textendash{}",
    "−": "$-$",
}
_LATEX_IN_MEASUREMENTS = {"±": r"\pm", "≥": r"\ge", "inf": r"\infty", " [": r"\;[", "†": r"{}^\dagger"}
# An underscore within a word is text, so only those at its ends need a backslash.
_MARKDOWN_SYNTAX = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")


def _one_line(text: str) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(printable.split())


def _latex_measurement(text: str) -> str:
    text = re.sub(r"e([-+]\d+)", lambda exponent: rf" \times 10^{{{int(exponent[1])}}}", text)
    text = re.sub(r",(?=\d)", "{,}", text)  # a comma between thousands takes no space
    for sign, command in _LATEX_IN_MEASUREMENTS.items():
        text = text.replace(sign, command)
    return f"${text}$"


def _latex_text(text: str) -> str:
    if _MEASUREMENT.fullmatch(text):
        return _latex_measurement(text)
    title = _CURVE_TITLE.fullmatch(text)
    if title:
        return f"${title['symbol']}${title['rest']}"
    escaped = "".join(_LATEX_IN_TEXT.get(character, character) for character in text)
    return re.sub("-(?=-)", "-{}", escaped)  # two hyphens would become a dash


def _markdown_text(text: str) -> str:
    if _MEASUREMENT.fullmatch(text):
        return text
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _MARKDOWN_SYNTAX.sub(r"\\\g<0>", text)


def _is_number(text: str) -> bool:
    return text in ("", UNDEFINED) or _MEASUREMENT.fullmatch(text) is not None


def as_text(frame: pd.DataFrame) -> tuple[list[list[str]], list[bool]]:
    """The rows with the header first, and for each column whether it holds numbers."""
    header = [_one_line(str(name)) for name in frame.columns]
    rows = []
    for values in frame.itertuples(index=False):
        rows.append([_one_line(shown(value)) for value in values])
    numeric = []
    for column in range(len(header)):
        numeric.append(all(_is_number(row[column]) for row in rows))
    return [header, *rows], numeric


def _latex(frame: pd.DataFrame, note: str) -> str:
    rows, numeric = as_text(frame)
    header, *body = (" & ".join(map(_latex_text, row)) + r" \\" for row in rows)
    alignment = "".join("r" if is_number else "l" for is_number in numeric)
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        header,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if note:
        lines.append(rf"\par\smallskip\noindent{{\footnotesize {_latex_text(_one_line(note))}\par}}")
    return "\n".join(lines) + "\n"


def _markdown_column(texts: Sequence[str], is_number: bool) -> list[str]:
    """The title, the rule below it and the entries, all of one width. Numbers are aligned to the right."""
    title, *entries = (_markdown_text(text) for text in texts)
    width = max(3, len(title), *map(len, entries))
    if is_number:
        return [title.rjust(width), ":".rjust(width, "-"), *(entry.rjust(width) for entry in entries)]
    return [title.ljust(width), "-" * width, *(entry.ljust(width) for entry in entries)]


def _markdown(frame: pd.DataFrame, note: str) -> str:
    rows, numeric = as_text(frame)
    columns = map(_markdown_column, zip(*rows, strict=True), numeric)
    lines = [f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)]
    if note:
        lines += ["", _markdown_text(_one_line(note))]
    return "\n".join(lines) + "\n"


def _inert(value: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def _csv(frame: pd.DataFrame) -> str:
    frame = frame.rename(columns=_inert)
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        frame[name] = frame[name].map(_inert)
    return str(frame.to_csv(index=False, lineterminator="\n"))


def _table_of_frame(frame: pd.DataFrame, format: str) -> tuple[pd.DataFrame, str]:
    """The table to write, and its usual note."""
    if any(frame.index.names):
        frame = frame.reset_index()
    if format == "csv":
        return frame, ""
    return with_intervals_folded(frame)


@axes_as_keywords
def table(
    source: xr.Dataset | pd.DataFrame,
    format: Literal["markdown", "latex", "csv"] = "markdown",
    *,
    metrics: str | Sequence[str] | None = None,
    note: str | None = None,
    **selection: object,
) -> str:
    r"""Write a table for a paper, a page or a spreadsheet.

    Parameters
    ----------
    source
        A cube, which gives a row for each cell, or a DataFrame such as that of `difference`, `summarize` or
        `rank_correlations`. Its index is written if it has a name. Columns `x_ci_lower` and
        `x_ci_upper` are shown with `x`, as in the table of `features`.
    format
        `"latex"` gives a `tabular` for the package booktabs. It and `"markdown"` round each mean to its interval and
        explain the columns in a note. `"csv"` keeps every digit, and gives each number a column of its own.
    metrics
        The metrics of a cube to show. The default is the main ones, and your own.
    note
        The text below a LaTeX or Markdown table. The default explains a cube's columns, and `""` leaves it out.
    **selection
        The part of a cube to show, such as `levels=3` or `intervals=[48, 96]`. Curves over ε are taken at the smallest
        ε unless `epsilon` is given. A parameter with the name of a keyword above takes a list.

    Returns
    -------
    str
        The table. Labels are escaped, so that they stay text.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"score": (("plant", "walk"), [[1, 2, 3], [4, 5, 6]])}, {"plant": ["A & B", "C"]})
    >>> print(landscape.table(cube, "latex"))
    \begin{tabular}{lr}
    \toprule
    plant & score \\
    \midrule
    A \& B & $2.0 \pm 2.5$ \\
    C & $5.0 \pm 2.5$ \\
    \bottomrule
    \end{tabular}
    ...
    """
    one_of("format", format, ("markdown", "latex", "csv"))
    if isinstance(source, pd.DataFrame):
        if metrics is not None or selection:
            raise ValueError("metrics and selections are for cubes; select from a DataFrame before you pass it")
        frame, usual_note = _table_of_frame(source, format)
    else:
        cube = select(source, selection)
        if "epsilon" in selection and cube.sizes.get("epsilon", 1) > 1:
            raise ValueError("a table shows one epsilon; summarize has a row for each")
        if format == "csv" or note is not None:  # the usual note would say so
            warn_of_rough(rough_metrics(cube, metrics))
        if format == "csv":
            return _csv(overview_numbers(cube, metrics))
        frame, usual_note = overview(cube, metrics)

    if format == "csv":
        return _csv(frame)
    write = _latex if format == "latex" else _markdown
    return write(frame, usual_note if note is None else note)

"""Formulas in the DIMACS CNF format."""

import re

from models.readers.text import FilePath, read_lines, reading


def read_dimacs(path: FilePath) -> tuple[int, list[list[int]]]:
    """Read a formula in the DIMACS CNF format, also with the closing ``%`` of SATLIB's files.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    variables : int
        The number of variables.
    clauses : list of list of int
        The literals of each clause. A literal k is variable k, counted from 1, and -k is its negation.

    Examples
    --------
    >>> from pathlib import Path
    >>> from models.readers import read_dimacs
    >>> _ = Path("small.cnf").write_text("p cnf 3 2\\n1 -3 0\\n2 3 0\\n")
    >>> read_dimacs("small.cnf")
    (3, [[1, -3], [2, 3]])
    """
    with reading(path) as file:
        lines = _content(read_lines(file)[0])
        if not lines:
            raise ValueError("the line 'p cnf VARIABLES CLAUSES' is missing")
        variables, announced = _header(*lines[0])
        clauses: list[list[int]] = []
        clause: list[int] = []
        for number, line in lines[1:]:
            for word in line.split():
                literal = _literal(word, number, variables)
                if literal == 0:
                    clauses.append(clause)
                    clause = []
                else:
                    clause.append(literal)
        if clause:
            raise ValueError(f"clause {len(clauses) + 1} of {announced} does not end with 0; is the file cut short?")
        if len(clauses) != announced:
            raise ValueError(f"the header announces {announced} clauses, but the file holds {len(clauses)}")
        return variables, clauses


def _content(lines: list[str]) -> list[tuple[int, str]]:
    """The number and text of each line that is neither empty nor a comment."""
    content = []
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("%"):  # SATLIB's end mark, which a stray 0 follows
            break
        if line and line[0] not in "cC":
            content.append((number, line))
    return content


def _header(number: int, line: str) -> tuple[int, int]:
    """The numbers of variables and of clauses."""
    header = re.fullmatch(r"p\s+cnf\s+(\d+)\s+(\d+)", line, re.IGNORECASE)
    if not header:
        raise ValueError(f"line {number}: expected 'p cnf VARIABLES CLAUSES', found {line[:40]!r}")
    return int(header[1]), int(header[2])


def _literal(word: str, line: int, variables: int) -> int:
    if not re.fullmatch(r"[-+]?\d{1,18}", word):
        raise ValueError(f"line {line}: {word[:40]!r} is not a literal")
    literal = int(word)
    if abs(literal) > variables:
        raise ValueError(f"line {line}: literal {literal} is beyond the header's {variables} variables")
    return literal

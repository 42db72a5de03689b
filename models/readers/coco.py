"""The logs of the benchmarking platform COCO, whose headers are comments with bars between the names."""

import re

_HEADER = re.compile(r"%\s*(f|function)\s+evaluations?\s+\|")


def with_plain_headers(lines: list[str]) -> list[str]:
    """The lines of a COCO log with each run's header as quoted names. Other files stay as they are."""
    filled = (line for line in lines if line.strip())
    first_line = next(filled, "")
    if not _HEADER.match(first_line):
        return lines
    first_row = next((line for line in filled if not _HEADER.match(line)), "")
    header = _plain_header(first_line, len(first_row.split()))
    return [header if _HEADER.match(line) else line for line in lines]


def _plain_header(line: str, width: int) -> str:
    """COCO writes "x1 | x2..." however many coordinates follow, and each run's optimum in brackets."""
    without_optimum = re.sub(r"\(.*?\)", "", line)
    names = [" ".join(name.split()) for name in without_optimum.lstrip("%").split("|")]
    names = [name for name in names if not re.match(r"x\d", name)]
    coordinates = [f"x{number}" for number in range(1, width - len(names) + 1)]
    return " ".join(f'"{name}"' for name in names + coordinates)

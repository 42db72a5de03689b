"""From a path to lines of text: the size limit, decoding, and the file's name in errors."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from landscape.support.warn import warn

MAX_FILE_BYTES = 200_000_000

FilePath = str | os.PathLike[str]

_BYTE_ORDER_MARKS = {  # UTF-32 first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"BZh9", b"\xfd7zXZ")  # how zip, gzip, bzip2 and xz files begin
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class ReadError(ValueError):
    """The base of errors that callers tell apart, which therefore keep their class."""


@contextmanager
def reading(path: FilePath) -> Iterator[Path]:
    """Check that the file may be read, and give each ValueError one line that starts with the file's name."""
    file = Path(path).expanduser()
    try:
        status = file.stat()
        if not stat.S_ISREG(status.st_mode):
            raise ValueError("this is a folder or a stream, not a file")
        check_size(status.st_size, "the file")
        yield file
    except ValueError as error:
        named = error if isinstance(error, ReadError) else ValueError()
        one_line = " ".join(f"{file.name}: {error}".splitlines())
        named.args = (one_line,)
        raise named from None


def warn_of_remarks(file: Path, remarks: list[str]) -> None:
    """Each remark once, with the file's name, as a warning to the reader's caller."""
    for remark in dict.fromkeys(remarks):
        warn(f"{file.name}: {remark}")


def check_switch(**options: object) -> None:
    """Refuse options that are neither true, false nor left out."""
    for name, value in options.items():
        if value not in (None, True, False):
            raise ValueError(f"set {name} to true or false, not {value!r}")


def check_size(size_bytes: int, what: str) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise ValueError(
            f"{what} takes {size_bytes / 1e6:.0f} MB, over the limit of {MAX_FILE_BYTES / 1e6:.0f} MB; "
            "cut it to the part you need"
        )


def first_bytes(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(8)


def read_lines(file: Path | bytes, encoding: str | None = None) -> tuple[list[str], bool]:
    """The lines of a file or of its bytes, and whether their code page is a guess."""
    data = file if isinstance(file, bytes) else file.read_bytes()
    text, guessed = _decode(data, encoding)
    if "\0" in text:
        raise ValueError("this is not a text file, or it is UTF-16 without a byte-order mark; then set encoding")
    # Files joined with `cat` keep their marks, and old DOS files end in Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise ValueError("the file is empty")
    lines = ["" if line.startswith("```") else line for line in text.split("\n")]  # fences of pasted Markdown
    return lines, guessed


def _decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    if data.startswith(_PACKED):
        raise ValueError("this is a packed archive; unpack it first")
    if data.startswith(_OLD_WORKBOOK):
        raise ValueError("this is an old .xls workbook or one with a password; save it as plain .xlsx or CSV")
    for mark, marked_encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            encoding = marked_encoding
            break
    try:
        return data.decode(encoding or "utf-8"), False
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; set encoding to a name such as utf-8 or cp1252") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"byte {error.start} is not {encoding} text; set encoding to the file's own") from None
    # Digits are the same in every code page, so a guess can only spoil names: see `check_legible`.
    return data.decode("cp1252", errors="replace"), True


def check_legible(name: str) -> None:
    """Refuse a name from a guessed code page unless it reads as German or English."""
    if re.search(r"[^\x00-\x7fäöüÄÖÜß°€²³µ\xa0–]|[äöüÄÖÜß]{3}", name):
        raise ValueError(
            f"the file is not UTF-8, and the name {name!r} depends on its code page; "
            "set encoding, for example to cp1252, cp1250 or cp850"
        )

"""One HTML file for a folder. Images are embedded and all text is escaped, so it needs nothing and runs nothing."""

import base64
import io
from collections.abc import Sequence
from pathlib import Path

import jinja2
import markupsafe
import pandas as pd
import PIL.Image

from landscape import __version__
from landscape.cubes.overview import shown
from landscape.cubes.tables import as_text
from landscape.support.atomic import write_text
from studies.commands.outputs.files import REPORT_NAME, SIGNATURE
from studies.commands.outputs.tables import LONGEST_UNBROKEN, column_blocks

Image = Path | bytes  # a PNG file, or its content
_PIXELS_AN_INCH = 110  # on the page, at which the figures' text is about as large as the page's
_PAGE_CHARACTERS = 104
_GAP_CHARACTERS = 2


def _image_attributes(image: Image) -> markupsafe.Markup:
    """The `width` and `src` of an image's tag. Figures of any resolution get text of the same size."""
    content = image.read_bytes() if isinstance(image, Path) else image
    with PIL.Image.open(io.BytesIO(content)) as opened:
        dpi, _ = opened.info.get("dpi", (_PIXELS_AN_INCH, _PIXELS_AN_INCH))
        width = round(opened.width / dpi * _PIXELS_AN_INCH)
    data = base64.b64encode(content).decode()
    return markupsafe.Markup(f'width="{width}" src="data:image/png;base64,{data}"')


def _breakable(heading: str) -> markupsafe.Markup:
    """A heading that the browser may break after each underscore."""
    return markupsafe.Markup("_<wbr>").join(heading.split("_"))


def _column_blocks(rows: list[list[str]]) -> list[list[int]]:
    """The blocks of columns that fit the page, for a table whose first row holds the headings."""
    columns = [list(column) for column in zip(*rows, strict=True)]
    return column_blocks(columns, _PAGE_CHARACTERS, _GAP_CHARACTERS)


def write_page(template: Path, path: Path, title: str, **context: object) -> None:
    """Fill a template, which may extend page.html.jinja and import `figure` and `table` from parts.html.jinja."""
    loader = jinja2.FileSystemLoader([template.parent, Path(__file__).parent])
    templates = jinja2.Environment(loader=loader, autoescape=True)
    templates.globals["longest_unbroken"] = LONGEST_UNBROKEN
    templates.filters |= {
        "shown": shown,
        "as_text": as_text,
        "breakable": _breakable,
        "column_blocks": _column_blocks,
        "image_attributes": _image_attributes,
    }
    page = templates.get_template(template.name)
    write_text(path, page.render(title=title, signature=SIGNATURE, version=__version__, **context))


def write_report(
    out: Path,
    title: str,
    *,
    summary: Sequence[str] = (),
    figures: Sequence[tuple[str, Image]] = (),
    tables: Sequence[tuple[str, pd.DataFrame]] = (),
    warnings: Sequence[str] = (),
    methods: str = "",
) -> None:
    """Write the folder's report. `summary` holds its opening paragraphs, and each figure and table has a caption.

    It replaces any file of that name, so first pass REPORT_NAME to `refuse_to_overwrite`.
    """
    parts = {"summary": summary, "figures": figures, "tables": tables, "warnings": warnings, "methods": methods}
    write_page(Path(__file__).with_name("results.html.jinja"), out / REPORT_NAME, title, **parts)

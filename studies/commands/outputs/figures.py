"""Figure files: those that a command lays out itself, and those of a cube."""

import contextlib
import io
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from landscape import plots
from landscape.plots.figures import kinds_of, scatter_charts
from landscape.support.atomic import replacing
from landscape.support.warn import warn
from studies.commands.outputs.files import SIGNATURE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Files = dict[str, bytes]  # one figure's file in each format

DEFAULT_FORMATS = ("png", "pdf")
SCREEN_DPI = 150
PRINT_DPI = 300
# Without dates, the same cube gives the same bytes.
FORMATS: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": SIGNATURE}, "pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"Creator": SIGNATURE, "CreationDate": None}},
    "svg": {"metadata": {"Creator": SIGNATURE, "Date": None}},
}
_LEGEND_INCHES = 1.1
# A little more than half of the work, as the command also stores the cube. None of these needs the series, and
# all that need seaborn are among them.
_DRAWN_IN_THE_POOL = ("metrics", "heatmap", "correlogram", "distribution", "matrix", "clusters")


def rendered(drawing: "Figure", formats: Sequence[str] = DEFAULT_FORMATS, dpi: int = SCREEN_DPI) -> Files:
    """The figure's file in each format. `dpi` is that of the PNG."""
    from landscape.plots.page import fix_layout

    fix_layout(drawing)  # laying out is the slow part, and once is enough
    files = {}
    for suffix in formats:
        file = io.BytesIO()
        drawing.savefig(file, format=suffix, dpi=dpi if suffix == "png" else PRINT_DPI, **FORMATS[suffix])
        files[suffix] = file.getvalue()
    return files


def write_figure(stem: Path, files: Files) -> None:
    """Write each of `rendered`'s files atomically."""
    for suffix, content in files.items():
        with replacing(stem.with_name(f"{stem.name}.{suffix}")) as partial:
            partial.write_bytes(content)


def render_kind(cube: xr.Dataset, kind: str) -> Files:
    """One of a cube's figures, as every result folder gets it."""
    return rendered(plots.figure(cube, kind))


def _render_in_pool(cube: xr.Dataset, kind: str) -> tuple[Files, list[str]]:
    """The files, and the warnings that the command should show, such as that of a letter which the font lacks."""
    with warnings.catch_warnings(record=True) as caught:
        files = render_kind(cube, kind)
    return files, [str(warning.message) for warning in caught]


class CubeFigures:
    """All figures of one cube. With a pool, some are drawn there while the command goes on."""

    def __init__(self, pool: Executor | None = None) -> None:
        self._pool = pool
        self._begun: dict[str, Future[tuple[Files, list[str]]]] = {}

    def begin(self, cube: xr.Dataset) -> None:
        """Hand the pool its part."""
        if self._pool is None:
            return
        without_series = cube.drop_dims("step", errors="ignore")  # they would be too large to copy
        with contextlib.suppress(BrokenExecutor):
            for kind in kinds_of(cube):
                if kind in _DRAWN_IN_THE_POOL:
                    self._begun[kind] = self._pool.submit(_render_in_pool, without_series, kind)

    def finish(self, cube: xr.Dataset) -> dict[str, Files]:
        """The files of each kind of figure. If the pool's process has died, its part is drawn here too."""
        kinds = kinds_of(cube)
        files = {kind: render_kind(cube, kind) for kind in kinds if kind not in self._begun}
        for kind, future in self._begun.items():
            try:
                files[kind], messages = future.result()
            except BrokenExecutor:
                files[kind] = render_kind(cube, kind)
                continue
            for message in messages:
                warn(message)
        return {kind: files[kind] for kind in kinds}


@contextlib.contextmanager
def figure(
    stem: Path,
    rows: int = 1,
    columns: int = 1,
    size: tuple[float, float] = (4.6, 3.4),
    **shared: Any,
) -> Iterator[np.ndarray]:
    """Axes (row, column), each `size` inches; on leaving, the figure is saved as PNG and PDF."""
    from landscape.plots.page import SCREEN, Page, styled

    width, height = size
    with styled(SCREEN.font_points):
        drawing = Page(figsize=(width * columns, height * rows), layout="constrained")
        axes = drawing.subplots(rows, columns, squeeze=False, **shared)
        yield axes
        for ax in axes.flat:
            ax.set_visible(ax.has_data())
        for column in axes.T:
            if any(ax.get_legend() for ax in column):
                _widen_for_a_legend(drawing)
        write_figure(stem, rendered(drawing))


def _widen_for_a_legend(drawing: "Figure") -> None:
    drawing.set_figwidth(drawing.get_figwidth() + _LEGEND_INCHES)


def share_legend(axes: "Sequence[Axes] | np.ndarray") -> None:
    """Replace the panels' equal legends by one beside them, where it hides nothing."""
    legends = [ax.get_legend() for ax in axes]
    legends = [legend for legend in legends if legend is not None]
    if not legends:
        return
    first: Any = legends[0]
    drawing = axes[0].figure.figure
    drawing.legend(
        first.legend_handles,
        [text.get_text() for text in first.get_texts()],
        title=first.get_title().get_text(),
        loc="outside right center",
        frameon=False,
        fontsize="small",
        title_fontsize="small",
    )
    _widen_for_a_legend(drawing)
    for legend in filter(None, legends):
        legend.remove()


def draw_scatter(cube: xr.Dataset, stem: Path, per: str = "instance") -> None:
    """Backtracks against the main predictors."""
    from landscape.plots import layout, page

    drawing = layout.in_panels(scatter_charts(cube, per=per), page.SCREEN)
    write_figure(stem, rendered(drawing))

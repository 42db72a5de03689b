"""Draw one chart for a user's call. Matplotlib is imported here, at the first call."""

from typing import TYPE_CHECKING

from landscape.plots.chart import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def show(chart: Chart, ax: "Axes | None") -> "Axes":
    """Draw the chart on the axes or in a new figure. A chart with panels needs a new one, and gives its first axes."""
    from landscape.plots import layout, page, single_axes

    if len(chart.panels) > 1:
        return layout.in_panels([chart], page.SCREEN, page.pyplot_page()).axes[0]
    if ax is None:
        ax = page.pyplot_page().subplots()
    single_axes.draw_on(ax, chart)
    return ax

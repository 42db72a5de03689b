"""The landscape experiments of the paper's section 4.2."""

from collections.abc import Mapping

import xarray as xr

from landscape import plots
from studies.commands.outputs.figures import share_legend
from studies.reproduce import claims
from studies.reproduce.section import Section

INTERVAL_MINUTES = [1 / 6, 0.5, 1, 4 / 3, 2, 3, 5, 10, 15, 20, 30]


def _walks(section: Section, walks: int | None = None) -> dict[str, int]:
    """The number and length of the walks at this run's size."""
    return {"walks": walks or section.pick(20, 1000), "steps": section.pick(200, 2000)}


def over_length(
    section: Section, name: str, plants: Mapping[str, object] = {}, walks: int | None = None, **fixed: object
) -> xr.Dataset:
    """The walks of Figs. 1 and 2, on the default plant or on a grid of others."""
    lengths = section.pick([8, 32, 96], [8, 16, 32, 48, 64, 96, 144, 192])
    return section.sweep(name, {**plants, "intervals": lengths}, fixed=fixed, **_walks(section, walks))


def over_interval_length(
    section: Section, name: str, plants: Mapping[str, object] = {}, walks: int | None = None
) -> xr.Dataset:
    """The walks of Fig. 3."""
    minutes = section.pick([1 / 6, 2, 3, 30], INTERVAL_MINUTES)
    return section.sweep(name, {**plants, "interval_minutes": minutes}, **_walks(section, walks))


def _fig1_walks(section: Section) -> xr.Dataset:
    return section.once("fig1", lambda: over_length(section, "fig1"))


def _characteristics(section: Section, name: str, caption: str, cube: xr.Dataset, x: str, band: str = "ci") -> None:
    """The paper's four panels: λ, M, and H at two sensitivities."""
    shown = [("correlation_length", 0), ("partial_information", 0), ("entropy", 0), ("entropy", 0.05)]
    with section.figure(name, caption, 2, 2) as axes:
        for ax, (metric, epsilon) in zip(axes.flat, shown, strict=True):
            plots.metric(cube, metric, x, band=band, epsilon=epsilon, ax=ax)
        share_legend(axes.ravel())


def fig1(section: Section) -> None:
    """Fig. 1: schedule length"""
    cube = _fig1_walks(section)
    section.notes.append(
        "Three levels, 15-minute intervals, {walks} walks of {steps} steps a cell.".format(**_walks(section))
    )
    _characteristics(section, "fig1a", "Fig. 1a: means with 95% intervals.", cube, "intervals")
    with section.by_regime("fig1b", "Fig. 1b: correlation by lag, up to lag 15.", sharey=True) as columns:
        for regime, (ax,) in columns:
            plots.correlogram(cube, regime=regime, lag=slice(15), ax=ax)
    section.judge(claims.length_grows, cube)
    for epsilon in (0, 0.05):
        section.judge(claims.entropy_falls, cube, epsilon=epsilon)


def fig2(section: Section) -> None:
    """Fig. 2: random hot water, and 30 levels"""
    few = over_length(section, "fig2a", hot_water="random", levels=3)
    many = over_length(section, "fig2b", hot_water="random", levels=30)
    section.notes.append(
        "The paper's caption gives 4 levels for Fig. 2a; 3 are used here, as in Fig. 1, so that only the hot "
        "water differs."
    )
    _characteristics(section, "fig2a", "Fig. 2a: random hot water, 3 levels.", few, "intervals")
    _characteristics(section, "fig2b", "Fig. 2b: random hot water, 30 levels.", many, "intervals")
    section.judge(claims.hot_water_barely_matters, _fig1_walks(section), few)
    section.judge(claims.levels_change_the_picture, few, many)


def repair(section: Section) -> None:
    """Schedule length under both feasibility functions"""
    grid = {"value": ["prefix", "repair"], "intervals": section.pick([8, 32], [8, 16, 32, 64, 96, 192])}
    cube = section.sweep("repair", grid, fixed={"levels": 30}, **_walks(section, section.pick(10, 200, 1000)))
    section.notes.append(
        "Eq. 5 (prefix) ends at a schedule's first violation, so at 30 levels it never sees the later intervals. "
        "Repair goes on to the end of the horizon."
    )
    with section.by_regime("repair", "30 levels; means with 95% intervals.", 2) as columns:
        for regime, axes in columns:
            for ax, name in zip(axes, ("correlation_length", "entropy"), strict=True):
                plots.metric(cube, name, "intervals", regime=regime, ax=ax)


def fig3(section: Section) -> None:
    """Fig. 3: interval length"""
    cube = over_interval_length(section, "fig3")
    caption = "Fig. 3: 96 intervals of 10 s to 30 min. Bands are one standard deviation over the walks."
    _characteristics(section, "fig3", caption, cube, "interval_minutes", band="std")
    section.judge(claims.diversity_jumps, cube)
    section.judge(claims.spread_widens, cube)

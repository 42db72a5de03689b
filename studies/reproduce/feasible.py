"""What the paper leaves untested: how much is feasible, and where schedules end."""

from landscape import plots
from studies.commands.outputs.profile import draw_profile
from studies.reproduce import claims, scenarios
from studies.reproduce.section import Section


def share(section: Section) -> None:
    """The feasible share, and where schedules end"""
    fixed = {"initial_temperature": 60, "intervals": section.pick(12, 96)}
    cube = section.sweep("share", {"levels": [2, 3, 4, 5, 7, 10, 30]}, fixed=fixed, walks=0, feasible_share=True)
    near = section.sweep(
        "feasible_starts",
        {"levels": [2, 3, 4, 5, 7, 10]},
        fixed=fixed,
        walks=section.pick(5, 200),
        steps=200,
        starts="feasible",
        metrics="feasible_neighbours",
    )
    section.notes.append(
        f"{fixed['intervals']} intervals from a store at 60 °C. The share is counted exactly where that is "
        "cheap; elsewhere its 95% interval is narrower than the markers."
    )
    caption = (
        "Left: the share of all schedules that is feasible. "
        "Right: the share of a feasible schedule's one-change neighbours that is."
    )
    with section.figure("share", caption, 1, 2) as axes:
        plots.metric(cube, "log10_share", "levels", ax=axes[0, 0])
        plots.metric(near, "feasible_neighbours", "levels", ax=axes[0, 1])
        axes[0, 1].set_ylabel("feasible share of the neighbours")
    caption = "Where and why schedules of 3 levels end."
    with section.by_regime("profile", caption, 3, size=(4.6, 2.1), sharex=True) as columns:
        for regime, axes in columns:
            draw_profile(scenarios.plant(regime, **fixed), cube.sel(regime=regime, levels=3), axes)
    section.judge(claims.share_rises, cube)

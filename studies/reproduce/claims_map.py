"""Where the paper's claims hold: over houses and stores, over start temperatures, and with real physics."""

import numpy as np
import pandas as pd

from studies.reproduce import claims, rivals, scenarios
from studies.reproduce.colony import colony_runs
from studies.reproduce.evidence import (
    Evidence,
    Plants,
    add_verdict_legend,
    count_verdicts,
    draw_verdicts,
    judge_plants,
    search_evidence,
    walk_evidence,
)
from studies.reproduce.section import REGIMES, Section

# Fixed before any result was seen.
LOADS = [0.15, 0.3, 0.45, 0.6, 0.75]
STORES_KG = [500, 1500, 4500]

START_TEMPERATURES = list(range(51, 70))
_UNDECIDED_NOTE = (
    "A claim is also undecided where its effect is undefined or has no interval, as when no ant backtracks or "
    "nothing is feasible."
)


def conclusion(verdicts: pd.DataFrame) -> str:
    """Whether any plant bears out every claim, and which come closest."""
    holds = verdicts.assign(holds=verdicts["verdict"] == "holds")
    held = holds.groupby(["regime", "load", "store_kg"])["holds"].sum()
    best = held[held == held.max()]
    names = "; ".join(f"{regime}, load {load:g}, {store_kg} kg" for regime, load, store_kg in best.index)
    count = verdicts["claim"].nunique()
    if held.max() == count:
        return f"All {count} claims hold on {len(best)} of the {len(held)} plants: {names}."
    return f"None of the {len(held)} plants bears out all {count} claims. At most {held.max()} hold: {names}."


def _draw_map(section: Section, verdicts: pd.DataFrame) -> None:
    caption = (
        "Each column is a plant, and each row a claim. "
        f"The default plant has a load of {scenarios.default_load():.2f} and a store of 1500 kg."
    )
    stores_kg = verdicts["store_kg"].unique()
    panels = verdicts.groupby(["regime", "store_kg"])
    panel_size = (9.6 / len(stores_kg), 3.2)
    with section.figure("claims_map", caption, len(REGIMES), len(stores_kg), size=panel_size, sharey=True) as axes:
        for (row, column), ax in np.ndenumerate(axes):
            draw_verdicts(ax, panels.get_group((REGIMES[row], stores_kg[column])), "load")
            ax.set_title(f"{REGIMES[row]}, {stores_kg[column]} kg")
        axes[-1, len(stores_kg) // 2].set_xlabel("load: mean heat demand / rated heat")
        add_verdict_legend(axes[0, 0])


def claims_map(section: Section) -> None:
    """Where the claims hold"""
    plants: Plants = {
        "regime": REGIMES,
        "load": section.pick([0.6], LOADS),
        "store_kg": section.pick([1500], STORES_KG),
    }
    evidence = walk_evidence(section, "map", plants)
    evidence += search_evidence(section, "map", plants, runs=section.pick(2, 12, 50))
    verdicts = judge_plants(evidence, plants)

    section.announce(conclusion(verdicts))
    section.notes.append(
        "The house is scaled to each load, and each walk or run starts at a random store temperature. The "
        f"comparison with CMA-ES is not part of this map. {_UNDECIDED_NOTE}"
    )
    section.smaller("200 walks and 12 runs in a cell, not 1000 and 50")
    if section.size == "default":
        section.notes.append("Backtracks are skewed, so intervals from 12 runs may cover less often than 95%.")
    _draw_map(section, verdicts)
    section.file("claims_map", verdicts)
    caption = "On how many plants each claim holds; claims_map.csv has every effect."
    section.table("claims_map_counts", caption, count_verdicts(verdicts))


def where_the_jump_holds(verdicts: pd.DataFrame) -> str:
    """The starts from which the jump in diversity holds, as a sentence."""
    holds = verdicts[(verdicts["claim"] == claims.JUMP) & (verdicts["verdict"] == "holds")]
    if holds.empty:
        return "The jump in diversity holds from none of these start temperatures."
    places = []
    for regime, temperatures in holds.groupby("regime", sort=False)["initial_temperature"]:
        places.append(f"{', '.join(map(str, temperatures))} °C ({regime})")
    return f"The jump in diversity holds from a start of {' and '.join(places)}."


def start_scan(section: Section) -> None:
    """The walk claims, from each fixed start temperature"""
    plants: Plants = {"regime": REGIMES, "initial_temperature": section.pick([63], START_TEMPERATURES)}
    verdicts = judge_plants(walk_evidence(section, "start", plants), plants)

    section.announce(where_the_jump_holds(verdicts))
    section.notes.append(
        "This scan came after the map, once one verdict was seen to depend on the start. The paper does not give its "
        "start temperature. With so many starts tried, a claim that holds from a few shows what is possible, and does "
        "not confirm the claim."
    )
    section.smaller("200 walks in a cell, not 1000")
    caption = "The default plant. All walks of a column start at the same store temperature."
    with section.figure("start_scan", caption, len(REGIMES), 1, size=(9.6, 2.3), sharex=True) as axes:
        for regime, ax in zip(REGIMES, axes[:, 0], strict=True):
            draw_verdicts(ax, verdicts[verdicts["regime"] == regime], "initial_temperature")
            ax.set_title(regime)
        axes[-1, 0].set_xlabel("store temperature at the start (°C)")
        add_verdict_legend(axes[0, 0])
    section.file("start_scan", verdicts)
    caption = "From how many starts each claim holds, in both regimes together; start_scan.csv has every effect."
    section.table("start_scan_counts", caption, count_verdicts(verdicts))


def real_physics(section: Section) -> None:
    """All claims on a plant with real physics"""
    # Holding every level for an hour already implies the run times, so the other regime would be the same plant.
    plant: Plants = {"regime": ["constrained"]} | {name: [value] for name, value in scenarios.REAL_PHYSICS.items()}
    evidence = walk_evidence(section, "physics", plant)
    evidence += search_evidence(section, "physics", plant, runs=section.pick(2, 50))

    grid = {**plant, "intervals": section.pick([16], [16, 48, 96])}
    runs = section.pick(2, 10, 25)
    evaluations = section.pick(200, 20_000)
    ants = colony_runs(section, "physics_ants", grid, runs, fixed={"levels": 5})
    rival = rivals.cma_runs(section, "physics", grid, {"evaluations": evaluations}, fixed={"levels": 5}, runs=runs)
    evidence.append(Evidence(claims.ants_beat_cma, [ants, rival]))

    verdicts = judge_plants(evidence, plant).drop(columns=list(plant))
    held = (verdicts["verdict"] == "holds").sum()
    section.announce(f"With real physics, {held} of the {len(verdicts)} claims hold.")
    section.notes.append(
        "The default house and store, with a loss of 2 W for each kelvin. The engine gives 4.7 kW of heat at 1.5 kW "
        "and 12.5 kW at 4.7 kW, and holds each level for 60 minutes. CMA-ES keeps the options that were tuned on the "
        f"constrained plant. {_UNDECIDED_NOTE}"
    )
    section.smaller("200 walks in a cell, not 1000, and 10 instances for CMA-ES, not 25")
    section.table("real_physics", "Each claim's effect, with its 95% interval.", verdicts)

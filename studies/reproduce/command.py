"""Run the chosen studies into one folder, and write the report."""

from collections.abc import Callable

from landscape.support.checks import one_of
from landscape.support.streams import check_seed
from landscape.sweeps.folder import locked
from studies.commands.inputs.placement import Placement
from studies.commands.inputs.study import STUDY_NAME, Study, read_study, write_study
from studies.commands.outputs.files import refuse_to_overwrite
from studies.commands.outputs.tables import write_csv
from studies.commands.outputs.terminal import print_table
from studies.reproduce import claims_map, colony, feasible, guidance, landscapes, link, rivals, suite
from studies.reproduce.report import claims_table, write_report
from studies.reproduce.section import SIZES, Section

# A study's docstring is its title in the report.
_IN_ORDER: list[Callable[[Section], None]] = [
    claims_map.claims_map,
    claims_map.start_scan,
    claims_map.real_physics,
    landscapes.fig1,
    landscapes.fig2,
    landscapes.fig3,
    landscapes.repair,
    colony.fig5,
    colony.table1,
    colony.table2,
    rivals.fig6,
    rivals.decoder,
    rivals.many_levels,
    colony.fig7,
    colony.fig8,
    colony.fig9,
    rivals.tuning,
    colony.gap,
    feasible.share,
    link.link,
    link.hardness,
    guidance.guidance,
    suite.suite,
]
STUDIES = {study.__name__: study for study in _IN_ORDER}
_USUAL = [name for name in STUDIES if name != "suite"]  # it needs pymoo, so it runs only when named
# The paper's other names for parts of a study.
_PARTS = {f"fig{number}{part}": f"fig{number}" for number in (1, 2, 6, 8, 9) for part in "ab"}
_PARTS["table3"] = "fig6"


def _named(study: Study) -> set[str]:
    """The studies that a study file or the command asks for; the usual ones, if it names none."""
    names = study.get("studies") or _USUAL
    return {one_of("study", _PARTS.get(name, name), STUDIES) for name in names}


def _carry_out(section: Section) -> None:
    """Run one study, and show its main notes and its tables."""
    print(section.title, flush=True)
    STUDIES[section.name](section)
    for note in section.printed:
        print(note)
    for caption, table in section.tables:
        print_table(table, caption + "\n")


def run(study: Study, placement: Placement) -> None:
    """Run the studies and write the report. Those that the folder already holds at this size and seed stay in it."""
    size = one_of("size", study.get("size", "default"), SIZES)
    seed = check_seed(study.get("seed", 0))
    wanted = _named(study)
    settings = {"command": "reproduce", "size": size, "seed": seed}
    out = placement.out
    with locked(out), placement.cluster():
        earlier = read_study(out) if (out / STUDY_NAME).exists() else {}
        if all(earlier.get(key) == value for key, value in settings.items()):
            wanted |= _named(earlier)
        else:
            refuse_to_overwrite(out, settings, ("report.html",), placement.overwrite)
        names = [name for name in STUDIES if name in wanted]
        write_study(settings | {"studies": names}, out)

        shared: dict[str, object] = {}
        sections = [Section(name, STUDIES[name].__doc__ or name, placement, size, seed, shared) for name in names]
        for section in sections:
            _carry_out(section)
        verdicts = claims_table(sections)
        if not verdicts.empty:
            write_csv(verdicts, out / "claims.csv")
            print_table(verdicts.drop(columns="measure"))
        write_report(sections, out / "report.html")
    print(f"The report is {out / 'report.html'}")

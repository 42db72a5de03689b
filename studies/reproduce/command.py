"""Run the chosen studies into one folder, and write the report."""

from collections.abc import Callable

from landscape.checks import one_of
from landscape.streams import check_seed
from landscape.sweeps.folder import locked
from studies.how import How
from studies.outputs import refuse_to_overwrite
from studies.reproduce import colony, landscapes, link, rivals
from studies.reproduce.report import claims_table, write_report
from studies.reproduce.section import SIZES, Section
from studies.study import STUDY_NAME, Study, read_study, write_study
from studies.tables import write_csv
from studies.terminal import print_table

# A study's docstring is its title in the report.
_IN_ORDER: list[Callable[[Section], None]] = [
    *(landscapes.fig1, landscapes.fig2, landscapes.fig3),
    *(
        colony.fig5,
        colony.table1,
        colony.table2,
        rivals.fig6,
        rivals.many_levels,
        colony.fig7,
        colony.fig8,
        colony.fig9,
    ),
    *(rivals.tuning, colony.gap, link.share, link.link, link.hardness),
]
STUDIES = {study.__name__: study for study in _IN_ORDER}
_PARTS = {"table3": "fig6"} | {f"fig{number}{part}": f"fig{number}" for number in (1, 2, 6, 8, 9) for part in "ab"}


def run(study: Study, how: How) -> None:
    """Studies that the folder already holds at this size and seed stay in the report."""
    size, seed = one_of("size", study.get("size", "default"), SIZES), check_seed(study.get("seed", 0))
    wanted = {one_of("study", _PARTS.get(name, name), STUDIES) for name in study.get("studies") or STUDIES}
    study = {"command": "reproduce", "size": size, "seed": seed}
    with locked(how.out), how.cluster():
        earlier = read_study(how.out) if (how.out / STUDY_NAME).exists() else {}
        if all(earlier.get(key) == value for key, value in study.items()):
            wanted |= set(earlier.get("studies") or STUDIES)
        else:
            refuse_to_overwrite(how.out, study, ("report.html",), how.overwrite)
        names = [name for name in STUDIES if name in wanted]
        write_study(study | {"studies": names}, how.out)
        sections = [Section(name, STUDIES[name].__doc__ or name, how, size, seed) for name in names]
        for section in sections:
            print(section.title, flush=True)
            STUDIES[section.name](section)
            for note in section.notes:
                if note.startswith("Smaller"):
                    print(note)
            for caption, table in section.tables:
                print_table(table, caption + "\n")
        if len(verdicts := claims_table(sections)):
            write_csv(verdicts, how.out / "claims.csv")
            print_table(verdicts.drop(columns="measure"))
        write_report(sections, how.out / "report.html")
    print(f"The report is {how.out / 'report.html'}")

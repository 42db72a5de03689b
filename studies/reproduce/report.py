"""One HTML file with every figure, table and verdict."""

from pathlib import Path

import pandas as pd

from studies.commands.outputs.report import write_page
from studies.reproduce.section import REGIMES, Section


def claims_table(sections: list[Section]) -> pd.DataFrame:
    """A row for each claim and regime."""
    details = ["verdict", "effect", "lower", "upper", "needs", "measure"]
    rows = []
    for section in sections:
        for by_regime in section.findings:
            for regime, finding in by_regime.items():
                rows.append([finding.claim, regime, *(getattr(finding, name) for name in details)])
    return pd.DataFrame(rows, columns=["claim", "regime", *details])


def write_report(sections: list[Section], path: Path) -> None:
    """Images are embedded and all text is escaped, so the file needs nothing else and runs nothing."""
    template = Path(__file__).with_name("report.html.jinja")
    write_page(template, path, "Feasibility landscapes of a CHP plant", sections=sections, regimes=REGIMES)

"""What the exports of some publishers mean without saying so."""

import datetime as dt
import re
from dataclasses import dataclass, field

from models.readers.layout import Layout
from models.readers.zones import BERLIN, parse_zone

_SMARD = re.compile(
    r"(original|berechnete )aufl|(original|calculated) resolution|deutschland/luxemburg|germany/luxembourg|de/at/lu"
    r"|(datum von;datum bis|datum;anfang;ende|start date;end date);.*\[(€/)?mwh?\]"
    r"|(datum;uhrzeit|date;time of day);[^;]*\w\[(€/|euro/)?mwh?\]"
)
_DWD_UNITS = {
    r"TT(_\w+)?|T[MXND]K|TGK|T[DXNM]\w*_10|TD|TF_STD|V_TE\d+|LUFTTEMP\w*|TAUPUNKT\w*": "°C",
    r"RF_\w+|UPM|REL_FEUCHTE": "%",
}
_DWD_BOOKKEEPING = r"stations_id|qn(_\w+)?|qualitaets?_\w+|struktur_version|mess_datum\w*|sdo_id|eor"


@dataclass(frozen=True)
class Conventions:
    """What a publisher takes for granted."""

    zone: dt.tzinfo | None = None  # of the times as written
    shown_zone: dt.tzinfo | None = None  # of the result, where that differs
    dayfirst: bool | None = None
    decimal: str | None = None
    missing_value: float | None = None
    bookkeeping: str = r"index|id|nr\.?|no\.?|#|unnamed: 0"  # names of columns that hold numbers but no values
    units: dict[str, str] = field(default_factory=dict)  # by a pattern of the column's name
    main_column: str | None = None  # read unless another is asked for


def recognise(layout: Layout) -> Conventions:
    """The conventions of the publisher whose layout this is; for an unknown one, none."""
    header = ";".join(layout.names).lower()
    time_name = layout.time_name.upper().replace("_", " ")
    if "mess_datum" in header or "sdo_id" in header:  # observations of the German weather service, DWD
        return Conventions(dt.UTC, decimal=".", missing_value=-999, bookkeeping=_DWD_BOOKKEEPING, units=_DWD_UNITS)
    if layout.table.typical_year and re.search(r";(rw;hw|rg;is);", header):  # DWD's test reference years
        return Conventions(parse_zone("UTC+01:00"), decimal=".", units={"t": "°C"}, main_column="t")
    if header.startswith("date;ending;dry-bulb"):  # EnergyPlus, as `with_whole_dates` names it
        return Conventions(decimal=".", missing_value=99.9, main_column=layout.names[2])
    if any(note.startswith("PVGIS (c)") for note in layout.notes):
        return Conventions(dt.UTC, decimal=".")
    if time_name.startswith("MTU") or re.match(r"TIME \(\w+(/\w+\))", time_name) or "bzn|" in header:  # ENTSO-E
        first_row = ";".join(layout.table.rows[layout.rows[0]]).lower()
        is_german = re.search(r"(bzn|cta|cty)\|(de|germany)", f"{header};{first_row}")
        return Conventions(shown_zone=BERLIN if is_german else None, dayfirst=True, decimal=".")
    if _SMARD.search(header):
        return Conventions(BERLIN, decimal="," if "datum" in header else ".")
    return Conventions()

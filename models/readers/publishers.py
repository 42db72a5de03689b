"""What the exports of SMARD, ENTSO-E, Energy-Charts and DWD mean without saying so."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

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
_ZONE_PAIRS = {"CET/CEST|MEZ/MESZ": "Europe/Berlin", "EET/EEST": "Europe/Helsinki", "WET/WEST": "Europe/Lisbon"}


@dataclass(frozen=True)
class Conventions:
    zone: dt.tzinfo | None = None  # of the times as written
    shown_zone: dt.tzinfo | None = None  # of the result, where that differs
    loose_zone: dt.tzinfo | None = None  # from a label such as MEZ, which is used with and without summer time
    dayfirst: bool | None = None
    decimal: str | None = None
    missing_value: float | None = None
    bookkeeping: str = r"index|id|nr\.?|no\.?|#|unnamed: 0"  # names of columns that hold numbers but no values
    units: dict[str, str] = field(default_factory=dict)  # by a pattern of the column's name


def recognise(names: Sequence[str], time_name: str, first_row: Sequence[str]) -> Conventions:
    header, time_name = ";".join(names).lower(), time_name.upper().replace("_", " ")
    if "mess_datum" in header or "sdo_id" in header:
        return Conventions(dt.UTC, decimal=".", missing_value=-999, bookkeeping=_DWD_BOOKKEEPING, units=_DWD_UNITS)

    zone: dt.tzinfo | None = None
    loose_zone: dt.tzinfo | None = None
    if pair := next((name for labels, name in _ZONE_PAIRS.items() if re.search(labels, time_name)), None):
        zone = ZoneInfo(pair)
    elif offset := re.search(r"\b(UTC|GMT) ?([+-]\d\d?(:\d\d)?)", time_name):
        loose_zone = parse_zone("UTC" + offset[2])
    elif re.search(r"\b(UTC|GMT)\b", time_name):
        zone = dt.UTC
    elif re.search(r"\b(CES?T|MES?Z)\b", time_name):
        loose_zone = BERLIN

    if time_name.startswith("MTU") or re.match(r"TIME \(\w+(/\w+\))", time_name) or "bzn|" in header:
        german = re.search(r"(bzn|cta|cty)\|(de|germany)", ";".join([header, *first_row]).lower())
        return Conventions(zone, BERLIN if german else None, loose_zone, dayfirst=True, decimal=".")
    if zone is None and _SMARD.search(header):
        return Conventions(BERLIN, decimal="," if "datum" in header else ".")
    return Conventions(zone, loose_zone=loose_zone)

"""Units: how headers spell them, and what they are in kW, kWh, EUR/kWh and °C."""

import re

KW = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6}
KWH = {f"{unit}h": factor for unit, factor in KW.items()}
KWH_PER_PRICE_UNIT = {"EUR/MWh": 1000.0, "ct/kWh": 100.0, "EUR/kWh": 1.0}  # what one euro buys at a price of 1
CELSIUS = {"°C": (1.0, 0.0), "K": (1.0, -273.15), "°F": (5 / 9, -160 / 9)}  # factor and offset

UNITS_OF = {"power": [*KW, *KWH], "price": [*KWH_PER_PRICE_UNIT], "temperature": [*CELSIUS]}

_PER = r"\s*(?:/|per|pro|je)?\s*"
_EURO = r"(?:€|euros?|eur)"
_DEGREES = r"(?:[°º˚]|deg(?:rees?)?\.?|grad)\s*"
_SPELLINGS = {  # prices first, since they hold the name of an energy
    "ct/kWh": rf"(?:{_EURO}[ -]?)?(?:ct|cents?|c){_PER}kwh",
    "EUR/MWh": rf"{_EURO}{_PER}mwh",
    "EUR/kWh": rf"{_EURO}{_PER}kwh",
    **{unit: rf"(?-i:(?!mW)){unit}(?:\s?(?:el|th))?" for unit in [*KWH, *KW]},
    "°C": rf"{_DEGREES}c|℃|(?:{_DEGREES})?celsius|c",
    "°F": rf"{_DEGREES}f|fahrenheit|f",
    "K": "kelvin|k",
    "%": "%",  # fits no quantity, but keeps a humidity from passing as a temperature
}
_UNITS = list(_SPELLINGS)
_GROUPS = "|".join(f"({spelling})" for spelling in _SPELLINGS.values())  # group k is unit k, counted from 1
_NOT_AFTER_LETTER_OR_SLASH = r"(?<![^\W\d])(?<!/)(?<!/ )"
_NOT_BEFORE_LETTER_OR_SLASH = r"(?!\w|\s*/)"
_ANY = re.compile(f"{_NOT_AFTER_LETTER_OR_SLASH}(?:{_GROUPS}){_NOT_BEFORE_LETTER_OR_SLASH}", re.IGNORECASE)
_GAP_IN_A_UNIT = re.compile(r"(?<=\bk)[ -](?=w ?h?\b)|(?:(?<=\bw)|(?<=\b[kmg]w))[ ·*-](?=h\b)", re.IGNORECASE)
_LOOSE_PREFIX = re.compile(r"\b([mg]|kilo|mega|giga)[ -]w ?h?\b", re.IGNORECASE)
_ANNOUNCED_LETTER = re.compile(r"(\bin |_|^|temp\w* )\S$", re.IGNORECASE)  # "P in W", "temp_c"


def normalise_unit(text: str) -> str | None:
    """The usual spelling, if the text is a unit and nothing else."""
    match = _ANY.fullmatch(_as_words(text).strip("[]() "))
    if match is None or match.lastindex is None:
        return None
    return _UNITS[match.lastindex - 1]


def find_unit(header: str) -> str | None:
    """The unit that a header names. Brackets win: "10 kW heat pump [kWh]" is in kWh."""
    for in_brackets in reversed(re.findall(r"[\[(]([^\])]*)", header)):
        if unit := normalise_unit(in_brackets.split(",")[0]):
            return unit
    words = _as_words(header)
    if _LOOSE_PREFIX.search(words):  # "Hall M Wh" may be in Wh or in MWh
        return None
    for match in reversed(list(_ANY.finditer(words))):
        if len(match[0]) == 1 and not _ANNOUNCED_LETTER.search(header):  # "Site W" and "House C" name no unit
            continue
        before = words[: match.start()].rstrip()
        is_size = before[-1:].isdigit() and "_" not in header  # as in "PV 10 kW"
        if not is_size:
            return normalise_unit(match[0])
    return None


def _as_words(text: str) -> str:
    """With spaces for underscores, and "K Wh" or "kW h" as one word."""
    return _GAP_IN_A_UNIT.sub("", text.replace("_", " "))

"""Values as they are typed on the command line."""

TIE = "+"  # between the names of parameters that move together
_TRUTH_VALUES = {"true": True, "false": False}


def _fraction(text: str) -> float:
    numerator, denominator = text.split("/")
    return float(numerator) / float(denominator)


def parse(text: str) -> object:
    """A whole number, a number, a fraction such as 1/6, true or false, or else the text."""
    text = text.strip()
    for convert in (int, float, _fraction):
        try:
            return convert(text)
        except (ValueError, ZeroDivisionError):
            continue
    return _TRUTH_VALUES.get(text.lower(), text)


def split_at_commas(text: str) -> list[str]:
    """The parts that are not empty, without spaces around them."""
    return [part.strip() for part in text.split(",") if part.strip()]


def parse_list(text: str) -> list[object]:
    """Comma-separated values."""
    return [parse(part) for part in split_at_commas(text)]

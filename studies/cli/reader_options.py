"""How the text of --read becomes a file's table in a study."""

from studies.commands.inputs.typed_text import parse

_NOT_TEXT = ("dayfirst", "scale", "cumulative", "step_minutes", "skip_missing")


def set_option(table: dict[str, object], option: str, text: str) -> None:
    """Put one --read OPTION=TEXT into the table. Each where.COLUMN=VALUE adds a condition to `where`."""
    if option.startswith("where."):
        column = option.removeprefix("where.")
        option = "where"
        text = f"{column}={text}"
    if option == "where" and "where" in table:
        text = f"{table['where']},{text}"
    table[option] = parse(text) if option in _NOT_TEXT else text

"""A flag for each walk setting, made from its one declaration in `landscape.walks.settings`."""

from typing import Annotated, Any

from typer import Option

from studies.cli.flags import Flag, Flags, text_flag
from studies.commands.inputs.typed_text import parse_list

# These are axes even with one value, in this order. Other settings that can be swept become axes with several.
_ALWAYS_AXES = ("neighbour", "value", "kind")
_ALWAYS_STATED = ("steps", "seed")  # a folder's study file shows them, even at their defaults


def walk_flags() -> Flags:
    """The flags by the names of their settings."""
    from landscape.walks.settings import FLAGS

    flags = {}
    for name, setting in FLAGS.items():
        if setting.kind is bool:
            switch = Option(f"--{name.replace('_', '-')}", help=setting.help)
            flags[name] = Flag(Annotated[bool, switch], False)
        elif setting.kind is int and not setting.sweepable:
            flags[name] = Flag(Annotated[int | None, text_flag(setting.help, "N")])
        else:
            metavar = "NAMES" if setting.kind is str else "VALUES"
            flags[name] = Flag(Annotated[str | None, text_flag(setting.help, metavar)])
    return flags


def swept_settings(flags: dict[str, Any]) -> list[str]:
    """The settings whose flags make an axis."""
    from landscape.walks.settings import FLAGS

    names = list(_ALWAYS_AXES)
    for name, setting in FLAGS.items():
        if setting.sweepable and name not in names and "," in (flags.get(name) or ""):
            names.append(name)
    return names


def walk_settings(flags: dict[str, Any]) -> dict[str, object]:
    """The settings that hold for all cells, as the keys of a study."""
    from landscape.walks.settings import FLAGS

    settings = {name: FLAGS[name].default for name in _ALWAYS_STATED}
    for name, setting in FLAGS.items():
        value = flags.get(name)
        if isinstance(value, str):
            value = parse_list(value)
            if len(value) == 1 and setting.kind is not list:
                value = value[0]
        if value is not None:
            settings[name] = value
    for name in swept_settings(flags):
        settings.pop(name, None)
    return settings

"""Lay out `--help` as plain text in sections.

typer groups options only when it draws them with rich, which takes longer to import than all the
rest of `--help` does, and puts boxes into a pipe.
"""

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING

from typer.core import TyperOption

if TYPE_CHECKING:
    from typer._click import Context, HelpFormatter

#: What the user is choosing. An option names one of these as its `rich_help_panel`.
MOTIFS = "Motifs"
WORDS = "Words"
THRESHOLD = "Threshold"
INPUT = "Input"
OUTPUT = "Output"
PERFORMANCE = "Performance"
_GENERAL = "General"
_ORDER = (MOTIFS, WORDS, THRESHOLD, INPUT, OUTPUT, PERFORMANCE, _GENERAL)


def write_sections(formatter: "HelpFormatter", sections: Mapping[str, Mapping[str, str]]) -> None:
    """Terms and their meanings under headings, with the meanings of all sections lined up."""
    width = max(len(term) for rows in sections.values() for term in rows)
    for heading, rows in sections.items():
        if rows:
            formatter.write(f"\n{heading}\n")
            with formatter.indentation():
                formatter.write_dl([(term.ljust(width), text) for term, text in rows.items()])


def write_options(context: "Context", formatter: "HelpFormatter") -> None:
    groups: dict[str, dict[str, str]] = {group: {} for group in _ORDER}
    for option in context.command.get_params(context):
        if isinstance(option, TyperOption) and (row := option.get_help_record(context)):
            groups[option.rich_help_panel or _GENERAL][row[0]] = _meaning(option)
    write_sections(formatter, {f"{group}:": rows for group, rows in groups.items()})


def write_examples(formatter: "HelpFormatter", examples: str) -> None:
    """Never wrapped, so that each line can be pasted."""
    lines = inspect.cleandoc(examples).splitlines()
    formatter.write(f"\nExample{'s' if len(lines) > 1 else ''}:\n")
    formatter.write("".join(f"  {line}\n" for line in lines))


def _meaning(option: TyperOption) -> str:
    """With its default as a sentence, like the defaults that a help text has to spell out."""
    if option.required:
        return f"{option.help} Required."
    return f"{option.help} Default: {option.default}." if option.default else f"{option.help}"

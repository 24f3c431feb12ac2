"""The `dipwm-index` command itself, and the list of its commands."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

from dipwm_index import __version__
from dipwm_index.cli.base import Group, reworded

if TYPE_CHECKING:
    from typer._click import Command, Context

PROGRAM = "dipwm-index"
#: The commands, by the question that they answer. Each has the module of its name in `commands/`.
#: The first line of its help stands here too, so that `--help` need load none of them.
QUESTIONS = {
    "Which words does this factor accept?": {
        "build": "Index motifs: count and store their words.",
        "counts": "Tell how many words each motif has.",
        "words": "List a motif's valid words with their scores.",
        "info": "List what the index holds, or with --motif describe a motif.",
        "export": "Write motifs for other programs, such as Tomtom or HOMER.",
        "remove": "Take motifs out of the index.",
    },
    "Where are they?": {
        "scan": "Find the hits of motifs in sequences.",
        "match": "Find a word with errors, such as a primer, a guide or a microRNA.",
        "index-genome": "Index a genome once, for quicker scans and matches.",
    },
    "What does this mutation do to them?": {
        "variants": "Tell which binding sites a variant makes or breaks.",
        "haplotypes": "Tell how often neighbouring variants go together.",
    },
    "Which factor binds my peaks?": {
        "enrich": "Rank the known motifs on a set of peaks or promoters.",
    },
    "It has no di-PWM yet. What is its motif?": {
        "discover": "Learn new di-PWMs from a set of peaks, de novo.",
        "common": "Find the words that sequences have in common, with errors.",
    },
    "Pictures, checks and a tour:": {
        "plot": "Draw logos, word counts, hit positions and variants.",
        "verify": "Check an index for damage.",
        "demo": "Build, count and scan with made-up data.",
    },
}
#: The shell sets this when the user presses Tab.
_COMPLETION_VARIABLE = "_DIPWM_INDEX_COMPLETE"


class _Commands(Group):
    """Loads a command only when it is asked for, so that no command slows another's start."""

    def listing(self) -> dict[str, dict[str, str]]:
        return QUESTIONS

    def get_command(self, ctx: "Context", cmd_name: str) -> "Command | None":
        names = self.list_commands(ctx)
        # For a misspelt name, typer suggests the nearest of those that are loaded.
        for name in [cmd_name] if cmd_name in names else names:
            if name not in self.commands:
                function = name.replace("-", "_")
                module = import_module(f"dipwm_index.cli.commands.{function}")
                self.add_command(typer.main.get_command(getattr(module, function)), name)
        return super().get_command(ctx, cmd_name)


def _show_version(wanted: bool) -> None:
    if wanted:
        from dipwm_index.kernels.dispatch import kernels_in_use

        typer.echo(f"{PROGRAM} {__version__}")
        typer.echo(f"kernels: {kernels_in_use()}")
        raise typer.Exit


app = typer.Typer(
    name=PROGRAM,
    cls=_Commands,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""
    dipwm-index build                                    # index HOCOMOCO, once
    dipwm-index counts --motif GATA2                     # words at each threshold
    dipwm-index scan --motif GATA2 --ratio 0.9 peaks.fa  # hits, as a table
    """,
)


@app.callback()
def dipwm_index(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and the kernels in use.",
        ),
    ] = False,
) -> None:
    """Find transcription factor binding sites (TFBS) in DNA, with PWMs and di-PWMs."""


def invoke(arguments: list[str]) -> int:
    """Not through typer's own `main`, which would give a closed pipe the exit status 1."""
    if os.environ.get(_COMPLETION_VARIABLE):
        app(prog_name=PROGRAM, complete_var=_COMPLETION_VARIABLE)  # answers the shell, and exits
    root = typer.main.get_command(app)
    try:
        with root.make_context(PROGRAM, arguments) as context:
            root.invoke(context)
    except typer.Exit as exit_:
        return exit_.exit_code
    except typer.TyperException as error:
        raise reworded(error, PROGRAM) from error
    return 0

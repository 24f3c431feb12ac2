"""Options that several commands share. The API checks their values."""

from collections.abc import Callable
from typing import Any

import click

_Command = Callable[..., Any]
_Option = Callable[[_Command], _Command]


def _all_of(*options: _Option) -> _Option:
    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _only_one(
    context: click.Context, option: click.Parameter, values: tuple[str, ...]
) -> str | None:
    # Left to itself, click would keep the last and say nothing.
    if len(values) > 1:
        raise click.UsageError(f"Give {option.opts[0]} only once.", context)
    return values[0] if values else None


def once(*names: str, **settings: Any) -> _Option:
    return click.option(*names, multiple=True, callback=_only_one, **settings)


db = click.option(
    "--db",
    metavar="PATH",
    help="The index. Default: $DIPWM_INDEX_DB, else a file in your data folder.",
)
threads = click.option("--threads", type=int, metavar="N", help="Default: all usable cores.")
background = click.option(
    "--background",
    default="uniform",
    metavar="B",
    help="For p-values: uniform (the default), human, mouse, gc=0.41, or a FASTA file to measure.",
)
motif = once("--motif", required=True, metavar="M", help="A model id, short name or gene.")
motifs = click.option(
    "--motif",
    "motifs",
    multiple=True,
    metavar="M",
    help="A model id, short name, gene, comma list or glob; may be repeated.",
)
matrix_reading = _all_of(
    click.option(
        "--kind",
        metavar="K",
        help="What a matrix holds, if that is unclear: weights, counts or frequencies.",
    ),
    click.option(
        "--orientation",
        metavar="O",
        help="Where a matrix has its positions, if that is unclear: rows or columns.",
    ),
)

_THRESHOLDS = {
    "ratio": "Threshold as a share of the score range, from 0 to 1",
    "pvalue": "Threshold as the chance that a random window is a hit",
    "score": "Threshold as a score",
}
threshold = _all_of(
    *(
        once(f"--{kind}", metavar=kind[0].upper(), help=f"{text}.")
        for kind, text in _THRESHOLDS.items()
    )
)


def thresholds(*kinds: str) -> _Option:
    return _all_of(
        *(
            click.option(
                f"--{kind}",
                multiple=True,
                metavar=kind[0].upper(),
                help=f"{_THRESHOLDS[kind]}; may be repeated.",
            )
            for kind in kinds
        )
    )

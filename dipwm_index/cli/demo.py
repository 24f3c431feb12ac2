import shlex
from contextlib import chdir

import click

from dipwm_index.cli import build, counts, scan
from dipwm_index.cli.console import show

_STEPS = [
    (build, "--demo"),
    (counts, "--motif GATA2_DEMO"),
    (scan, "--motif GATA2_DEMO --ratio 0.9 demo.fa"),
    (scan, "--all --pvalue 1e-5 --summary count demo.fa"),
]


@click.command("demo")
@click.option("--db", metavar="PATH", help="Keep the demo's index here. Default: nothing is kept.")
def command(db: str | None) -> None:
    """Build, count and scan with made-up data.

    It works in a scratch folder, and shows each command that it runs.
    """
    import shutil
    import tempfile

    from dipwm_index.demo import DEMO_SEQUENCE
    from dipwm_index.store.location import index_path

    index = str(index_path(db).absolute()) if db else "demo.sqlite"
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as folder, chdir(folder):
        shutil.copyfile(DEMO_SEQUENCE, "demo.fa")
        show("The motifs and the sequences of this demo are made up.")
        for module, text in _STEPS:
            step, arguments = module.command, [*text.split(), "--db", index]
            show(f"\n$ dipwm-index {step.name} {shlex.join(arguments)}")
            with step.make_context(step.name, arguments) as context:
                step.invoke(context)
        show("\nFor real motifs, run `dipwm-index build`.")

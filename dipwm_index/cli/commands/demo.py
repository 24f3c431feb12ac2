import shlex
from contextlib import chdir
from typing import Annotated

from typer import Context

from dipwm_index.cli.base import GENERAL, command, option
from dipwm_index.cli.console import show

_STEPS = [
    "build --demo",
    "counts --motif GATA2_DEMO",
    "scan --motif GATA2_DEMO --ratio 0.9 demo.fa",
    "scan --all --pvalue 1e-5 --summary count demo.fa",
]

KeptIndex = Annotated[
    str | None,
    option(GENERAL, "--db PATH", "Keep the demo's index here. Default: nothing is kept."),
]


@command("dipwm-index demo")
def demo(context: Context, db: KeptIndex = None) -> None:
    """Build, count and scan with made-up data.

    It works in a scratch folder, and shows each command that it runs.
    """
    import shutil
    import tempfile

    from dipwm_index.demo import DEMO_SEQUENCE
    from dipwm_index.store.reader import index_path

    index = str(index_path(db).absolute()) if db else "demo.sqlite"
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as folder, chdir(folder):
        shutil.copyfile(DEMO_SEQUENCE, "demo.fa")
        show("The motifs and the sequences of this demo are made up.")
        root = context.find_root()
        for step in _STEPS:
            arguments = [*step.split(), "--db", index]
            show(f"\n$ dipwm-index {shlex.join(arguments)}")
            with root.command.make_context(root.info_name, arguments) as step_context:
                root.command.invoke(step_context)
        show("\nFor real motifs, run `dipwm-index build`.")

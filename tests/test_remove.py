import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.examples import write_motifs
from support.platforms import KILLED_STATUS, WINDOWS, make_way

from dipwm_index import Index, build_index, remove_motifs

DB = Path("index.sqlite")
#: Kills itself just after the given method of the writer.
KILLED = """
import os, signal, sys
from dipwm_index import remove_motifs
from dipwm_index.store.writer import IndexWriter
step = getattr(IndexWriter, sys.argv[1])
def last_step(writer, *arguments, **options):
    step(writer, *arguments, **options)
    if options or not arguments:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", 1))
setattr(IndexWriter, sys.argv[1], last_step)
remove_motifs("GATA2_DEMO")
"""


def collections():
    with Index.open() as index:
        index.verify()
        return {info.name: info.collection for info in index.info()}


def test_a_motif_goes_with_all_that_was_stored_for_it(demo, cli):
    make_way(demo)
    rest, size = [r for r in cli("counts").rows if r["motif"][0] not in "CG"], DB.stat().st_size
    assert "2 motifs removed: CTCF_DEMO, GATA2_DEMO" in cli("remove", "--motif", "c*,G*").err
    assert cli("counts").rows == rest
    assert cli("verify").status == 0
    assert DB.stat().st_size < size
    if not WINDOWS:
        assert len(demo.counts()) == 24, "an open index goes on reading the file that it opened"


def test_a_motif_of_two_collections_stays_for_the_other(caplog):
    both = ["jaspar2024", "jaspar2026"]
    build_index(collection=both, motifs="JUN,GATA2,MA0139.2,TP53", ratio=1)
    before = collections()
    assert remove_motifs("GATA2", collection="jaspar2024") == []
    assert collections() == before | {"MA0036.4": "jaspar2026"}
    assert "kept for jaspar2026: MA0036.4" in caplog.text
    assert remove_motifs("JUN") == ["MA0488.2", "MA0489.3"]
    assert remove_motifs(collection="jaspar2026") == ["MA0036.4"]
    assert collections() == {"MA0106.3": "jaspar2024", "MA0139.2": "jaspar2024"}


@pytest.mark.parametrize(
    "choice", ["", "--motif=TATA_DEMO --motif=nothing", "--collection=jaspar2026", "--motif=,"]
)
def test_a_name_that_fits_nothing_changes_nothing(demo, cli, choice):
    before = DB.read_bytes()
    cli("remove", *choice.split()).failed(2)
    assert (DB.read_bytes(), list(Path().iterdir())) == (before, [DB])


def test_no_index_is_made_where_there_is_none(cli):
    cli("remove", "--motif", "X").failed(1, "no index at")
    assert not list(Path().iterdir())


def test_an_emptied_index_says_so_and_takes_motifs_again(demo, cli):
    make_way(demo)
    assert cli("remove", "--motif", "*").status == cli("verify").status == 0
    assert "no motif in" in cli("info").out
    cli("scan", "--all", "--sequence=ACGT").failed(2, "holds no motif", "dipwm-index build")
    assert build_index(write_motifs(Path("m.dpwm"), 1), ratio=1).motifs == 1


@pytest.mark.parametrize("step", ["store", "shrink"])
def test_killed_it_leaves_the_old_index_whole_and_can_be_run_again(demo, step):
    make_way(demo)
    before = DB.read_bytes()
    assert subprocess.run([sys.executable, "-c", KILLED, step]).returncode == KILLED_STATUS
    assert DB.read_bytes() == before
    assert remove_motifs("GATA2_DEMO") == ["GATA2_DEMO"]
    assert len(collections()) == 5
    assert not list(Path().glob("*building*"))


def test_an_index_of_format_1_is_upgraded_on_the_way(cli):
    shutil.copy(Path(__file__).with_name("store") / "formats/made_up_1.sqlite", DB)
    assert cli("remove", "--motif", "TATA_DEMO").err == "1 motif removed: TATA_DEMO\n"
    assert "older format" not in cli("counts").err
    assert len(collections()) == 5

from pathlib import Path

import pytest
from support import brute
from support.examples import matrix_text, random_weights, write_motifs
from support.platforms import make_way, needs_posix

from dipwm_index import Index, build_index

DB = Path("index.sqlite")


def stored(cli, *options):
    return [(r["motif"], r["level"], r["stored"]) for r in cli("counts", *options).rows]


def test_the_default_thresholds_and_the_closing_summary(cli):
    outcome = cli("build", write_motifs(Path("m.dpwm"), 1))
    words = sum(int(row["words"]) for row in cli("counts").rows)
    assert f"1 motif, 8 sets (8 new), {words:,} words" in outcome.err
    assert f"MB in {DB.absolute()}" in outcome.err
    levels = ["0.8", "0.85", "0.9", "0.95", "0.001", "0.0005", "0.0001", "1e-05"]
    assert stored(cli) == [("M00", level, "whole") for level in levels]


def test_building_again_adds_what_is_missing_and_keeps_the_rest(cli):
    motifs = write_motifs(Path("m.dpwm"), 2)
    assert build_index(motifs, motifs="M00", ratio=0.7, max_words=5).added_sets == 1
    assert build_index(motifs, ratio="0.90", max_words=5000).added_sets == 2
    assert build_index(motifs, ratio=0.9, max_words=0).added_sets == 0
    assert stored(cli) == [
        ("M00", "0.7", "cores"),
        ("M00", "0.9", "whole"),
        ("M01", "0.9", "whole"),
    ]
    assert build_index(motifs, motifs="M00", ratio=0.7).added_sets == 1
    assert stored(cli)[0] == ("M00", "0.7", "whole")
    assert cli("verify").status == 0


@pytest.mark.parametrize("length", [2, 7, 33])
def test_stored_words_come_back_as_they_were_enumerated(length):
    motifs = write_motifs(Path("m.dpwm"), 1, length)
    ratio = 0.97 if length > 7 else 0.5
    build_index(motifs, ratio=ratio)
    with Index.open() as index:
        assert index.counts()[0].stored == "whole"
        assert list(index.words("M00", ratio=ratio)) == list(
            Index.from_matrix(motifs).words("M00", ratio=ratio)
        )
        index.verify()


def test_each_background_has_its_own_pvalue_sets(cli):
    motifs = write_motifs(Path("m.dpwm"), 1)
    Path("b.fa").write_text(">b\n" + "AACT" * 99)
    for background in ("gc=0.2", "b.fa"):
        cli("build", motifs, "--pvalue", 0.01, "--background", background)
        (row,) = cli("counts", "--background", background).rows
        (fresh,) = Index.from_matrix(motifs).counts(pvalue=0.01, background=background)
        assert (int(row["words"]), row["stored"]) == (fresh.words, "whole")
    assert stored(cli, "--pvalue", 0.01) == [("M00", "0.01", "none")]
    assert cli("verify").status == 0


def test_a_changed_matrix_is_refused_or_replaces_all_of_the_old(cli):
    cli("build", write_motifs(Path("m.dpwm"), 2, length=6), "--ratio", 0.8)
    before, changed = DB.read_bytes(), random_weights(6, 77)
    Path("m.dpwm").write_text(matrix_text("M00", changed))
    cli("build", "m.dpwm").failed(1, "another matrix for M00", "--force")
    assert DB.read_bytes() == before
    assert cli("build", "m.dpwm", "--force", "--ratio", 0.9).status == 0
    assert stored(cli) == [("M00", "0.9", "whole"), ("M01", "0.8", "whole")]
    words = [row["word"] for row in cli("words", "--motif", "M00").rows]
    assert words == list(brute.valid_words(changed, brute.ratio_threshold(changed, 0.9)))
    assert cli("verify").status == 0


def test_one_bad_file_stops_the_build_unless_it_may_be_skipped(demo, cli):
    Path("motifs").mkdir()
    write_motifs(Path("motifs/good.dpwm"), 1)
    Path("motifs/bad.dpwm").write_text(matrix_text("B", random_weights(5, 0)) + "1 -2 3\n")
    before = DB.read_bytes()
    cli("build", "motifs").failed(1, "bad.dpwm, line 6: expected 16 weights, found 3")
    assert DB.read_bytes() == before
    make_way(demo)
    outcome = cli("build", "motifs", "--skip-invalid")
    assert f"skipped {Path('motifs/bad.dpwm')}, line 6" in outcome.err
    assert "7 motifs" in outcome.err


def test_an_annotation_adds_genes_to_what_is_there(cli):
    motifs = write_motifs(Path("m.dpwm"), 2)
    Path("genes.tsv").write_text("Model\tTranscription factor\nM01\tEBF1\nABSENT\tX\n")
    for options in ([], ["--annotation", "genes.tsv"], []):
        cli("build", motifs, "--ratio", 0.9, *options)
    assert stored(cli, "--motif", "ebf1") == [("M01", "0.9", "whole")]


@needs_posix
def test_the_index_may_be_a_link_or_an_empty_file_and_keeps_its_mode():
    Path("real").touch(0o640)
    DB.symlink_to("real")
    for count in (1, 2):
        assert build_index(write_motifs(Path("m.dpwm"), count), ratio=0.9).motifs == count
    assert DB.is_symlink()
    assert Path("real").stat().st_mode & 0o777 == 0o640


def test_the_default_place_is_the_data_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("DIPWM_INDEX_DB")
    path = build_index(write_motifs(Path("m.dpwm"), 1), ratio=0.9).path
    assert (path.parent.name, tmp_path in path.parents) == ("dipwm-index", True)
    with Index.open() as index:
        assert index.motifs == ["M00"]

"""`--collection`, `--label`, `--or-best`, `--matrix` and `--quiet`, in every command."""

import os
import shutil
from pathlib import Path

import pyarrow.parquet
import pytest
from support import brute
from support.commands import every_command, run
from support.examples import index_of, motif_of, random_dna, random_weights, write_motifs
from support.peaks import fasta, planted, random_peaks
from support.platforms import needs_posix, open_terminal

from dipwm_index import Index, __version__, build_index

SITE = "ATGACGTCATTTCACGTGTT"
COMMANDS = {
    "scan": "scan g.fa --pvalue 1e-3",
    "counts": "counts --pvalue 1e-3",
    "variants": "variants v.vcf --genome g.fa --ratio 0 --fold 1",
    "enrich": "enrich peaks.fa",
}
LABELS = {"MA0004.1": "Arnt", "MA0488.2": "JUN_MA0488.2", "MA0489.3": "Jun_MA0489.3"}


@pytest.fixture(scope="module")
def jaspar_file(tmp_path_factory, demo_file):
    db = shutil.copy(demo_file, tmp_path_factory.mktemp("jaspar"))
    return build_index(db=db, collection="jaspar2026", motifs="JUN,MA0004.1", pvalue=5e-5).path


@pytest.fixture(autouse=True)
def files(jaspar_file):
    shutil.copy(jaspar_file, "index.sqlite")
    Path("g.fa").write_text(f">c\n{SITE}{random_dna(5000)}\n")
    Path("v.vcf").write_text("c\t15\tv\tC\tA\n")
    fasta("peaks.fa", planted(random_peaks(100), SITE[:10], 1))


@pytest.mark.parametrize("command", COMMANDS.values(), ids=list(COMMANDS))
def test_a_collection_chooses_and_a_label_only_renames(cli, command):
    rows = cli(*command.split(), "--collection", "jaspar2026").rows
    assert {row["motif"] for row in rows} == set(LABELS)
    named = [
        {key: LABELS[cell] if key in ("motif", "group") else cell for key, cell in row.items()}
        for row in rows
    ]
    assert cli(*command.split(), "--motif", "JUN,Arnt", "--label", "gene").rows == named
    cli(*command.split(), "--motif=TATA_DEMO", "--collection=jaspar2026").failed(2, "only TATA")
    cli(*command.split(), "--all", "--label=name").failed(2, "id, gene")


def test_the_label_stands_wherever_a_motif_is_named(cli):
    choice = "--collection=jaspar2026", "--label=gene"
    scan = *COMMANDS["scan"].split(), *choice
    assert {line.split("\t")[3] for line in cli(*scan, "--format=bed").out.splitlines()} == set(
        LABELS.values()
    )
    assert list(cli(*scan, "--summary=best").rows[0])[1:] == list(LABELS.values())
    assert "|Arnt|" in cli(*COMMANDS["variants"].split(), *choice, "--format=vcf").out
    assert "MOTIF JUN_MA0488.2 JUN\n" in cli("export", *choice).out
    assert (
        cli("discover", "peaks.fa", "--max-motifs=1", *choice).rows[0]["nearest"] == "JUN_MA0488.2"
    )


@pytest.mark.parametrize("level", ["--pvalue=5e-5", "--pvalue=1e-9", "--score=99"])
def test_or_best_lets_the_best_words_count_where_none_reaches(cli, level):
    choice = "--motif=Arnt", level
    plain, lowered = (cli("scan", "g.fa", *choice, *more) for more in ([], ["--or-best"]))
    assert plain.rows == []
    assert "for MA0004.1; --or-best" in plain.err
    assert "so the best words count, for MA0004.1" in lowered.err
    assert lowered.rows == cli("scan", "g.fa", "--motif=Arnt", "--ratio=1").rows
    assert {(row["word"], row["pvalue"]) for row in lowered.rows} == {("CACGTG", "2.441e-04")}
    assert [row["word"] for row in cli("words", *choice, "--or-best").rows] == ["CACGTG"]
    assert [cli("counts", *choice, *o).rows[0]["words"] for o in ([], ["--or-best"])] == ["0", "1"]
    variants = "variants", "v.vcf", "--genome=g.fa", *choice
    assert cli(*variants).rows == []
    assert cli(*variants, "--or-best").rows[0]["effect"] == "loss"
    fasta("bound.fa", planted(random_peaks(100), "CACGTG", 1))
    assert cli("enrich", "bound.fa", *choice, "--or-best").rows[0]["peaks_with_site"] == "100"


def test_or_best_changes_nothing_where_a_word_reaches(cli):
    for command in ("scan g.fa --pvalue=1e-3", "counts --pvalue=1e-3"):
        arguments = *command.split(), "--collection=jaspar2026"
        assert cli(*arguments, "--or-best") == cli(*arguments)
    stored = cli("counts", "--collection=jaspar2026", "--or-best").rows
    assert [row["words"] for row in stored] == ["1", "52", "3"]


def test_or_best_keeps_all_the_words_that_tie(engine):
    weights, text = random_weights(5, 3, "tied"), random_dna(3000)
    scores = brute.all_scores(weights)
    best = {word for word, score in scores.items() if score == max(scores.values())}
    index = index_of(motif_of("m", weights))
    hits = index.scanner(pvalue=1e-9, or_best=True, strand="+", **engine).scan(text)
    assert len(best) == index.count("m", pvalue=1e-9, or_best=True) > 1
    assert hits.start.tolist() == [i for i in range(len(text)) if text[i : i + 5] in best]


@pytest.mark.parametrize("command", ["words --top=3", "info --format=tsv", "export --format=dpwm"])
def test_a_matrix_gives_what_the_index_gives(cli, command):
    build_index(write_motifs(Path("m.dpwm"), 2), ratio=0.9)
    right = cli(*command.split(), "--motif=M01")
    Path("index.sqlite").unlink()
    assert cli(*command.split(), "--motif=M01", "--matrix=m.dpwm") == right
    assert right.status == 0


def test_a_file_of_one_motif_needs_no_name_and_no_index(cli):
    cli("export", "--motif=Arnt", "-o", "one.dpwm")
    cli("export", "--collection=jaspar2026", "-o", "three.dpwm")
    Path("index.sqlite").unlink()
    assert cli("words", "--matrix=one.dpwm", "--top=1").rows[0]["word"] == "CACGTG"
    assert cli("counts", "--matrix=one.dpwm", "--ratio=1").rows[0]["words"] == "1"
    assert "consensus   cACGTG" in cli("info", "--matrix=one.dpwm").out
    assert "3 motifs, from files" in cli("info", "--matrix=three.dpwm").out
    for plot in ("logo", "counts", "variant c:15:C:A --genome=g.fa"):
        assert cli("plot", *plot.split(), "--matrix=one.dpwm", "-o", "p.svg").status == 0
    cli("words", "--matrix=three.dpwm").failed(2, "MA0004.1, MA0488.2, MA0489.3 with --motif")
    cli("words").failed(2, "no motif chosen")
    for format in ("table", "tsv"):
        for command in ("counts", "info"):
            outcome = cli(command, "--matrix=one.dpwm", "--format", format, "-o", "one.dpwm")
            outcome.failed(2, "would overwrite")


def test_info_is_a_table_that_names_motifs_again(cli):
    assert cli("info", "--collection=jaspar2026", "-o", "motifs.tsv").status == 0
    (row, *_) = cli("info", "--motif=@motifs.tsv", "--format=tsv").rows
    assert list(row.values())[:7] == [
        *("MA0004.1", "Arnt", "", "6", "cACGTG", "jaspar2026", "PAS domain factors")
    ]
    with Index.open() as index:
        assert "<td>PAS domain factors</td>" in index.info()._repr_html_()
        assert index.info().to_pandas()["motif"].tolist() == index.motifs


def test_every_command_takes_quiet():
    leaves = [c for c in every_command().values() if not hasattr(c, "commands")]
    assert all(any("--quiet" in option.opts for option in c.params) for c in leaves)


@pytest.mark.parametrize("command", ["build --demo --ratio=1", "scan --all g.fa", "demo"])
def test_quiet_leaves_the_data_and_nothing_else(cli, command):
    quiet, loud = cli(*command.split(), "--quiet"), cli(*command.split())
    assert (quiet.status, quiet.out, quiet.err) == (0, loud.out, "")
    assert loud.err


def test_quiet_shows_errors_and_no_progress_bar(cli):
    cli("counts", "-q", "--motif=nothing").failed(2, "no motif")
    for options, shown in (([], True), (["-q"], False)):
        ours, terminal = open_terminal()
        assert run("counts", "--motif=Arnt", *options, stderr=terminal).status == 0
        os.write(terminal, b".")
        assert (os.read(ours, 1 << 16) != b".") == shown
        os.close(ours)
        os.close(terminal)


@needs_posix
def test_the_headers_tell_the_version_and_the_command_on_one_line_each(cli):
    shutil.copy("g.fa", "a\nb.fa")
    typed = "dipwm-index variants v.vcf --genome 'a\\nb.fa' --all --format vcf"
    vcf = cli("variants", "v.vcf", "--genome", "a\nb.fa", "--all", "--format", "vcf").out
    assert f"\n##dipwm_index_version={__version__}\n##dipwm_index_command={typed}\n#CHROM" in vcf
    assert cli("scan", "--all", "a\nb.fa", "--format=gff3").out.splitlines()[:3] == [
        "##gff-version 3",
        f"#!dipwm_index_version {__version__}",
        "#!dipwm_index_command dipwm-index scan --all 'a\\nb.fa' --format=gff3",
    ]
    cli("info", "-o", "x.parquet")
    facts = pyarrow.parquet.read_schema("x.parquet").metadata
    assert facts[b"command"] == b"dipwm-index info -o x.parquet"

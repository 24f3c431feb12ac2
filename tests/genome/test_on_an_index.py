"""The commands on a genome's index, and what the planner makes of them."""

import io
import os
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from support import brute
from support.examples import index_of, motif_of, random_dna, random_weights
from support.genomes import fasta_of
from support.peaks import TATA, planted, random_peaks

from dipwm_index import UsageError, index_genome, match_words
from dipwm_index.demo import __file__ as demo_package
from dipwm_index.genome import planner
from dipwm_index.scan import occurrences

DEMO_TEXT = "".join(Path(demo_package).with_name("sequence.fa").read_text().split("\n")[1:])
WORD = DEMO_TEXT[500:520].upper()


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    """A genome with sites of the demo's motifs, as FASTA and in both kinds of index."""
    folder = tmp_path_factory.mktemp("genome")
    peaks = "".join(planted(random_peaks(80), TATA, 1))
    first = "".join(c for c in DEMO_TEXT if c in "ACGTNacgtn")
    records = {
        "chr1": first + "RY" + first.lower()[:900],
        "none": "",
        "chr2": peaks + random_dna(300_000),
    }
    (folder / "g.fa").write_bytes(fasta_of(records))
    size = len(peaks) // 80
    (folder / "peaks.bed").write_text(
        "".join(
            f"2\t{n}\t{n + size}\tp{n}\t0\t{'+-'[n % 3 > 0]}\n" for n in range(0, len(peaks), size)
        )
    )
    lines = (
        f"chr1\t{n + 1}\t.\t{c.upper()}\t{c.upper()}T\n"
        for n, c in enumerate(first)
        if n % 9 == 0 and c != "N"
    )
    (folder / "calls.vcf").write_text("##fileformat=VCFv4.2\n" + "".join(lines))
    index_genome(folder / "g.fa", folder / "g.gidx")
    index_genome(folder / "g.fa", folder / "packed.gidx", packed_only=True)
    return folder


@pytest.fixture
def files(made_up, demo):
    for path in made_up.iterdir():
        Path(path.name).hardlink_to(path)


@pytest.mark.parametrize(
    "command",
    [
        "scan --all --ratio 0.8 {}",
        "scan --all --pvalue 1e-4 --genome {} --skip-masked --format fimo --qvalues",
        "scan --all --pvalue 1e-4 --background {} g.fa",
        "scan --all --summary best {}",
        "scan --all --ratio 0.8 {} {}",
        "scan --all --ratio 0.8 --header-coordinates {}",
        "scan --all --ratio 0.8 peaks.bed --genome {} --per-region --stranded --strand +",
        "scan --all --ratio 0.8 {} --region chr1:5,000-9,000 --skip-masked",
        f"match --word {WORD} --errors 5 {{}}",
        f"match --word {WORD} --mismatches 9 --pam NGG --region chr2:1-90,000 --genome {{}}",
        "variants calls.vcf --genome {} --all --pvalue 1e-3",
        "enrich peaks.bed --genome {}",
        "enrich peaks.bed --genome {} --skip-masked --width 30 --flanks",
        "discover peaks.bed --genome {} --max-motifs 1 --length 8",
        "common peaks.bed --genome {} --length 6 --quorum 0.5 --sites",
        "words --motif GATA2_DEMO --top 2000 --genome {}",
    ],
)
def test_every_command_gives_the_bytes_of_the_fasta(files, cli, command):
    expected = cli(*command.replace("{}", "g.fa").split())
    assert expected.rows
    for name in "g.gidx", "packed.gidx":
        found = cli(*command.replace("{}", name).split())
        assert (found.status, found.out) == (0, expected.out)
        assert found.err.replace(name, "g.fa") == expected.err


def test_an_open_index_goes_wherever_its_path_does(files, demo):
    with index_genome("g.fa", "own.gidx") as genome:
        assert os.fspath(genome) == str(genome) == "own.gidx"
        for ask in (
            lambda text: demo.scanner(ratio=0.8).scan(text),
            lambda text: demo.variants("calls.vcf", text, pvalue=1e-3),
            lambda text: demo.enrich("peaks.bed", genome=text),
        ):
            assert list(ask(genome)) == list(ask(Path("g.fa"))) != []
        with pytest.raises(UsageError, match=r"would overwrite own\.gidx"):
            demo.scanner().write(genome, "own.gidx")


def engines_in(explanation):
    heading, *rows, _ = (
        line.split("  ") for line in explanation.splitlines() if not line.startswith("note:")
    )
    cells = ([cell.strip() for cell in row if cell] for row in [heading, *rows])
    place = next(cells).index("engine")
    return [row[place] for row in cells]


def test_the_planner_looks_up_what_is_rare_and_streams_the_rest(files, no_pvalues):
    rare, everywhere = random_weights(12, 1), np.zeros((11, 4, 4), np.int64)
    rare[0, 0, 0], everywhere[0, 0, 0] = rare.min(), -1
    scanner = index_of(motif_of("A", rare), motif_of("B", everywhere)).scanner(ratio=0.97)
    text = fasta_of({"made_up": random_dna(10_000) * 300})
    Path("long.fa").write_bytes(text)
    genome = index_genome("long.fa", "long.gidx")
    assert engines_in(scanner.explain(genome)) == ["lookup", "window"]
    assert "lookup ms" in scanner.explain(genome)
    assert (
        scanner.explain(Path("packed.gidx")) == scanner.explain(Path("g.fa")) == scanner.explain()
    )
    words = match_words([WORD, "NNNNNNNN"], genome, mismatches=1)
    assert engines_in(words.explain()) == ["lookup", "lanes"]
    assert engines_in(match_words(WORD, genome, mismatches=9).explain()) == ["lanes"]


def test_explain_tells_of_a_forced_lookup_and_of_words(files, cli):
    forced = cli(
        "scan", "--all", "--ratio=0.6", "--engine=lookup", "--explain", "g.gidx", "--summary=count"
    )
    assert engines_in(forced.err) == ["lookup"] * 6
    assert engines_in(cli("match", "--word", WORD, "--explain", "g.fa").err) == ["lanes"]


@pytest.mark.parametrize("text", ["g.fa", "packed.gidx", "--sequence=ACGT"])
def test_the_engine_lookup_needs_buckets(files, cli, text):
    cli("scan", "--all", "--engine=lookup", text).failed(
        2, "`dipwm-index index-genome`", "--packed-only"
    )


def test_regions_are_streamed_whatever_the_engine(files, cli):
    command = "scan", "--all", "--ratio=0.8", "--region=chr1:1-5,000", "g.gidx"
    forced = cli(*command, "--engine=lookup")
    assert forced.rows == cli(*command).rows != []
    assert "regions and several files are streamed" in forced.err


def test_without_a_compiler_the_file_is_streamed(files, cli, monkeypatch):
    command = "scan", "--motif=GATA2_DEMO", "--ratio=0.9", "g.gidx", "--explain"
    compiled = cli(*command)
    monkeypatch.setenv("DIPWM_INDEX_SIMD", "none")
    plain = cli(*command)
    assert (plain.rows, engines_in(plain.err)) == (compiled.rows, ["aho"])
    cli(*command, "--engine=lookup").failed(2, "needs the compiled part")


@pytest.mark.parametrize(
    ("length", "choice"),
    [(4, {"ratio": 0.5}), (7, {"top": 300}), (40, {"top": 50}), (5, {"ratio": 0.6, "limit": 9})],
)
def test_occurrences_count_both_strands_and_overlaps(indexed, monkeypatch, length, choice):
    monkeypatch.setattr(occurrences, "_WAITING", 10)
    monkeypatch.setattr("dipwm_index.scan.chunk_scanner.MAX_RESULT_BYTES", 9000)
    weights = random_weights(length, 3, "palindrome" if length == 4 else "real")
    best, index = brute.best_word(weights), index_of(motif_of("M", weights))
    records = {
        "a": random_dna(4000) + best.lower() * 2,
        "b": f"{'AT' * 9}N{brute.reverse_complement(best)}",
    }
    strands = [
        side
        for text in records.values()
        for side in (text.upper(), brute.reverse_complement(text.upper()))
    ]
    counts = Counter(side[n : n + length] for side in strands for n in range(len(side)))
    expected = [(word, score, counts[word]) for word, score in index.words("M", **choice)]
    assert sum(row[2] for row in expected) >= 3
    for genome in indexed(records):
        assert list(index.words("M", genome=genome, **choice)) == expected


def test_words_has_the_column_only_with_a_genome_and_a_limit_on_it(files, cli, monkeypatch):
    command = "words", "--motif=GATA2_DEMO", "--ratio=0.6", "--limit=1"
    assert list(cli(*command).rows[0]) == ["word", "score"]
    assert list(cli(*command, "--genome=g.gidx").rows[0]) == ["word", "score", "occurrences"]
    cli(*command, "--genome=g.fa", "-o", "g.fa", "--format=tsv").failed(2, "would overwrite")
    monkeypatch.setattr(occurrences, "MAX_OCCURRING", 10)
    cli(*command, "--genome=g.gidx").failed(2, "over 10 different words occur")


def test_lookups_give_the_hits_of_chromosome_20(human, data):
    genome = index_genome(data / "genome/20.fa.gz", "20.gidx")
    assert genome.path.stat().st_size <= 2.5 * genome.lengths["20"]
    looked_up = human.scanner(ratio=0.9, engine="lookup").scan(genome)
    assert len(looked_up) == 1_983_349
    streamed = human.scanner(ratio=0.9, engine="words").scan(data / "genome/20.fa.gz")
    for hits in looked_up, human.scanner(ratio=0.9).scan(genome):
        for column in "start", "score", "pvalue", "motif":
            assert (getattr(hits, column) == getattr(streamed, column)).all()


def test_a_motif_that_fits_a_repeat_is_streamed_though_chance_would_not_tell(
    no_pvalues, monkeypatch
):
    monkeypatch.setattr(planner, "_CLOSE", 1e9)
    weights = random_weights(24, 2)
    texts = random_dna(10_000) * 200, (brute.best_word(weights) + "ACGTAC") * 70_000
    scanner, engines = index_of(motif_of("M", weights)).scanner(ratio=0.97), []
    for text in texts:
        genome = index_genome(io.BytesIO(fasta_of({"made_up": text})), f"{len(text)}.gidx")
        engines += engines_in(scanner.explain(genome))
    assert engines == ["lookup", "window"]

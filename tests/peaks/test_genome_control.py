"""The control that is drawn from a genome."""

import gzip
import random
import re
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.examples import random_dna
from support.peaks import TATA, fasta, planted, random_peaks
from support.vcf import write_genome

from dipwm_index import SequenceFiles, discover_motifs
from dipwm_index.peaks.composition import Composition
from dipwm_index.peaks.duplicates import Copies
from dipwm_index.peaks.genome_control import draw_windows
from dipwm_index.peaks.samples import read_peaks_and_genome

RICH, POOR = (random_peaks(3000, 100, seed=n, gc=gc) for n, gc in enumerate((0.65, 0.35)))
#: Every tenth piece of the rich half is a peak, and has a site. The poor half has gaps.
PEAKS = planted(RICH[::10], TATA, 1)
GENOME = {
    "rich": "".join(PEAKS[n // 10] if n % 10 == 0 else text for n, text in enumerate(RICH)),
    "poor": "".join(text if n % 20 else text[:-1] + "N" for n, text in enumerate(POOR)),
}
BED = "".join(f"rich\t{1000 * n}\t{1000 * n + 100}\n" for n in range(300))


@pytest.fixture(autouse=True)
def _files(_own_folder):
    write_genome(GENOME)
    Path("p.bed").write_text(BED)
    fasta("p.fa", PEAKS)


def drawn(peaks, genome=None):
    with ExitStack() as stack:
        sample, source = read_peaks_and_genome(peaks, genome, stack)
        copies = Copies(sample.sequences)
        windows = draw_windows(source, sample, copies, np.random.default_rng(0), 2)
    return [s.decode() for s in sample.sequences], [s.decode() for s in windows.letters], windows


def gc(text):
    return (text.count("C") + text.count("G")) / len(text)


@given(st.lists(st.text("ACGTUNacgtR", min_size=1, max_size=150), min_size=1, max_size=5))
def test_gc_and_cpg_are_counted_among_the_known_bases(texts):
    held = Composition.of([text.encode() for text in texts])
    for row, text in enumerate(map(str.upper, texts)):
        known = len(re.findall("[ACGTU]", text))
        assert held.known[row] == known
        assert held.gc[row] * known == pytest.approx(gc(text) * len(text))
        assert held.cpg[row] * known == pytest.approx(text.count("CG"))


@pytest.mark.parametrize("mixed", [False, True])
def test_windows_are_as_long_as_the_peaks_like_them_and_clear_of_them(mixed):
    rng = random.Random(0)
    places = [(name, 1000 * n + 30) for n in range(150) for name in GENOME][: 300 - 150 * mixed]
    places = [
        (name, start, start + (rng.randrange(40, 200) if mixed else 60)) for name, start in places
    ]
    Path("p.bed").write_text("".join(f"{n}\t{start}\t{end}\n" for n, start, end in places))
    peaks, windows, found = drawn(SequenceFiles("p.bed", genome="g.fa"))
    assert found.kept.all()
    assert found.close.mean() > 0.9
    pairs = [(p, w) for p, w, close in zip(peaks, windows, found.close, strict=True) if close]
    for count in (gc, lambda text: text.count("CG") / len(text)):
        differences = np.array([count(window) - count(peak) for peak, window in pairs])
        assert abs(differences.mean()) < 0.004
        assert differences.std() < 0.02
    taken = list(places)
    for peak, window in pairs:
        assert [m.start() for m in re.finditer("N", window)] == [
            m.start() for m in re.finditer("N", peak)
        ]
        assert len(window) == len(peak)
        pattern = window.replace("N", "[ACGT]")
        ((name, match),) = [(n, m) for n in GENOME if (m := re.search(pattern, GENOME[n]))]
        assert not any(n == name and a < match.end() and match.start() < b for n, a, b in taken)
        taken.append((name, *match.span()))


def test_the_windows_for_sequences_copy_none_of_them():
    _, windows, found = drawn(Path("p.fa"), "g.fa")
    assert found.close.mean() > 0.95
    assert not any(window[30:70] in peak for window in filter(None, windows) for peak in PEAKS)


def test_with_skip_masked_no_window_has_lower_case():
    rich = "".join(
        t.lower() if n % 10 > 4 else t for n, t in enumerate(re.findall(".{100}", GENOME["rich"]))
    )
    write_genome({"rich": rich})
    _, windows, _ = drawn(SequenceFiles("p.bed", genome="g.fa", skip_masked=True))
    assert all(window in rich for window in windows)
    assert sum(map(bool, windows)) == 300


def test_records_with_peaks_are_drawn_from_first():
    write_genome({"decoy": random_dna(300_000, 1), "1": (own := random_dna(900_000, 2))})
    Path("p.bed").write_text("".join(f"1\t{900 * n}\t{900 * n + 100}\n" for n in range(200)))
    _, windows, _ = drawn(SequenceFiles("p.bed", genome="g.fa"))
    assert sum(window in own for window in windows) >= 195


@pytest.mark.parametrize("command", ["enrich", "discover"])
def test_every_way_to_name_regions_and_their_genome_gives_the_same(demo, cli, command):
    right = cli(command, "g.fa", "--regions", "p.bed", "--width", 100)
    assert right.rows[0].get("nearest", right.rows[0]["motif"]) == "TATA_DEMO"
    assert "shuffles" not in right.err
    Path("g.fa.gz").write_bytes(gzip.compress(Path("g.fa").read_bytes()))
    for arguments, stdin in [
        ("p.bed --genome g.fa --threads 1", b""),
        ("p.bed --genome g.fa.gz --threads 3", b""),
        ("--genome g.fa --regions p.bed", b""),
        ("g.fa --genome g.fa --regions p.bed", b""),
        ("- --genome g.fa", gzip.compress(BED.encode())),
        ("p.bed --genome -", Path("g.fa").read_bytes()),
    ]:
        assert cli(command, *arguments.split(), "--width", 100, stdin=stdin).out == right.out


def test_another_seed_draws_other_windows(demo):
    first, other = (list(demo.enrich("p.bed", genome="g.fa", seed=seed)) for seed in (0, 1))
    assert first != other


def test_python_takes_the_genome_beside_a_path_or_sequences(demo, cli):
    for peaks, name in ("p.bed", "p.bed"), (PEAKS, "p.fa"), ("p.fa", "p.fa"):
        rows = cli("enrich", name, "--genome", "g.fa").rows
        found = demo.enrich(peaks, genome="g.fa")
        assert [f"{row.auroc:.4f}" for row in found] == [row["auroc"] for row in rows]
        assert found[0].peaks_with_site == 300 > 10 * found[0].controls_with_site
    assert "TATA" in discover_motifs(PEAKS, genome="g.fa", max_motifs=1)[0].consensus


def test_a_genome_in_several_files_is_one_genome(demo):
    files = [write_genome({name: text}, f"{name}.fa") for name, text in GENOME.items()]
    apart = demo.enrich(SequenceFiles(*files, regions="p.bed"))
    assert list(apart) == list(demo.enrich("p.bed", genome="g.fa"))


@pytest.mark.parametrize("command", ["enrich", "discover"])
def test_shuffles_are_told_of_unless_they_are_asked_for(demo, cli, command):
    asked = cli(command, "p.bed", "--genome", "g.fa", "--shuffles")
    assert "beats its shuffles" not in asked.err
    write_genome({"rich": GENOME["rich"][:3000]}, "small.fa")
    write_genome({"x": "ACGT"}, "tiny.fa")
    write_genome({"x": POOR[0] * 9000}, "unlike.fa")
    for genome in [], *(["--genome", f"{name}.fa"] for name in ("small", "tiny", "unlike")):
        outcome = cli(command, "p.fa", *genome)
        assert outcome.out == asked.out
        assert re.search("any genomic DNA beats its shuffles.*--genome", outcome.err)


def test_peaks_that_the_genome_has_nothing_like_are_left_out(demo, cli):
    outcome = cli(
        "enrich", fasta("p.fa", PEAKS + random_peaks(100, 100, gc=0.99)), "--genome", "g.fa"
    )
    assert re.search(r"10\d of 400 sequences have no window of like GC and CpG", outcome.err)


def test_a_control_may_be_regions_on_the_genome_too(demo, cli):
    Path("c.bed").write_text(
        "".join(f"rich\t{1000 * n + 500}\t{1000 * n + 600}\n" for n in range(300))
    )
    right = cli("enrich", "g.fa", "--regions", "p.bed", "--control-regions", "c.bed", "--width", 90)
    for option in "--control", "--control-regions":
        assert cli("enrich", "p.bed", "--genome", "g.fa", option, "c.bed", "--width", 90) == right
    flanks = cli("enrich", "p.bed", "--genome", "g.fa", "--flanks")
    assert flanks == cli("enrich", "g.fa", "--regions", "p.bed", "--flanks")
    assert flanks.rows != right.rows


def test_the_page_shows_how_well_the_control_matches(demo, cli):
    assert (
        cli("enrich", "p.fa", "--control", fasta("c.fa", RICH[1::10]), "--report", "p.html").status
        == 0
    )
    text = re.sub("<[^>]+>", "", Path("p.html").read_text())
    means = (np.mean(list(map(gc, side))) for side in (PEAKS, RICH[1::10]))
    assert (
        "GC content: on average {:.1%} in the peaks, {:.1%} in the control".format(*means) in text
    )
    assert "Length: on average 100 bp in the peaks, 100 bp in the control" in text


@pytest.mark.parametrize(
    ("arguments", "status", "phrase"),
    [
        ("", 2, "no file given"),
        ("p.bed", 1, "regions need a genome, so pass --genome FILE"),
        ("p.bed --genome absent.fa", 1, "cannot read absent.fa"),
        ("p.fa --genome p.bed", 1, "p.bed, line 1: expected FASTA"),
        ("p.bed --genome g.fa --regions p.bed", 2, "p.bed holds regions, and p.bed regions too"),
        ("p.bed --genome g.fa --shuffles --flanks", 2, "one of them"),
        ("p.bed --genome g.fa --shuffles --control p.fa", 2, "one of them"),
        ("- --genome -", 2, "only once"),
        ("p.fa --genome g.fa -o g.fa", 2, "would overwrite"),
        ("p.fa --genome g.fa --report g.fa", 2, "would overwrite"),
        ("p.bed --genome g.fa -o p.bed", 2, "would overwrite"),
    ],
)
def test_a_bad_request_is_named(demo, cli, arguments, status, phrase):
    cli("enrich", *arguments.split()).failed(status, phrase)

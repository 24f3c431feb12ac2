"""The scanner as a program uses it."""

import io
import shutil
from itertools import islice
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from support.examples import random_dna
from support.platforms import WINDOWS

from dipwm_index import Hit, SequenceFiles, UsageError
from dipwm_index.demo import DEMO_SEQUENCE
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.scan import chunk_scanner


def test_every_planted_site_is_found(demo):
    found = {
        (h.sequence, h.motif, str(h.start), h.strand) for h in demo.scanner().scan(DEMO_SEQUENCE)
    }
    headers = [
        line[1:].split() for line in DEMO_SEQUENCE.read_text().splitlines() if line[0] == ">"
    ]
    planted = {(name, *site.split(":")) for name, _, *sites in headers for site in sites}
    assert len(planted) == 18
    assert planted <= found


def test_hits_are_columns_rows_and_a_data_frame(demo):
    scanner = demo.scanner(["TATA_DEMO", "AP1_DEMO"])
    demo.close()
    text = "NNGTATAAAAGGC"
    for hits in (scanner.scan(text), scanner.scan(text.encode()), scanner.scan({"sequence": text})):
        (hit,) = hits
        assert hit[:4] + hit[5::2] == ("sequence", 2, 13, "TATA_DEMO", "+", "GTATAAAAGGC")
        assert all(isinstance(getattr(hits, name), np.ndarray) for name in Hit._fields)
        assert hits.to_pandas().to_dict("records") == [hit._asdict()]
    for nothing in ("", "ACGT", {}):
        assert scanner.scan(nothing).to_pandas().shape == (0, 8)
    with pytest.raises(UsageError, match="is closed"):
        demo.scanner()


def test_a_summary_is_an_array_with_labels(demo):
    summary = demo.scanner("TATA_DEMO,AP1_DEMO").summary({"a": "GTATAAAAGGC" * 2, "b": b""})
    assert np.asarray(summary).tolist() == [[0, 2], [0, 0]]
    assert summary.to_pandas().loc["a", "TATA_DEMO"] == 2


def test_files_follow_one_another_in_batches(demo, set_chunks):
    set_chunks(1000)
    scanner = demo.scanner()
    batches = list(scanner.scan_file(SequenceFiles(DEMO_SEQUENCE, str(DEMO_SEQUENCE))))
    assert len(batches) > 10
    assert [hit for batch in batches for hit in batch] == 2 * list(scanner.scan(DEMO_SEQUENCE))


@pytest.mark.parametrize("threads", [1, 2])
def test_an_endless_record_is_read_only_as_far_as_needed(demo, threads):
    class Endless(io.RawIOBase):
        letters, given = random_dna(1 << 12).encode() + b"GTATAAAAGGC", 0

        def read(self, size):
            self.given += size
            assert self.given < 1 << 26
            return (self.letters * 300)[:size]

    batches = demo.scanner(threads=threads).scan_file(Endless())
    assert all(len(batch) > 100 for batch in islice(batches, 3))


def test_output_never_replaces_an_input_or_the_index(demo, cli):
    shutil.copy(DEMO_SEQUENCE, "s.fa")
    shutil.copy(DEMO_SEQUENCE.with_name("motifs.dpwm"), "m.dpwm")
    (Path("link").hardlink_to if WINDOWS else Path("link").symlink_to)("s.fa")
    Path("r.bed").write_text("made_up_1\t0\t9\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for name in ("s.fa", "link", "r.bed", "index.sqlite"):
        cli("scan", "--all", "s.fa", "--regions", "r.bed", "-o", name).failed(2, "would overwrite")
    for name in ("m.dpwm", "index.sqlite"):
        cli("scan", "--matrix", "m.dpwm", "s.fa", "-o", name).failed(2, "would overwrite")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_auto_gives_few_motifs_to_window_and_many_to_words(human):
    assert " window " in human.scanner("GATA2").explain()
    assert human.scanner().explain().count(" words ") > 290
    loose = human.scanner(pvalue=1e-3).explain()
    assert min(loose.count(" words "), loose.count(" window ")) > 10


@pytest.mark.parametrize("best", [False, True])
@pytest.mark.parametrize(
    ("letters", "prefilter"), [(1_000, "prefilter_windows"), (50_000, "prefilter_words")]
)
def test_auto_spares_a_short_text_the_automaton(human, monkeypatch, best, letters, prefilter):
    text, motifs = random_dna(letters), human.motifs[::3]
    expected = list(human.scanner(motifs, ratio=0.9, engine="window", best=best).scan(text))
    spy = Mock(wraps=(kernels := chosen_kernels()), instruction_set=kernels.instruction_set)
    monkeypatch.setattr(chunk_scanner, "chosen_kernels", lambda: spy)
    assert list(human.scanner(motifs, ratio=0.9, best=best).scan(text)) == expected != []
    assert {name for name, *_ in spy.method_calls if name.startswith("prefilter_")} == {prefilter}

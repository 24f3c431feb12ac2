import bz2
import gzip
import io
import lzma
import struct
import textwrap
from pathlib import Path

import pytest
import zstandard
from Bio.bgzf import BgzfWriter
from hypothesis import given
from hypothesis import strategies as st
from support.damage import damaged
from support.emulation import EACH_VECTOR_SET
from support.examples import random_dna

from dipwm_index import DataError, SequenceFiles
from dipwm_index.formats import streams
from dipwm_index.formats.sequences import fasta
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.formats.sequences.opening import ReadingHelp
from dipwm_index.stream.executor import mapper

RECORDS = [("one", random_dna(130) + "NNRY" + "acgu"), ("empty", ""), ("two", random_dna(61, 1))]
CLEAN = "".join(
    f">{name}\n" + "".join(f"{line}\n" for line in textwrap.wrap(text, 60))
    for name, text in RECORDS
)
FASTQ = "".join(f"@{name} x\n{text}\n+\n{'@' * len(text)}\n" for name, text in RECORDS)
NUMBERED = "".join(
    f">{name}\n"
    + "".join(
        f"{n:>9} {text[n : n + 10]} {text[n + 10 : n + 20]}\n" for n in range(0, len(text), 20)
    )
    for name, text in RECORDS
)
FORMS = {
    "clean": CLEAN,
    "descriptions": CLEAN.replace(">one", "> one of > two"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n"),
    "comments": "# made up\n" + CLEAN.replace(">two\n", ";next\n>two\n; note\n"),
    "title": "Sequences of the lab, 2024\n" + CLEAN,
    "spaces and numbering": NUMBERED,
    "no final newline": CLEAN[:-1],
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Latin-1": CLEAN.replace(">one", ">one prot\xe9g\xe9").encode("latin-1"),
    "FASTQ": FASTQ,
    "FASTQ with CRLF": FASTQ.replace("\n", "\r\n"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip members": gzip.compress(CLEAN[:50].encode()) + gzip.compress(CLEAN[50:].encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": zstandard.compress(CLEAN.encode()),
}
PROTEIN = "MKVLWAALLVTFLAGCQAKVEQAVETEPEPELRQQTEWQSGQRWELALGRFWDYLRWVQT\n"
#: One record, "s", of ACGTnnacgt, with a run of N and a run of lower case.
TWOBIT = struct.pack("<4IB1sI", 0x1A412743, 0, 1, 0, 1, b"s", 22) + struct.pack(
    "<8I3B", 10, 1, 4, 2, 1, 4, 6, 0, 0b10011100, 0b00001001, 0b11000000
)


def read(content, threads=1, **options):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    records = []
    for name, letters in to_pieces(
        read_files(SequenceFiles(file, **options), help=ReadingHelp(*[mapper(threads)] * 2))
    ):
        if name is not None:
            records.append([name.decode(), ""])
        if letters:
            records[-1][1] += letters.decode()
    return list(map(tuple, records))


@pytest.mark.sanitize
@pytest.mark.parametrize("block", [66, 101, 1 << 20])
@pytest.mark.parametrize("form", FORMS)
def test_every_way_to_save_a_file_gives_the_same_records(form, block, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_BYTES", block)
    assert read(FORMS[form]) == RECORDS


LINES = st.one_of(
    st.builds(random_dna, st.sampled_from([0, 1, 15, 16, 31, 32, 33, 60, 60, 64, 65, 200])),
    st.sampled_from(
        [">a", ">b|1 x > y", "> c", ">", ">\xe9", "acgunN", "ACRY", "AC GT", ";x", "A!"]
    ),
)


@pytest.mark.parametrize("name", EACH_VECTOR_SET)
def test_the_quick_way_to_read_fasta_gives_what_the_careful_one_does(force_kernels, name):
    def outcome(text):
        try:
            return read(text)
        except DataError as error:
            return str(error)

    @given(st.lists(LINES, max_size=12), st.sampled_from([66, 101, 10_000]))
    def check(lines, block):
        text = "\n".join([">s", "ACGT", *lines])
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(streams, "BLOCK_BYTES", block)
            patch.setattr(fasta, "_MAX_TIDY", 3)
            quick = outcome(text)
            patch.setattr(fasta, "parse_tidy", lambda *_: None)
            assert quick == outcome(text)

    force_kernels(name, everything=True)
    check()


def test_tidy_fasta_needs_no_careful_reading(monkeypatch):
    monkeypatch.delattr(fasta, "_parse")
    assert read(">a b\nACGT\nNu\n\n>c\n") == [("a", "ACGTNu"), ("c", "")]


def test_a_bare_sequence_gets_a_name():
    assert read("ACGT\nacgt") == [("sequence", "ACGTacgt")]


def test_2bit_has_its_runs_of_n_and_of_lower_case():
    assert read(TWOBIT) == [("s", "ACGTnnacgt")]


@pytest.mark.parametrize("start", range(10))
def test_a_part_of_2bit_has_its_part_of_the_runs(start):
    for end in range(start + 1, 11):
        assert read(TWOBIT, region=f"s:{start + 1}-{end}") == [("s", "ACGTnnacgt"[start:end])]


def test_masked_letters_can_be_left_out():
    assert read(">a\nACgtAC", skip_masked=True) == [("a", "ACNNAC")]


def test_a_line_longer_than_any_block_is_read_whole():
    text = random_dna(1000) * 3500
    assert read(f">a\n{text}\n>b\nAC") == [("a", text), ("b", "AC")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f">p\n{PROTEIN}", "line 2.*protein"),
        (PROTEIN, "line 1.*protein"),
        (CLEAN + f">p\n{PROTEIN}", "line 10.*protein"),
        ("<html><body>404", "HTML"),
        (bytes(range(256)) * 4, "binary"),
        (b"PK\x03\x04....", "ZIP"),
        ("", "holds no sequence"),
        (">M\n0.5 -1.25 0.25 1.0\n", "from_matrix"),
        (">a\nACGT\nAC$T\n", r"line 3: '\$' does not belong"),
        (">a\nACGT>b\nACGT\n", "line 2.*new line"),
        ("LOCUS       X\nORIGIN\n", "GenBank"),
        (FASTQ[:-20], "line 9.*cut off"),
        (TWOBIT[:-1], "cut off"),
        *((FORMS[kind][:-12], "cut off") for kind in ("gzip", "bzip2", "xz", "zstd")),
        (FORMS["gzip"][:-8] + bytes(8), "damaged"),
        (f">{'x' * 1001}\nACGT\n", "name is over 1,000"),
        (f">x {'y' * (3 << 20)}\nACGT\n", "header is over"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_no_dna_gets_an_error_that_names_the_cause(content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_an_error_far_into_a_file_has_the_right_line():
    with pytest.raises(DataError, match="line 50002: '!'"):
        read(">a\n" + f"{random_dna(60)}\n" * 50_000 + "AC!T\n")


def bgzipped(text):
    with BgzfWriter("s.fa.gz", "wb") as file:
        file.write(text.encode())
    return Path("s.fa.gz").read_bytes()


@pytest.mark.parametrize("threads", [1, 3])
def test_bgzip_gives_its_content_with_any_gzip_after_it_or_is_refused(threads, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 100_000)
    content = bgzipped(f">s\n{(letters := random_dna(500_000))}\n")
    assert read(content + content, threads) == [("s", letters)] * 2
    assert read(content + FORMS["gzip"], threads) == [("s", letters), *RECORDS]
    for place in (30, len(content) // 2, len(content) - 33):
        changed = content[:place] + bytes([content[place] ^ 4]) + content[place + 1 :]
        with pytest.raises(DataError, match="damaged"):
            read(changed, threads)


@pytest.mark.parametrize("threads", [1, 3])
def test_bgzip_cut_between_two_blocks_is_noticed_and_cut_inside_one_is_refused(caplog, threads):
    content = bgzipped(f">s\n{random_dna(100_000)}")
    whole, first_block = read(content, threads), int.from_bytes(content[16:18], "little") + 1
    assert not caplog.text
    assert read(content[:-28], threads) == whole
    assert "lacks the end block of bgzip; if it may have been cut off" in caplog.text
    for end in (first_block - 1, first_block + 1, first_block + 10, first_block + 18, -29, -1):
        with pytest.raises(DataError, match=r"cut off|damaged"):
            read(content[:end], threads)


def test_a_missing_file_is_named_before_anything_is_read():
    Path("a.fa").write_text(CLEAN)
    with pytest.raises(DataError, match=r"b\.fa: no such file"):
        SequenceFiles("a.fa", "b.fa")


SEEDS = [
    CLEAN.encode(),
    FASTQ.encode(),
    TWOBIT,
    *(FORMS[f] for f in ("gzip", "xz", "zstd", "UTF-16")),
]


@given(st.lists(damaged(SEEDS), min_size=10, max_size=10), st.booleans())
def test_a_broken_sequence_file_gives_records_or_our_error(contents, header_coordinates):
    for content in contents:
        try:
            records = read(content, header_coordinates=header_coordinates)
        except DataError as error:
            assert "the input" in str(error)  # noqa: PT017
        else:
            assert all(name.split() == [name] for name, _ in records)

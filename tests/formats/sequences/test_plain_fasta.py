"""A plain file is read in ranges, which must give what a stream of its bytes does."""

import io
import mmap
from pathlib import Path
from uuid import uuid4

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.examples import random_dna

from dipwm_index import DataError, SequenceFiles
from dipwm_index.formats.sequences import fasta, plain_fasta
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.formats.sequences.opening import ReadingHelp
from dipwm_index.formats.streams import NamedText
from dipwm_index.stream.executor import mapper

LINES = st.one_of(
    st.builds(random_dna, st.sampled_from([0, 1, 15, 60, 60, 60, 64, 65, 200])),
    st.sampled_from([">a", ">b x > y", "> c", ">\xe9", "acgunN", "ACRY", "AC GT", ";x", "A!"]),
)
ENDS = st.sampled_from(["\n", "\n", "\n", "\n", "\r\n", "\r"])


def outcome(source, **help):
    records = []
    try:
        for name, letters in to_pieces(read_files(SequenceFiles(source), help=ReadingHelp(**help))):
            records += [] if name is None else [[name, b""]]
            if letters:
                records[-1][1] += letters
    except DataError as error:
        return str(error)
    return records


@pytest.fixture(autouse=True)
def _short_head(monkeypatch):
    monkeypatch.setattr(plain_fasta, "_HEAD_BYTES", 20)
    monkeypatch.setattr(plain_fasta, "_LONGEST_LINE", 100)


@pytest.mark.sanitize
@given(st.lists(st.tuples(LINES, ENDS), max_size=14), st.sampled_from([1, 50, 130]), st.booleans())
def test_ranges_give_the_records_and_the_errors_of_a_stream(lines, size, threads):
    text = f">s\n{random_dna(30)}\n{''.join(map(''.join, lines))}".encode()[:-1]
    # After an error a thread may still map the last file, which Windows then lets nobody write.
    Path(name := f"{uuid4()}.fa").write_bytes(text)
    found = outcome(name, range_bytes=size, parse=mapper(1 + threads))
    assert found == outcome(NamedText(name, text))


def test_only_an_untidy_range_is_read_carefully(monkeypatch):
    lines = [random_dna(60, seed) for seed in range(200)]
    lines[100] = "ACRYGT"
    Path("g.fa").write_text("\n".join([">s", *lines, ""]))
    careful, parse = [], fasta._parse  # noqa: SLF001
    monkeypatch.setattr(fasta, "_parse", lambda text: careful.append(text) or parse(text))
    assert outcome("g.fa", range_bytes=600) == [[b"s", "".join(lines).encode()]]
    assert [len(text) < 700 for text in careful] == [True]


def test_a_file_that_cannot_be_mapped_is_read(monkeypatch):
    def refuse(*_, **__):
        raise OSError("no such device")

    Path("g.fa").write_bytes(text := b">s\n" + b"ACGTTGCA\n" * 100)
    monkeypatch.setattr(mmap, "mmap", refuse)
    assert outcome("g.fa", range_bytes=50) == outcome(io.BytesIO(text))

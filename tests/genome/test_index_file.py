"""The file of a genome's index: its format, how it is written, and what damage does."""

import gzip
import io
import os
import shutil
import signal
import struct
import subprocess
import zlib
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import finish, run, start, wait_until
from support.examples import index_of, motif_of, random_dna, random_weights
from support.genomes import LAYOUTS, fasta_of, output_of, records_with
from support.platforms import file_size_limit, needs_posix, open_terminal, send_signal

from dipwm_index import DataError, GenomeIndex, SequenceFiles, UsageError, index_genome, match_words
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.genome import buckets, indexing, packing

FORMATS = Path(__file__).with_name("formats")
MADE_UP, KEPT = FORMATS / "made_up.fa", FORMATS / "made_up_1.gidx"
MOTIFS = index_of(*(motif_of(f"M{n}", random_weights(n, n)) for n in (6, 9)))


def records_of(source, **options):
    records = []
    for name, letters in to_pieces(read_files(SequenceFiles(source, **options))):
        records += [[name, b""]] * (name is not None)
        if letters:
            records[-1][1] += letters
    return records


def sections_of(content):
    """As docs/genome-format.md has it."""
    sections, start = [], 512
    for size in struct.unpack_from("<6Q", content, 40):
        sections.append((start, size))
        start += size + -size % 512
    return sections


def signed(content):
    """With checksums that fit, so that they cannot be what refuses it."""
    content = bytearray(content)
    for number, (first, size) in enumerate(sections_of(content)):
        checksum = zlib.crc32(content[first : first + size + -size % 512])
        struct.pack_into("<I", content, 88 + 4 * number, checksum)
    struct.pack_into("<I", content, 508, zlib.crc32(content[:508]))
    return bytes(content)


@pytest.mark.sanitize
@given(records_with(["acgtNNnnRy"]), LAYOUTS)
def test_the_letters_come_back_and_the_file_is_the_same_without_a_compiler(
    indexed, records, layout
):
    fasta, genome = indexed(records, **layout)
    expected = [[name, letters.replace(b"U", b"T")] for name, letters in records_of(fasta)]
    assert records_of(genome) == expected
    assert genome.lengths == {name: len(text) for name, text in records.items()}
    compiled = genome.path.read_bytes()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DIPWM_INDEX_SIMD", "none")
        assert index_genome(fasta, "plain.gidx").path.read_bytes() == compiled
        assert records_of(genome) == expected


def test_the_file_is_as_the_manual_says():
    text = random_dna(700)
    content = index_genome(
        io.BytesIO(fasta_of({"a": text, "b": "ACnn"})), "g.gidx"
    ).path.read_bytes()
    assert struct.unpack_from("<16sIIQQ", content) == (
        b"\x89dipwm genome\r\n\0",
        1,
        4,
        706,
        1 << 30,
    )
    assert signed(content) == content
    packed, names, starts, others, lower, shard = (
        content[a : a + n] for a, n in sections_of(content)
    )
    letters = "".join("ACGT"[byte >> shift & 3] for byte in packed for shift in (6, 4, 2, 0))
    assert letters[4 * 32 + 1 :].startswith(text)
    assert (names, struct.unpack("<3q", starts)) == (b"a\nb\n", (1, 702, 707))
    assert list(struct.iter_unpack("<qII", others)) == [(0, 1, 62), (701, 1, 62), (704, 2, 78)]
    assert list(struct.iter_unpack("<qII", lower)) == [(704, 2, 32)]
    firsts, blocks = struct.unpack_from("<257I", shard), shard[1536:]
    expected = sorted((packed[28 + place], place) for place in range(4 + 177))
    for entry, (key, place) in enumerate(expected):
        block, lane = blocks[entry // 64 * 512 :], entry % 64
        assert firsts[key] <= entry < firsts[key + 1]
        assert struct.unpack_from("<I", block, 256 + 4 * lane) == (place,)
        assert (
            block[lane:256:64] == packed[26 + place : 28 + place] + packed[29 + place : 31 + place]
        )


@pytest.mark.parametrize("path", sorted(FORMATS.glob("*.gidx")), ids=lambda path: path.name)
def test_an_index_of_every_format_opens_whole(path):
    with GenomeIndex.open(path) as genome:
        genome.verify()
        assert records_of(genome) == records_of(MADE_UP)
        found = list(MOTIFS.scanner(ratio=0.8, engine="lookup").scan(genome))
    assert found == list(MOTIFS.scanner(ratio=0.8, engine="naive").scan(MADE_UP)) != []


def test_any_form_of_a_genome_gives_the_same_file(data):
    Path("g.gz").write_bytes(gzip.compress(MADE_UP.read_bytes().replace(b"\n", b"\r\n")))
    for source in MADE_UP, "g.gz", KEPT:
        assert index_genome(source, "g.gidx").path.read_bytes() == KEPT.read_bytes()
    twobit = next(data.glob("formats/*.2bit"))
    assert records_of(index_genome(twobit, "g.gidx")) == records_of(twobit)


@pytest.mark.parametrize("length", [200_000, 3_000_000])
def test_it_takes_at_most_two_and_a_half_bytes_a_letter(length):
    letters = np.frombuffer(b"ACGT", np.uint8)[np.random.default_rng(0).integers(4, size=length)]
    letters[np.arange(length) % 600 < 300] |= 32
    Path("g.fa").write_bytes(b">g\n" + letters.tobytes())
    assert index_genome("g.fa", "g.gidx").path.stat().st_size <= 2.5 * length
    assert index_genome("g.fa", "g.gidx", packed_only=True).path.stat().st_size <= 0.3 * length


def test_threads_and_passes_change_no_byte(monkeypatch):
    monkeypatch.setattr(buckets, "PASS_BLOCKS", 1)
    assert index_genome(MADE_UP, "g.gidx", threads=4).path.read_bytes() == KEPT.read_bytes()


def test_verify_finds_any_changed_byte():
    content, path = KEPT.read_bytes(), Path(shutil.copy(KEPT, "g.gidx"))
    with path.open("r+b", buffering=0) as file:
        for place, byte in enumerate(content):
            file.seek(place)
            file.write(bytes([byte ^ 1 << place % 8]))
            with pytest.raises(DataError, match=r"g\.gidx.* damaged"):
                GenomeIndex.open(path).verify()
            file.seek(place)
            file.write(bytes([byte]))
    GenomeIndex.open(path).verify()


@pytest.mark.parametrize("command", ["verify", "scan --all", "match --word ACGT"])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: content[:10], "is cut off, at 10 of at least 512 bytes; copy it again"),
        (lambda content: content[:-1], "is cut off"),
        (lambda content: content + b"\n", "other bytes follow it"),
        (
            lambda content: signed(content[:16] + b"\2" + content[17:]),
            "format 2, from a newer release",
        ),
        (lambda content: content.replace(b"first", b"First"), 'the section "names" has changed'),
    ],
    ids=["head", "tail", "longer", "newer", "renamed"],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(demo, cli, command, change, cause):
    Path("g.gidx").write_bytes(change(KEPT.read_bytes()))
    cli(*command.split(), "g.gidx").failed(1, "g.gidx", cause)


@st.composite
def forgeries(draw):
    content = bytearray(KEPT.read_bytes())
    parts = [(20, 68), *sections_of(content), (sections_of(content)[-1][0], 1028)]
    for first, size in draw(st.lists(st.sampled_from(parts), min_size=1, max_size=2)):
        for _ in range(draw(st.integers(1, 12 if size > 500 else 1))):
            place = first + draw(st.integers(0, (size - 1) // 4)) * 4
            number = draw(
                st.sampled_from([0, 1, 2**31 - 1, 2**31, 2**32 - 1]) | st.integers(0, 3000)
            )
            struct.pack_into("<I", content, place, number)
    return signed(content)


@pytest.mark.sanitize
@pytest.mark.parametrize("kernels", ["portable", "none"])
@given(st.lists(forgeries(), min_size=4, max_size=4))
def test_no_offset_is_trusted_even_if_the_checksums_fit(
    force_choice, force_kernels, kernels, contents
):
    force_choice("all")
    force_kernels(kernels)
    scanner, path = MOTIFS.scanner(ratio=0.7), Path("g.gidx")
    questions = [
        lambda: scanner.scan(path),
        lambda: scanner.summary(SequenceFiles(path, skip_masked=True)),
        lambda: scanner.scan(SequenceFiles(path, region="first:5-900")),
        lambda: output_of(match_words("GATTACA" * 5, path, mismatches=16).write),
    ]
    for content in contents:
        path.unlink(missing_ok=True)
        path.write_bytes(content)
        for question in questions:
            with suppress(DataError):
                question()


@pytest.mark.parametrize(
    ("section", "offset", "cause"),
    [(2, 8, "records do not"), (4, 16, "runs of letters"), (5, 400, "buckets are out of order")],
)
def test_an_offset_that_is_out_of_order_is_told(section, offset, cause):
    content = bytearray(KEPT.read_bytes())
    struct.pack_into(
        "<I", content, sections_of(content)[section][0] + offset, 2**31 * (section != 4)
    )
    Path("g.gidx").write_bytes(signed(content))
    with pytest.raises(DataError, match=cause):
        MOTIFS.scanner(ratio=0, engine="lookup" if section == 5 else "naive").scan(
            SequenceFiles("g.gidx", skip_masked=True)
        )


def test_a_pipe_or_a_compressed_index_is_read_through_a_copy():
    for content in KEPT.read_bytes(), gzip.compress(KEPT.read_bytes()):
        assert records_of(io.BytesIO(content)) == records_of(MADE_UP)


@needs_posix
def test_an_open_index_outlives_its_file_but_not_its_closing():
    with index_genome(MADE_UP, "g.gidx") as genome:
        index_genome(io.BytesIO(b">other\nACGT\n"), "g.gidx")
        assert records_of(genome) == records_of(MADE_UP)
        Path("g.gidx").unlink()
        assert records_of(genome) == records_of(MADE_UP)
    with pytest.raises(UsageError, match="has been closed"):
        records_of(genome)


@pytest.mark.parametrize(
    ("content", "arguments", "status", "problem"),
    [
        (">a\nAC\n>a\nGT\n", "-o g.gidx", 1, 'g.fa: two records are named "a"'),
        (">a\nAC\nA!\n", "-o g.gidx", 1, "g.fa, line 3"),
        ("", "-o g.gidx", 1, "holds no sequence"),
        (">a\nAC\n", "-o g.fa", 2, "would overwrite g.fa"),
        (">a\nAC\n", "-o -", 2, "name a file"),
        (">a\nAC\n", f"-o {os.devnull}", 2, "name a file"),
        (">a\nAC\n", "-o g.gidx.gz", 2, "end it in .gidx"),
        (">a\nAC\n", "-o g.2bit", 2, "end it in .gidx"),
        (">a\nAC\n", "-o absent/g.gidx", 1, "check the folder"),
        (">a\nAC\n", "", 2, "--output"),
    ],
)
def test_what_cannot_be_indexed_leaves_the_old_file(cli, content, arguments, status, problem):
    Path("g.fa").write_text(content)
    Path("g.gidx").write_text("old")
    cli("index-genome", "g.fa", *arguments.split()).failed(status, problem)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "g.fa": content,
        "g.gidx": "old",
    }


@pytest.mark.parametrize(("limit", "what"), [("MAX_LENGTH", "bases"), ("MAX_RECORDS", "records")])
def test_a_genome_past_a_limit_is_refused(cli, monkeypatch, limit, what):
    monkeypatch.setattr(packing, limit, 2)
    cli("index-genome", MADE_UP, "-o", "g.gidx").failed(1, f"over the limit of 2 {what}")


def test_too_little_disk_is_foreseen(cli, monkeypatch):
    content = fasta_of({"a": random_dna(100_000)})
    Path("g.fa").write_bytes(content + b"!")  # which only reading it would show
    Path("g.gz").write_bytes(gzip.compress(content + b"!"))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=1e9, free=150_000))
    for source in "g.fa", "g.gz":
        cli("index-genome", source, "-o", "g.gidx").failed(1, "MB free", "--packed-only")
    # The size of a pipe is known only once its text is packed.
    monkeypatch.setattr(indexing, "shard_parts", None)
    cli("index-genome", "-", "-o", "g.gidx", stdin=content).failed(1, "MB free")
    assert not list(Path().glob("*gidx*"))
    assert cli("index-genome", "-", "-o", "g.gidx", "--packed-only", stdin=content).status == 0


def test_a_disk_that_fills_up_leaves_nothing():
    run("index-genome", MADE_UP, "-o", "g.gidx", **file_size_limit(5000)).failed(
        1, "cannot write g.gidx"
    )
    assert not list(Path().iterdir())


def test_a_signal_leaves_the_old_file():
    Path("g.gidx").write_text("old")
    process = start("index-genome", "-", "-o", "g.gidx", stdin=subprocess.PIPE)
    process.stdin.write(random_dna(10_000).encode() * 500)
    process.stdin.flush()
    wait_until(lambda: list(Path().glob(".*.partial")))
    send_signal(process, "SIGTERM")
    assert finish(process).status == 128 + signal.SIGTERM
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_a_terminal_gets_a_progress_bar():
    ours, terminal = open_terminal()
    environment = os.environ | {"TERM": "xterm"}
    assert (
        run("index-genome", MADE_UP, "-o", "g.gidx", stderr=terminal, env=environment).status == 0
    )
    shown = os.read(ours, 1 << 16).decode()
    assert "Megabytes" in shown
    assert "g.gidx: 1,518 bases in 4 records" in shown
    os.close(ours)
    os.close(terminal)


def test_verify_takes_either_kind_of_index_and_nothing_else(demo, cli):
    assert cli("verify", KEPT).out == f"{KEPT} is sound: 4 records checked\n"
    assert cli("verify", demo.path).out == f"{demo.path} is sound: 6 motifs checked\n"
    cli("verify", MADE_UP).failed(1, "is not a genome index", "`dipwm-index index-genome`")
    cli("verify", "absent.gidx").failed(1, "cannot read absent.gidx")


def test_an_index_in_the_wrong_place_is_named_and_kept(demo, cli):
    shutil.copy(KEPT, "g.gidx")
    cli("scan", "--all", MADE_UP, "-o", "g.gidx").failed(2, "would overwrite the index of a genome")
    cli("variants", "g.gidx", "--genome", MADE_UP, "--all").failed(1, "is the index of a genome")
    cli("index-genome", MADE_UP, "-o", demo.path).failed(2, "would overwrite a database")
    assert Path("g.gidx").read_bytes() == KEPT.read_bytes()

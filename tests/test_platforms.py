"""What differs on Windows. Elsewhere, a stand-in plays the part of the system that differs."""

import mmap
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from support.commands import finish, run, start
from support.examples import random_dna, write_motifs
from support.platforms import WINDOWS

from dipwm_index import Index, index_genome
from dipwm_index.cli.base import expand_wildcards
from dipwm_index.demo import DEMO_SEQUENCE
from dipwm_index.formats.streams import map_file

DB = Path("index.sqlite")


@contextmanager
def held(path):
    """As by another program on Windows, where no open file can be replaced."""
    replace = Path.replace

    def refusing(whole, target):
        if Path(target).resolve() == path.resolve():
            raise PermissionError(13, "Access is denied")
        return replace(whole, target)

    with path.open("rb"), pytest.MonkeyPatch.context() as patch:
        if not WINDOWS:
            patch.setattr(Path, "replace", refusing)
        yield


@pytest.mark.parametrize(
    ("command", "motifs"), [("build m.dpwm --ratio 0.9", 9), ("remove --motif TATA_DEMO", 5)]
)
def test_beside_an_open_reader_neither_the_index_nor_the_work_is_lost(demo, cli, command, motifs):
    write_motifs(Path("m.dpwm"), 3)
    before = DB.read_bytes()
    with held(DB):
        cli(*command.split()).failed(1, "index.sqlite", "open in a program", "the work is kept")
        assert (DB.read_bytes(), len(demo.counts())) == (before, 24)
    demo.close()
    again = cli(*command.split())
    assert again.status == 0
    assert "resuming" in again.err
    assert "(3 new)" not in again.err
    with Index.open() as index:
        index.verify()
        assert len(index.motifs) == motifs
    assert not list(Path().glob("*building*"))


@pytest.mark.parametrize("command", ["scan --all --ratio 0.9", "index-genome"])
def test_output_that_cannot_replace_an_open_file_is_kept_beside_it(demo, cli, command):
    (old := Path("out")).write_text("old")
    with held(old):
        outcome = cli(*command.split(), DEMO_SEQUENCE, "-o", old)
    outcome.failed(1, "cannot replace", "rename the new")
    (kept,) = set(Path().iterdir()) - {old, DB}
    assert kept.name in outcome.err
    assert old.read_text() == "old"
    assert cli(*command.split(), DEMO_SEQUENCE, "-o", old).status == 0
    assert kept.read_bytes() == old.read_bytes()


def test_a_stop_while_the_text_is_mapped_leaves_no_partial_index():
    calls = []
    index_genome(DEMO_SEQUENCE, "whole.gidx", progress=lambda *_: calls.append(0)).close()
    Path("whole.gidx").unlink()

    def stop_at_the_last(*_):
        calls.pop()
        if not calls:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        index_genome(DEMO_SEQUENCE, "g.gidx", progress=stop_at_the_last)
    assert not list(Path().iterdir())


def test_an_index_opens_under_any_name(demo):
    folder = Path("a b#c%20&é=中")
    folder.mkdir()
    with Index.open(shutil.copy(DB, folder)) as index:
        assert index.motifs == demo.motifs


def test_the_address_of_an_index_names_no_host(demo, monkeypatch):
    """SQLite refuses one, and the path of a network share starts like one."""
    addresses, connect = [], sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda a, **o: addresses.append(a) or connect(a, **o))
    Index.open().close()
    assert re.fullmatch(r"file:[^/\\]+", *addresses)


def test_a_file_is_read_on_from_its_place_though_mapping_rewinds_it(monkeypatch):
    Path("f").write_bytes(content := random_dna(1_000_000).encode())
    real = mmap.mmap

    def rewinding(descriptor, *arguments, **options):
        os.lseek(descriptor, 0, os.SEEK_SET)
        return real(descriptor, *arguments, **options)

    monkeypatch.setattr(mmap, "mmap", rewinding)
    with Path("f").open("rb") as file:
        head = file.read(10)
        assert map_file(file, 100)[:] == content[:100]
        assert len(head + file.read()) == len(content)


def test_wildcards_are_expanded_where_no_shell_does_it(monkeypatch):
    for name in "b.fa", "a.fa", "c[1].fa", "c1.fa":
        Path(name).touch()
    given = ["?.fa", "c[1].*", "-", "none*"]
    monkeypatch.setattr(sys, "platform", "win32")
    assert expand_wildcards(given) == ["a.fa", "b.fa", "c[1].fa", "-", "none*"]
    monkeypatch.setattr(sys, "platform", "linux")
    assert expand_wildcards(given) == given


def test_bcf_on_windows_is_refused_with_a_way_on(demo, cli, monkeypatch):
    Path("v.bcf").write_bytes(b"BCF\2\2" + bytes(100))
    monkeypatch.setattr("dipwm_index.formats.variants.bcf.sys", type("", (), {"platform": "win32"}))
    cli("haplotypes", "v.bcf").failed(1, "v.bcf is BCF", "bcftools view")


def test_rows_and_messages_are_utf8_with_line_feeds(demo):
    Path("中é.fa").write_bytes(">中é\r\nGTATAAAAGGC\r\n".encode())
    outcome = run("scan", "--motif=TATA_DEMO", "中é.fa")
    assert outcome.rows[0]["sequence"] == "中é"
    missing = run("scan", "--all", "é中.fa")
    missing.failed(1, "é中.fa")
    assert "\r" not in outcome.out + missing.err + run("--help").out


def test_a_reader_that_leaves_ends_the_command_quietly():
    motifs = write_motifs(Path("m.dpwm"), 1, 30)
    process = start("words", "--matrix", motifs, "--ratio", 0, stdout=subprocess.PIPE)
    assert process.stdout.read(4) == b"word"
    process.stdout.close()
    process.stdout = None
    outcome = finish(process)
    assert (outcome.status, outcome.err) == (0, "")

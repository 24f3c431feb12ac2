"""Kills, failed writes and sharing, with real processes."""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest
from filelock import FileLock
from support.commands import Outcome, finish, run, start, wait_until
from support.examples import random_dna, write_motifs
from support.platforms import (
    KILLED_STATUS,
    WINDOWS,
    file_size_limit,
    make_way,
    needs_posix,
    send_signal,
)

from dipwm_index import Index, build_index
from dipwm_index.demo import DEMO_SEQUENCE

DB = Path("index.sqlite")
SCAN = "scan", "--motif", "*_DEMO", "--ratio", 0.8, DEMO_SEQUENCE


def content(path):
    with closing(sqlite3.connect(f"file:{path}?immutable=1", uri=True)) as connection:
        return sorted(connection.iterdump())


def side_files():
    return list(Path().glob("index.sqlite.building-*"))


def last_write():
    sides = [path for path in side_files() if not path.name.endswith("-journal")]
    with suppress(FileNotFoundError):
        return max((path.stat().st_mtime_ns for path in sides), default=0)
    return 0


def test_a_build_killed_at_20_moments_never_harms_the_index_and_resumes(demo):
    make_way(demo)
    motifs = write_motifs(Path("m.dpwm"), 150)
    build_index(motifs, db=shutil.copy(DB, "unbroken.sqlite"), ratio=0.8)
    before, rng = DB.read_bytes(), random.Random(0)
    for _ in range(20):
        process = start("build", motifs, "--ratio", 0.8, "--threads", 1)
        for _ in range(rng.randint(1, 6)):
            wait_until(lambda seen=last_write(): last_write() > seen)  # noqa: B008
        time.sleep(rng.uniform(0, 0.01))
        process.kill()
        assert finish(process).status == KILLED_STATUS
        assert DB.read_bytes() == before
    outcome = run("build", motifs, "--ratio", 0.8)
    assert "resuming" in outcome.err
    assert "(150 new)" not in outcome.err
    assert content(DB) == content("unbroken.sqlite")
    assert not side_files()


@pytest.mark.parametrize("spoil", ["other motifs", "damage"])
def test_a_side_file_that_does_not_fit_is_not_resumed(spoil):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    motifs = write_motifs(Path("m.dpwm"), 3)
    with pytest.raises(KeyboardInterrupt):
        build_index(motifs, ratio=0.9, progress=interrupt)
    (side,) = side_files()
    if spoil == "damage":
        side.write_bytes(side.read_bytes()[:-5000])
    else:
        write_motifs(motifs, 3, seed=9)
    assert build_index(motifs, ratio=0.9).added_sets == 3
    assert content(DB) == content(build_index(motifs, db="other.sqlite", ratio=0.9).path)


def interrupt(process):
    send_signal(process, "SIGINT")
    # The bound is generous, since it only has to tell stopping from running on or hanging.
    assert process.wait(timeout=10) == 130
    assert "Traceback" not in finish(process).err


def test_ctrl_c_stops_a_build(demo):
    before = DB.read_bytes()
    process = start("build", write_motifs(Path("m.dpwm"), 400, length=25), "--ratio", 0.75)
    wait_until(side_files)
    interrupt(process)
    assert DB.read_bytes() == before


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_scan_that_waits_for_input_and_leaves_no_output(demo, threads):
    process = start("scan", "--all", "--threads", threads, "-o", "hits.tsv", stdin=subprocess.PIPE)
    process.stdin.write(random_dna(10_000).encode() * 900)
    process.stdin.flush()
    interrupt(process)
    assert not list(Path().glob("*hits*"))


def test_a_failed_write_leaves_the_old_index(demo):
    before = DB.read_bytes()
    for limit in (len(before) // 2, len(before) + 20_000):
        outcome = run("build", write_motifs(Path("m.dpwm"), 20), **file_size_limit(limit))
        outcome.failed(1, "cannot write the index", "free space")
        assert (DB.read_bytes(), side_files()) == (before, [])


@pytest.mark.parametrize("name", ["hits.tsv", "hits.tsv.gz"])
def test_a_failed_write_leaves_the_old_output(demo, name):
    Path(name).write_text("old")
    run(*SCAN, "-o", name, **file_size_limit(500)).failed(1, f"cannot write {name}")
    assert [path.read_text() for path in Path().glob("*hits*")] == ["old"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@needs_posix
def test_a_full_disk_is_reported(demo):
    run(*SCAN, "-o", "/dev/full").failed(1, "No space left")
    with Path("/dev/full").open("wb") as full:
        run("counts", stdout=full).failed(1, "No space left")


def test_sixteen_scans_run_while_a_build_adds_to_the_index(demo, cli):
    make_way(demo)
    right, scans = cli(*SCAN), []

    def scan_meanwhile(done, total):
        if done == 1:  # these must end while the build holds its lock
            first = [start(*SCAN) for _ in range(8)]
            assert [finish(process) for process in first] == [right] * 8
        if done == total and not WINDOWS:  # and these meet the rename
            scans.extend(start(*SCAN) for _ in range(8))

    build_index(write_motifs(Path("m.dpwm"), 5), ratio=0.9, progress=scan_meanwhile)
    assert [finish(process) for process in scans] == [right] * (0 if WINDOWS else 8)
    if not WINDOWS:
        assert len(demo.counts()) == 24, "an open index goes on reading the file that it opened"


def test_a_second_builder_waits_and_both_add_their_motifs():
    with FileLock("index.sqlite.lock"):
        process = start("build", "--demo", "--motif", "TATA_DEMO", "--ratio", 0.9)
        assert any(b"waiting" in line for line in process.stderr)
        other = build_index(write_motifs(Path("m.dpwm"), 1), db="other.sqlite", ratio=0.9)
        other.path.replace(DB)
    assert finish(process).status == 0
    with Index.open() as index:
        assert index.motifs == ["M00", "TATA_DEMO"]


# The modules are imported first, as the other user may be unable to read where they are.
AS_NOBODY = """
import os, sys
from dipwm_index.cli.main import run
# The same scan of another index imports what it needs, while the code can still be read.
run([*sys.argv[1:-2], "-o", os.devnull])
if os.getuid() == 0:
    os.setuid(65534)
assert not any(os.access(path, os.W_OK) for path in (sys.argv[-1], os.path.dirname(sys.argv[-1])))
sys.exit(run(sys.argv[1:]))
"""


@needs_posix
def test_a_scan_needs_no_write_access(demo, cli):
    scan = "scan", "--all", "--ratio", "0.7", "--sequence", random_dna(500)
    with tempfile.TemporaryDirectory() as folder:
        db = Path(shutil.copy(DB, folder))
        db.chmod(0o444)
        db.parent.chmod(0o555)
        done = subprocess.run(
            [sys.executable, "-c", AS_NOBODY, *scan, "--db", db], capture_output=True, text=True
        )
        assert Outcome(done.returncode, done.stdout, done.stderr).rows == cli(*scan).rows != []
        assert os.listdir(folder) == [db.name]  # noqa: PTH208


def test_one_index_and_one_scanner_serve_several_threads(demo):
    scanner = demo.scanner(ratio=0.8, engine="words")

    def work(seed):
        own = demo.scanner("TATA_DEMO", engine="aho")
        text = random_dna(30_000, seed)
        return list(scanner.scan(text)), list(own.scan(text)), list(demo.words("AP1_DEMO"))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(24))) == list(map(work, range(24)))

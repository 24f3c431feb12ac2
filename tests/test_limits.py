"""Extreme requests, under a cap on memory and processor time, and odd names."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import finish, run, start
from support.examples import matrix_text, random_dna, random_weights, write_motifs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems ignore the cap")


def cap():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (1500 << 20, 1500 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def capped(*arguments, **options):
    return run(*arguments, preexec_fn=cap, **options)


@pytest.mark.parametrize(("length", "ratio"), [(27, 0.3), (27, 0), (64, 0.5)])
def test_a_very_loose_threshold_stays_in_bounded_memory(length, ratio):
    motifs = write_motifs(Path("m.dpwm"), 1, length)
    assert capped("build", motifs, "--ratio", ratio, "--threads", 2).status == 0
    stored, fresh = capped("counts", "--ratio", ratio, "--ratio", ratio + 0.01).rows
    assert (stored["stored"], stored["exact"]) == ("cores", "false" if ratio else "true")
    assert 4**length / 4 < int(fresh["words"]) <= int(stored["words"]) <= 4**length
    Path("g.fa").write_text(random_dna(10_000) * 1000)
    scan = "scan", "--all", "--ratio", ratio, "g.fa", "--threads", 2
    # All these hits, as text, would be over the cap.
    assert capped(*scan, stdout=subprocess.DEVNULL).status == 0
    assert int(capped(*scan, "--summary", "count").rows[0]["M00"]) > 5_000_000


def test_an_endless_word_list_starts_at_once_and_a_closed_pipe_ends_it_quietly(cli):
    cli("build", write_motifs(Path("m.dpwm"), 1, 40), "--ratio", 1)
    process = start("words", "--motif", "M00", "--ratio", 0, preexec_fn=cap)
    assert process.stdout.read(51) == b"word\tscore\n" + b"A" * 40
    process.stdout.close()
    process.stdout = None
    outcome = finish(process)
    assert (outcome.status, outcome.err) == (0, "")


def test_what_is_past_a_limit_is_refused(demo):
    with Path("huge.dpwm").open("wb") as file:
        file.truncate(1 << 33)
    capped("build", "huge.dpwm").failed(1, "limit of 64 MiB")
    capped("build", write_motifs(Path("m.dpwm"), 1, 65)).failed(1, "2 to 64")
    capped("build", "--demo", "--max-words", 10**12).failed(2, "100,000,000")
    capped("words", "--motif", "GATA2_DEMO", "--top", 10**9).failed(2, "10,000,000")
    capped("counts", "--ratio", "1e-999999999").failed(2, "digits")
    Path("h.fa").write_bytes(b">" + b"x " * (1 << 23))
    capped("scan", "--all", "h.fa").failed(1, "header is over")


NAMES = [
    "O'Neil\"",
    "100%",
    "a_b",
    "axb",
    "../up/down",
    "[bold]x[/bold]",
    "$HOME$",
    "a\\b;c=d",
    "é",
]


def test_odd_names_stay_text(cli):
    Path("m.dpwm").write_text(
        "".join(matrix_text(n, random_weights(4, i)) for i, n in enumerate(NAMES))
    )
    db = "--db", "it's 100% [b]?#$x.sqlite"
    assert db[1] in cli("build", "m.dpwm", "--ratio", 0.9, *db).err
    for name in NAMES:
        assert [row["motif"] for row in cli("counts", "--motif", name, *db).rows] == [name]
        assert name in cli("info", "--motif", name, *db).out
        scan = "scan", "--motif", name, "--best", "--format", "jsonl", *db
        hit = json.loads(cli(*scan, stdin=f">{name}\nACGT".encode()).out)
        assert hit["motif"] == hit["sequence"] == name
    assert sorted(path.name for path in Path().iterdir()) == [db[1], f"{db[1]}.lock", "m.dpwm"]

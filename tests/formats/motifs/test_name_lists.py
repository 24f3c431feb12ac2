import os
from pathlib import Path

import pytest
from support.examples import index_of, motif_of, random_weights, write_motifs
from support.platforms import needs_posix
from support.resaving import WAYS, resaved

from dipwm_index import DataError, UsageError, build_index

NAMES = ["@odd", "CTCF", "GATA2", "JUN", "Oct4(POU,Homeobox)/mES"]
INDEX = index_of(*(motif_of(name, random_weights(3, 0)) for name in NAMES))


def chosen(content):
    Path("list.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return [info.name for info in INDEX.info("@list.txt")]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "text", ["gene\nJUN\nCTCF\n", "rank\tmotif\tp\n1\tJUN\t0.1\n2\tCTCF\t0.2\n"]
)
def test_a_table_gives_the_same_motifs_however_it_was_saved(text, way):
    assert chosen(resaved(text, way)) == ["CTCF", "JUN"]


@pytest.mark.parametrize(
    "text",
    [
        "JUN\nCTCF",
        "# mine\n\n jun \r\nCTCF\nJUN\n",
        "JUN CTCF",
        "JUN, CTCF",
        '"JUN","CTCF"',
        "JUN;;\nCTCF;;\n",
        "JUN,,\nCTCF,,\n",
        '"x"\n"1" "JUN"\n"2" "CTCF"\n',
        '"","x"\n"1","JUN"\n"2","CTCF"\n',
        "1\tJUN\n2\tCTCF\n",
        "J*\nCTCF\n",
    ],
)
def test_a_list_may_be_typed_or_saved_by_r(text):
    assert chosen(text) == ["CTCF", "JUN"]


def test_a_name_may_hold_a_comma_or_start_with_an_at_sign():
    assert chosen(f"{NAMES[-1]}\n@odd\n") == [NAMES[0], NAMES[-1]]
    assert INDEX.motif("@odd").name == "@odd"


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("JUN\n\nGATA9\n", UsageError, 'list.txt, line 3: no motif "GATA9"; did you mean GATA2'),
        ("X1\nJUN\nX2\nC*\nX3\n", UsageError, r"line 1: .*also unknown: X2, X3\)$"),
        ("gene\nJUN CTCF\nGATA2\n", DataError, "line 2: expected one motif"),
        ("# nothing\n", DataError, "names no motif"),
        ("JUN\n" * 200_001, DataError, "over 200,000 lines"),
    ],
    ids=range(5),
)
def test_a_bad_list_is_an_error_that_names_the_place(text, error, message):
    with pytest.raises(error, match=message):
        chosen(text)


def test_a_missing_list_is_called_so():
    with pytest.raises(UsageError, match=r"no file lost\.txt"):
        INDEX.info("@lost.txt")


@pytest.mark.parametrize("command", ["build", "scan --sequence=ACGT --matrix", "info --matrix"])
@needs_posix
def test_a_pipe_is_read_once(cli, command):
    reading, writing = os.pipe()
    os.write(writing, b"M01\n")
    os.close(writing)
    outcome = cli(*command.split(), write_motifs(Path("m.dpwm"), 2), f"--motif=@/dev/fd/{reading}")
    os.close(reading)
    assert outcome.status == 0, outcome.err
    assert "M00" not in outcome.out + cli("counts").out


@pytest.mark.parametrize("command", ["counts", "info", "export", "words", "scan --sequence=ACGT"])
def test_no_output_replaces_the_list(cli, command):
    build_index(write_motifs(Path("m.dpwm"), 2), ratio=1)
    Path("list.txt").write_text("M01\n")
    for source in ([], ["--matrix=m.dpwm"]):
        outcome = cli(*command.split(), *source, "--motif=@list.txt", "-o", "list.txt")
        outcome.failed(2, "would overwrite")

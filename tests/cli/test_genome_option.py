"""With `--genome`, the file argument may be regions."""

import gzip
import os
from pathlib import Path

import pytest
from support.commands import run
from support.examples import random_dna
from support.vcf import write_genome

from dipwm_index import SequenceFiles, match_words

TEXT = random_dna(3000)
COMMANDS = ["scan --all --ratio 0.7", "match --word ACGT", "common --length 4 --sites"]
REGIONS = {
    "BED": "1\t100\t900\n1\t2000\t2900\n",
    "BED with DNA for names": "1\t100\t900\tACGTACGTAC\n1\t2000\t2900\tGGGTACGTAC\n",
    "a table": "Peaks of a lab\nseqnames,start,end\n1,101,900\n1,2001,2900\n",
    "a list": "1-101-900\n1-2001-2900\n",
    "Picard's list": "@HD\tVN:1.6\n@SQ\tSN:1\tLN:3000\n1\t101\t900\t+\ta\n1\t2001\t2900\t+\tb\n",
    "GFF3": "1\t.\tx\t101\t900\t.\t+\t.\t.\n1\t.\tx\t2001\t2900\t.\t+\t.\t.\n##FASTA\n>1\nAC\n",
}
SEQUENCES = {
    "FASTA": f">1:101-200\n{TEXT[100:200]}\n",
    "FASTQ": f"@read 1:101-200\n{TEXT[100:200]}\n+\n{'I' * 100}\n",
    "a table": f"1:100-200\t{TEXT[100:200]}\n",
    "bare letters": TEXT[100:200],
}


@pytest.fixture(autouse=True)
def _genome(_own_folder):
    write_genome({"1": TEXT})
    Path("r.bed").write_text(REGIONS["BED"])


@pytest.mark.parametrize("command", COMMANDS)
def test_regions_on_a_genome_may_be_named_either_way(demo, cli, command):
    right = cli(*command.split(), "g.fa", "--regions", "r.bed")
    assert right.rows
    assert cli(*command.split(), "--genome", "g.fa", "--regions", "r.bed") == right
    for form, text in REGIONS.items():
        Path("peaks").write_text(text)
        assert cli(*command.split(), "peaks", "--genome", "g.fa").out == right.out, form
        piped = cli(*command.split(), "-", "--genome", "g.fa", stdin=gzip.compress(text.encode()))
        assert piped.out == right.out, form


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("form", SEQUENCES)
def test_sequences_need_no_genome_and_say_so(demo, cli, command, form):
    Path("s").write_text(SEQUENCES[form])
    outcome = cli(*command.split(), "s", "--genome", "g.fa")
    assert outcome.rows == cli(*command.split(), "s").rows
    assert "s holds sequences, so --genome is not used" in outcome.err


def test_a_genome_alone_is_read_whole_and_a_pipe_is_not_passed_over_in_silence(cli):
    match = "match", "--word", "ACGT", "--genome", "g.fa"
    assert run(*match) == cli("match", "--word", "ACGT", "g.fa")
    reading, writing = os.pipe()
    assert "pass - as FILE" in run(*match, stdin=reading).err
    os.close(reading)
    os.close(writing)


def test_several_files_of_regions_are_joined_but_not_with_sequences(cli):
    for name, line in zip("ab", REGIONS["BED"].splitlines(), strict=True):
        Path(name).write_text(line)
    found = match_words("ACGT", SequenceFiles("a", "b", genome="g.fa"))
    assert list(found) == list(match_words("ACGT", SequenceFiles("g.fa", regions="r.bed")))
    cli("match", "--word=ACGT", "a", "g.fa", "--genome", "g.fa").failed(2, "a holds regions, and")


def test_a_faulty_file_of_regions_is_named_with_its_line(cli):
    Path("r.bed").write_text("1\t100\t900\n1\t2000\n")
    cli("match", "--word=ACGT", "r.bed", "--genome", "g.fa").failed(1, "r.bed, line 2")

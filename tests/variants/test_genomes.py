"""Every form of a genome gives the same effects."""

import gzip
import io
from pathlib import Path

import pytest
from Bio import SeqIO
from support.examples import index_of, motif_of, random_weights
from support.platforms import htslib
from support.vcf import snv, write_vcf

from dipwm_index import UsageError


def effects(genome, vcf="v.vcf"):
    motif = motif_of("M", random_weights(9, 0))
    return index_of(motif).variants(vcf, genome, ratio=0, fold=1, threads=2)


def test_an_index_or_compression_changes_nothing(genome):
    write_vcf([snv(genome, name, n) for n in (300, 1, 150, 8) for name in genome])
    expected = list(effects("g.fa"))
    assert len(expected) == 8
    Path("plain.fa.gz").write_bytes(gzip.compress(Path("g.fa").read_bytes().lower()))
    htslib().tabix_compress("g.fa", "bgzip.fa.gz")
    for name in ("g.fa", "bgzip.fa.gz"):
        htslib().faidx(name)
    for form in ("g.fa", "bgzip.fa.gz", "plain.fa.gz", io.BytesIO(Path("g.fa").read_bytes())):
        assert list(effects(form)) == expected


def test_2bit_gives_the_effects_of_its_fasta(data):
    twobit = data / "formats/human_g1k_v37_chr1_59kb.2bit"
    record = SeqIO.read(fasta := twobit.with_suffix(".fasta"), "fasta")
    genome = {record.id: str(record.seq).upper()}
    places = [n + 1 for n in range(0, len(record), 997) if genome[record.id][n] != "N"]
    write_vcf([snv(genome, record.id, place) for place in places])
    assert list(effects(twobit)) == list(effects(fasta))
    assert [effect.position for effect in effects(twobit)] == places


def test_an_open_file_serves_only_once(genome):
    once = effects("g.fa", io.BytesIO(Path(write_vcf([snv(genome, "chr1", 9)])).read_bytes()))
    assert len(list(once)) == 1
    with pytest.raises(UsageError, match="has been read already"):
        list(once)

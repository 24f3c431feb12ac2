"""The promoters of genes, from every kind of annotation; and the lists that choose among them."""

import random
from pathlib import Path

import pandas
import polars
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.brute import reverse_complement
from support.examples import grid, random_dna
from support.resaving import WAYS, resaved
from support.vcf import write_genome

from dipwm_index import DataError, SequenceFiles, UsageError, match_words
from dipwm_index.formats.regions import annotations, gene_lists, region_files
from dipwm_index.peaks.samples import read_sample

GENOME = {"chr1": random_dna(300, 1), "chr2": random_dna(200, 2)}


@pytest.fixture(autouse=True)
def _genome(_own_folder):
    write_genome(GENOME)


def random_genes(seed, count=6):
    """0-based, with a symbol and an id."""
    rng, genes = random.Random(seed), []
    for number in range(count):
        name = rng.choice(list(GENOME))
        start = rng.choice([0, rng.randrange(len(GENOME[name]) - 20)])
        end = rng.choice([len(GENOME[name]), start + rng.randint(10, 20)])
        genes.append((name, start, end, rng.choice("+-"), f"Abc{number}", f"ENSG{number:05}.7"))
    return genes


def features(genes, kinds, attributes):
    """Two transcripts of which neither spans its gene, each with one exon; the later one first."""
    rows = []
    for name, start, end, strand, symbol, id_ in genes:
        parts = [("gene", start, end, 0)]
        for number, span in enumerate([(start + 4, end), (start, end - 4)], 1):
            parts += [("mRNA", *span, number), ("exon", *span, number)]
        for kind, first, last, number in (part for part in parts if part[0] in kinds):
            text = attributes(kind, symbol, id_, f"T{number}{symbol}")
            rows.append((name, "made-up", kind, first + 1, last, ".", strand, ".", text))
    return grid(rows)


def gtf(kind, symbol, id_, transcript):
    return f'gene_id "{id_}"; transcript_id "{transcript}"; gene_name "{symbol}";'


def gff3(kind, symbol, id_, transcript):
    return {
        "gene": f"ID=gene:{id_};Name={symbol}",
        "mRNA": f"ID={transcript};Parent=gene:{id_};Name={symbol}-201;gene={symbol}",
        "exon": f"Parent={transcript}",
    }[kind]


def table(heading, rows):
    return grid([heading.split("|"), *rows])


FORMS = {
    "GTF": lambda genes: "#!genome-build x\n" + features(genes, "gene mRNA exon", gtf),
    "GTF of exons": lambda genes: features(genes, "exon", gtf),
    "GTF of transcripts": lambda genes: features(genes, "mRNA exon", gtf).replace(
        "mRNA", "transcript"
    ),
    "GFF3": lambda genes: (
        "##gff-version 3\nchr1\t.\tchromosome\t1\t300\t.\t+\t.\tID=chr1\n"
        + features(genes, "gene mRNA exon", gff3)
        + "##FASTA\n>chr1\nACGT\n"
    ),
    "GFF3 of transcripts": lambda genes: features(genes, "mRNA exon", gff3),
    "BED": lambda genes: grid((c, s, e, symbol, 0, on) for c, s, e, on, symbol, _ in genes),
    "BED of five columns": lambda genes: grid(
        (c, s, e, symbol, on) for c, s, e, on, symbol, _ in genes
    ),
    "HOMER": lambda genes: grid((n, c, s + 1, e, "+-".index(on)) for c, s, e, on, n, _ in genes),
    "GRanges": lambda genes: table(
        "seqnames|start|end|strand|type|gene_name",
        [
            (c, s + 1 + (k == "exon"), e, on, k, n)
            for c, s, e, on, n, _ in genes
            for k in ("gene", "exon")
        ],
    ),
    "bioframe's GTF": lambda genes: table(
        "chrom|feature|start|end|strand|attributes|name",
        [(c, "gene", s + 1, e, on, ".", n) for c, s, e, on, n, _ in genes],
    ),
    "BioMart": lambda genes: table(
        "Gene stable ID|Chromosome/scaffold name|Gene start (bp)|Gene end (bp)|Strand|Gene name",
        [(id_, c, s + 1, e, f"{on}1".strip("+"), n) for c, s, e, on, n, id_ in genes],
    ),
}


def promoter(gene, up, down):
    name, start, end, strand, *_ = gene
    text = GENOME[name] if strand == "+" else reverse_complement(GENOME[name])
    first = start if strand == "+" else len(text) - end
    return text[max(0, first - up) : first + down], min(first, up)


def files(content, promoters=(20, 5), **options):
    Path("genes.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return SequenceFiles("genes.txt", genome="g.fa", promoters=promoters, **options)


def letters(given):
    return [text.decode() for text in read_sample(given, "").sequences]


@pytest.mark.parametrize("form", FORMS)
@given(seed=st.integers(0, 2**32), up=st.integers(0, 250), down=st.integers(1, 250))
def test_promoters_are_the_slices_around_the_5_prime_ends(caplog, form, seed, up, down):
    genes = random_genes(seed)
    expected = [promoter(gene, up, down) for gene in genes]
    found = files(FORMS[form](genes), (up, down), per_region=True)
    assert letters(found) == [text for text, _ in expected]
    hits = match_words("A", found, strand="+").to_pandas()
    assert sorted(zip(hits["region"], hits["distance"], strict=True)) == [
        (gene[4], place - before)
        for gene, (text, before) in zip(genes, expected, strict=True)
        for place, letter in enumerate(text)
        if letter == "A"
    ]
    assert not caplog.text


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("form", ["GTF", "GTF of exons", "GFF3", "BED"])
def test_an_annotation_reads_the_same_however_it_was_saved(form, way):
    genes = random_genes(0)
    found = files(resaved(FORMS[form](genes), way), genes=["abc1", "ABC4"])
    assert letters(found) == [promoter(genes[n], 20, 5)[0] for n in (1, 4)]


def test_the_ids_of_ensembl_and_of_ncbi_tell_the_genes():
    rows = [
        ("gene", "ID=gene-A;Dbxref=GeneID:7157,HGNC:HGNC:5;Name=A"),
        ("pseudogene", "ID=gene:B"),
        ("pseudogene", "ID=transcript:B1;Parent=gene:B"),
        ("processed_transcript", "ID=gene:C"),
    ]
    text = grid(("chr1", ".", kind, 50, 90, ".", "+", ".", about) for kind, about in rows)
    assert files(text, per_region=True).parsed_regions.labels() == [b"A", b"B", b"C"]
    assert files(text, per_region=True, genes=[7157]).parsed_regions.labels() == [b"A"]


def test_the_number_of_a_row_is_no_id_of_a_gene():
    Path("up.txt").write_text("id\tsymbol\n1\tB\n2\tOLD\n")
    found = gene_lists.read_gene_list("up.txt").found_in(["A 1", "B 7", "C 2"], "")
    assert found.tolist() == [False, True, False]


def test_an_annotation_streams_past_the_limit_of_a_file_of_regions(monkeypatch):
    monkeypatch.setattr(region_files, "MAX_REGION_BYTES", 100)
    assert len(letters(files(FORMS["GTF"](random_genes(0))))) == 6
    monkeypatch.setattr(annotations, "MAX_GENES", 5)
    with pytest.raises(DataError, match="line 27: over 5 genes"):
        files(FORMS["GTF"](random_genes(0)))


@pytest.mark.parametrize("library", [pandas, polars])
@pytest.mark.parametrize(
    "titles", ["chrom start end strand name id", "Chromosome Start End Strand gene_name gene_id"]
)
def test_a_data_frame_counts_from_0_as_bioframe_and_pyranges_do(caplog, library, titles):
    genes = random_genes(1)
    frame = library.DataFrame(
        dict(zip(titles.split(), map(list, zip(*genes, strict=True)), strict=True))
    )
    assert letters(SequenceFiles("g.fa", regions=frame)) == [
        GENOME[c][s:e] for c, s, e, *_ in genes
    ]
    listed = SequenceFiles(frame, genome="g.fa", promoters=(9, 3), genes=["ENSG00002", "Abc3"])
    assert letters(listed) == [promoter(gene, 9, 3)[0] for gene in genes[2:4]]
    assert not caplog.text


LISTS = {
    "symbols": "abc1\nABC4\nAbc1\n",
    "ids": "ENSG00001\nensg00004.2\n",
    "one line": "Abc1, Abc4\n",
    "a heading": "Gene name\nAbc1\nAbc4\n",
    "a comment": "# up in the genes of the mutant\nAbc1\nAbc4\n",
    "R's vector": '"x"\n"1" "Abc1"\n"2" "Abc4"\n',
    "R's CSV": '"","x"\n"1","Abc1"\n"2","Abc4"\n',
    "pandas' Series": ",0\n0,Abc1\n1,Abc4\n",
    "DESeq2": "baseMean\tlog2FoldChange\nENSG00001.7\t5.5\t2\nENSG00004.7\t8\t-1\n",
    "DESeq2 with symbols": ",baseMean,symbol\nENSG00001.7,5.5,1-Mar\nENSG00004.7,8,NA\n",
    "a later column": "logFC\tdirection\tgene\n1.5\tup\tAbc1\n-2\tdown\tAbc4\n",
    "descriptions": "symbol\tabout\tp\nAbc1\ta made up gene\t0.1\nAbc4\tand another\tNA\n",
    "only descriptions": "gene\tabout\nAbc1\ta made up gene\nAbc4\tand another\n",
    "row numbers with a title": "id\tsymbol\n1\tAbc1\n2\tAbc4\n",
    "ranks": "Abc1\t2.5\nAbc4\t1\n",
}


def chosen(content, form="GTF"):
    Path("up.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    found = files(FORMS[form](random_genes(0)), genes="up.txt", per_region=True)
    return [label.decode() for label in found.parsed_regions.labels()]


@pytest.mark.parametrize("kind", LISTS)
@pytest.mark.parametrize("form", ["GTF", "GFF3", "GFF3 of transcripts", "BioMart"])
def test_a_list_names_genes_by_symbol_or_id(caplog, form, kind):
    assert chosen(LISTS[kind], form) == ["Abc1", "Abc4"]
    assert not caplog.text


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", ["symbols", "a heading", "a later column", "ranks"])
def test_a_list_reads_the_same_however_it_was_saved(caplog, kind, way):
    assert chosen(resaved(LISTS[kind], way)) == ["Abc1", "Abc4"]
    assert "not found" not in caplog.text


def test_genes_that_are_not_found_are_counted_and_dates_are_named(caplog):
    assert chosen("1-Mar\nAbc2\n2-Sep\nMARCH1\nSep-07\n03/01/2024\n") == ["Abc2"]
    assert "4 of the genes into dates (1-Mar, 2-Sep, Sep-07 and 1 more)" in caplog.text
    assert "up.txt: 5 of 6 genes are not found in genes.txt" in caplog.text


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        ("Dl", ["Dl"]),
        ("DL", ["dl", "Dl"]),
        ("AL627309.2", []),
        ("nkx2.1", []),
        ("NM_000546.9", ["NM_000546.6"]),
    ],
)
def test_a_name_finds_no_gene_that_only_looks_alike(listed, expected):
    names = ["dl", "Dl", "AL627309.1", "nkx2.5", "NM_000546.6", "sure"]
    found = gene_lists.read_gene_list([listed, "sure"]).found_in(names, "")
    assert [name for name, kept in zip(names, found, strict=True) if kept] == [*expected, "sure"]


@pytest.mark.parametrize(
    ("annotation", "listed", "told"),
    [
        (FORMS["GTF"](random_genes(0)), "TP53\n", "none of its genes .* names like Abc0 or ENSG"),
        ("chr1\t5\t9\n", "TP53\n", "gives its regions no names"),
        (FORMS["GTF"](random_genes(0)), "\n# none\n", "up.txt names no gene"),
        ("chr1\t.\tenhancer\t5\t9\t.\t+\t.\tID=a\n", "a\n", "has no gene, transcript or exon"),
        ("chr1\t5\t9\ta\t0\t+\nchr1\t5\t9\tb\t0\tplsu\n", "a\n", "line 2: expected a strand"),
        (FORMS["GTF"](random_genes(0)) + "chr1\tx\tge", "Abc1\n", "line 32: expected a start"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_is_named(annotation, listed, told):
    Path("up.txt").write_text(listed)
    with pytest.raises(DataError, match=told):
        files(annotation, genes="up.txt")


def test_a_user_who_mistakes_an_option_is_led_to_the_right_one(caplog):
    with pytest.raises(DataError, match=r"line 1: .* a list of names goes to `genes`"):
        files("Abc1\nAbc4\n")
    assert len(files(FORMS["GTF"](random_genes(0)), None, width=9).parsed_regions) == 30
    assert "`width` takes the middle of every gene and exon" in caplog.text


def test_too_long_a_list_is_refused(monkeypatch):
    monkeypatch.setattr(gene_lists, "MAX_LISTED_GENES", 2)
    with pytest.raises(DataError, match="over 2 genes"):
        chosen("a\nb\nc\n")
    with pytest.raises(UsageError, match="from 1 to 2 names"):
        gene_lists.read_gene_list(["abc"] * 3)


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ("r.bed --promoters=1000", "as in 1000,100"),
        ("r.bed --promoters=-1000,100", "both unsigned"),
        ("r.bed --promoters=0,0", "the sum of --promoters must be from 1"),
        ("r.bed --promoters=9,9 --width=9", "--width and --promoters"),
        ("--promoters=9,9", "--promoters needs regions"),
        ("--stranded", "--stranded needs regions"),
        ("--genes=up.txt", "--genes chooses among the regions of a file"),
        ("r.bed --genes=up.txt -o up.txt", "would overwrite up.txt"),
        ("- --genes=-", "standard input can be read only once"),
    ],
)
def test_options_that_make_no_sense_are_refused(cli, options, told):
    Path("r.bed").write_text("chr1\t5\t9\ta\t0\t+\n")
    Path("up.txt").write_text("a\n")
    cli("match", "--word=A", "--genome=g.fa", *options.split()).failed(2, told)


@pytest.mark.parametrize("text", ["chr1:21-40:-\n", "chr1:21-40(-)\n", "chr1:21-40\tx\t-\n"])
def test_a_list_of_places_has_strands_too(text):
    assert letters(files(text, None, stranded=True)) == [reverse_complement(GENOME["chr1"][20:40])]

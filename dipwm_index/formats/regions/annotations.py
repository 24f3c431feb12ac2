"""The genes of a GTF, a GFF3 or a table of their features, which is read as a stream."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.delimited import NumberedLine, one_word
from dipwm_index.formats.regions.layout import RegionLayout, RegionRow, is_name

MAX_GENES = 5_000_000
#: By `column_key`, in the order in which they name a gene. A transcript's `name` and `id` are its
#: own, and the rest its gene's.
_SYMBOLS = (
    *("genename", "name2", "symbol", "genesymbol", "hgncsymbol", "mgisymbol", "externalgenename"),
    *("name", "gene", "geneid", "genestableid", "genestableidversion", "ensemblgeneid", "id"),
    "locustag",
)
_OF_THE_GENE = [key for key in _SYMBOLS if key not in ("name", "id")]
#: The last is that of row names.
_OTHER_IDS = "entrezid", "entrezgeneid", "ncbigeneid", ""


class Feature(NamedTuple):
    """A row, with its sequence, start and end as they are written."""

    number: int
    row: RegionRow
    place: tuple[str, int, int]
    #: Those of a gene; the first is the one to show.
    names: list[str]


def gene_names(fields: Mapping[str, str], name: str = "") -> list[str]:
    """`name` is that of a region which is no feature of an annotation."""
    links = fields.get("dbxref", "").split(",")
    entrez = [link.partition(":")[2] for link in links if link.startswith("GeneID:")]
    return _names([*map(fields.get, _SYMBOLS), name, *map(fields.get, _OTHER_IDS), *entrez])


def genes_of(
    lines: Iterable[NumberedLine],
    read: Callable[[NumberedLine], Feature],
    layout: RegionLayout,
    source: str,
) -> list[Feature]:
    """The rows that are genes; where there are none, the spans of their transcripts and exons."""
    assert layout.feature
    genes, spans = list[Feature](), _Spans()
    for line in lines:
        feature = read(line)
        kind = layout.feature(feature.row).lower()
        if _is_gene(kind, fields := layout.fields(feature.row)):
            genes.append(feature._replace(names=gene_names(fields)))
        elif not genes and kind.endswith(("rna", "transcript", "exon", "cds")):
            spans.add(feature, layout.strand(feature.row), fields)
        if max(len(genes), len(spans.genes)) > MAX_GENES:
            raise bad_line(source, line[0], f"over {MAX_GENES:,} genes; split the file")
    if not (genes or spans.genes):
        raise DataError(
            f"{source} has no gene, transcript or exon; pass an annotation of genes, or as BED "
            "the regions that are to count"
        )
    return genes or list(spans.genes.values())


def may_be_genes(lines: Iterable[tuple[int, bytes]]) -> Iterator[tuple[int, bytes]]:
    """Of the millions of lines of a GFF, those that need a closer look.

    That is no part of a GTF's transcript; and once there has been a gene, only genes.
    """
    has_genes, transcript = False, list[bytes]()
    for line in lines:
        cells = line[1].split(b"\t", 8)
        if len(cells) < 9:
            yield line
        elif cells[2].rstrip(b' "').lower().endswith(b"gene") or cells[8].startswith(b"ID=gene:"):
            has_genes |= b"#" not in cells[0] and b"Parent=gene:" not in cells[8]
            yield line
        elif not (has_genes or _is_part(cells, transcript)):
            transcript = cells if cells[2] == b"transcript" and b"#" not in cells[0] else []
            yield line


def _is_part(cells: list[bytes], transcript: list[bytes]) -> bool:
    if not transcript or not b"".join(cells[3:5] + transcript[3:5]).isdigit():
        return False
    gene, same_place = transcript[8].partition(b";")[0], cells[0:7:6] == transcript[0:7:6]
    start, end, first, last = (int(cell[:15] or 0) for cell in cells[3:5] + transcript[3:5])
    is_same = gene.startswith(b"gene_id") and cells[8].startswith(gene + b";") and same_place
    return is_same and first <= start and end <= last


def _is_gene(kind: str, fields: Mapping[str, str]) -> bool:
    """In Ensembl's GFF3 the ids tell, as a gene may have the type of a transcript, and back."""
    if fields.get("id", "").startswith("gene:"):
        return True
    return kind.endswith("gene") and not fields.get("parent", "").startswith("gene:")


class _Spans:
    """Genes that only their parts show. One that lies in several places is a gene in each."""

    def __init__(self) -> None:
        self.genes: dict[tuple[str, str, str], Feature] = {}
        self._gene_of_transcript: dict[str, str] = {}

    def add(self, part: Feature, strand: str, fields: Mapping[str, str]) -> None:
        names = _names(map(fields.get, _OF_THE_GENE))
        parent = fields.get("parent", "").partition(",")[0]
        others = fields.get("transcriptid"), fields.get("id"), f"line{part.number}"
        gene = self._gene_of_transcript.get(parent) or next(
            filter(None, (fields.get("geneid"), *names, parent, *others))
        )
        if "id" in fields and fields["id"] != gene:
            self._gene_of_transcript[fields["id"]] = gene
        sequence, start, end = part.place
        if not (known := self.genes.get(key := (gene, sequence, strand))):
            self.genes[key] = part._replace(
                names=_names([*names, gene, parent, fields.get("name")])
            )
        elif start < known.place[1] or end > known.place[2]:
            place = sequence, min(start, known.place[1]), max(end, known.place[2])
            self.genes[key] = known._replace(place=place)


def _names(cells: Iterable[str | None]) -> list[str]:
    """Without the `gene:` and `gene-` that GFF3's ids have at Ensembl and NCBI."""
    names = (one_word(cell) for cell in cells if cell and (is_name(cell) or cell.isdigit()))
    bare = (name[5:] if name.lower().startswith(("gene:", "gene-")) else name for name in names)
    return list(dict.fromkeys(bare))

"""Which columns of a table hold a variant."""

from dataclasses import dataclass

Row = list[str]
ID_TITLES = (
    "id rsid rsids snp snpid rs rsnumber dbsnprs markername marker markerid variantid variant name"
)
RENAME = "rename or remove one of them"


@dataclass(frozen=True, kw_only=True)
class VariantColumns:
    """Places in a row. What has none is spelt by the id in the column `spelt`."""

    sequence: int | None = None
    position: int | None = None
    #: The number of a sequence's first letter.
    origin: int = 1
    end: int | None = None
    ref: int | None = None
    alt: int | None = None
    spelt: int | None = None
    id: int | None = None
    filter: int | None = None
    #: Whether the genome is to say which allele is REF. If both fit, it is that of `ref`.
    undecided: bool = False
    #: Whether `alt` is then the effect allele.
    has_effect: bool = False
    #: Says which of those two is REF, as GWAS-SSF's `ref_allele` does with EA and OA.
    stated_ref: int | None = None
    #: MAF's Tumor_Seq_Allele1.
    second_alt: int | None = None

    @property
    def needed(self) -> list[int]:
        places = self.sequence, self.position, self.end, self.ref, self.alt, self.spelt
        return [place for place in places if place is not None]

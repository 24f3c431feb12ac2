"""Variants that an id spells, such as `20:2539896:C:A`; and those that an rs number only names."""

import os
import re
from collections.abc import Iterable
from typing import cast

from dipwm_index.errors import UsageError
from dipwm_index.formats.data_frames import DataFrame, as_source
from dipwm_index.formats.streams import NamedText, Source, is_source

#: A file, a DataFrame, one id, or any number of them.
GivenVariants = Source | DataFrame | Iterable[str]

_PLACE = r"([^\s#,;]{1,1000}?)[-:_ ](\d{1,12}+)"
_ALLELE = r"([ACGTUN]++|(?<=:)-)"
#: Also as gnomAD (`20-5-A-G`) and GTEx (`chr20_5_A_G_b38`) write it, and `20:5 A>G`.
VARIANT_ID = re.compile(rf"{_PLACE}[-:_ ]?{_ALLELE}[-:_ >/]{_ALLELE}(?:_b\d\d)?", re.I | re.A)
#: In a table that has the alleles beside it.
PLACE_ID = re.compile(r"([^\s#,;:]{1,1000}):(\d{1,12})(?::SNP|:INDEL)?", re.I | re.A)
#: NCBI's notation counts from 0, but ids that count from 1 may be written just so.
LIKE_SPDI = re.compile(rb"\s*N[CGTW]_\d+\.\d+:\d+:[A-Z]+:[A-Z]+", re.I)
RS_NUMBER = re.compile(r"rs\d+", re.I | re.A)
LOOK_THEM_UP = (
    "rs numbers tell neither place nor alleles; look them up, as with `bcftools view -i "
    "ID=@rs.txt dbsnp.vcf.gz` or Ensembl's Variant Recoder, and pass what that gives"
)


def variant_source(given: GivenVariants) -> Source:
    """Ids become the lines of a file."""
    given = as_source(given)
    if isinstance(given, str) and is_variant_name(given) and not os.path.exists(given):  # noqa: PTH110 (it takes any text)
        return typed_ids([given])
    if is_source(given):
        return given
    ids = [" ".join(str(text).split()) for text in cast(Iterable[str], given)]
    if not ids:
        raise UsageError("the list of variants is empty; give at least one, such as 20:1234:A:G")
    return NamedText("the list of variants", "\n".join(ids).encode(errors="replace"))


def typed_ids(ids: list[str]) -> Source:
    """Each must be sound, since it was typed."""
    for text in ids:
        if not VARIANT_ID.fullmatch(text.strip()):
            cure = "write CHROM:POS:REF:ALT, as in 20:1234:A:G"
            cure += f"; {LOOK_THEM_UP}" * bool(RS_NUMBER.fullmatch(text.strip()))
            raise UsageError(f"cannot read the variant {text[:60]!r}; {cure}")
    name = ids[0][:60] if len(ids) == 1 else "the variants given"
    return NamedText(name, "\n".join(map(str.strip, ids)).encode(errors="replace"))


def is_variant_name(text: str) -> bool:
    return bool(VARIANT_ID.fullmatch(text) or RS_NUMBER.fullmatch(text))

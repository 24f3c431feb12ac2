"""GFF and GTF. Every feature is a region."""

import re
from operator import itemgetter

from dipwm_index.formats.regions.layout import STRANDS, Layout, Row

_NAME_KEYS = ("name", "id", "gene_name", "gene_id", "transcript_id")
_ATTRIBUTE = re.compile(rf'(?<!\w)({"|".join(_NAME_KEYS)})[= ;][\\"]*([^;"\\]+)', re.IGNORECASE)
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")


def _name(row: Row) -> str:
    # A spreadsheet may have cut the attributes into cells.
    values = {key.lower(): value for key, value in _ATTRIBUTE.findall(";".join(row[8:]))}
    name = next((values[key] for key in _NAME_KEYS if key in values), "")
    return _ESCAPES.sub(
        lambda m: bytes.fromhex(m[0].replace("%", "")).decode(errors="replace"), name
    )


GFF = Layout(
    expected="a start and an end in columns 4 and 5, as in GFF",
    cells=itemgetter(0, 3, 4),
    origin=1,
    name=_name,
)


def recognise(rows: list[Row]) -> Layout | None:
    first = rows[0]
    typed = len(first) >= 7 and first[6] in (*STRANDS, "?") and not first[2].isdigit()
    return GFF if typed and GFF.place(first) else None

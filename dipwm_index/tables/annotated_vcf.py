"""Effects as an INFO field of the input's own records."""

import numpy as np

from dipwm_index.formats.variants.header import TITLES, Header
from dipwm_index.kernels.structs import JoinedNames
from dipwm_index.tables.columns import Column, format_rows
from dipwm_index.tables.escapes import as_vcf_value
from dipwm_index.tables.output import Rendered
from dipwm_index.variants.pipeline import EffectBatch
from dipwm_index.variants.render import text_columns, titles
from dipwm_index.variants.scorer import VariantScorer

_KEY = b"DIPWM"
_INFO = TITLES.index("INFO")
_GENOTYPE = b'##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">'


class VcfRenderer:
    """Mends only what htslib needs: tabs, eight columns and a header."""

    def __init__(self, header: Header, scorer: VariantScorer, *, combinations: bool) -> None:
        self._kernels, self._padding = scorer.kernels, b"\t." * (_INFO + 1 - header.columns)
        self._motifs = JoinedNames.of(as_vcf_value([m.name.encode() for m in scorer.motifs]))
        every = titles(combinations=combinations)
        # A combination stands at its first record, whose own ID and REF are not all of it.
        self._titles = [*every[4:], "id", "ref"] if combinations else list(every[4:])
        self.header = _header_text(header, self._titles)

    def render(self, batch: EffectBatch) -> Rendered:
        entries, records = self._entries(batch), batch.records
        lines = []
        for number, line in zip(records.numbers.tolist(), records.lines.tolist(), strict=True):
            line += self._padding
            if number in entries or _KEY in line:
                line = _annotated(line, entries.get(number, b""))
            lines.append(line)
        return Rendered(b"\n".join([*lines, b""]), [])

    def _entries(self, batch: EffectBatch) -> dict[int, bytes]:
        """The field's value, by the number of the record."""
        if (scored := batch.scored) is None:
            return {}
        columns = text_columns(batch, scored, self._motifs, as_vcf_value)
        numbers = batch.placed.records.numbers[batch.variants.rows[scored.variants]]
        lasts = np.append(numbers[1:] != numbers[:-1], True)
        *inner, last = (columns[title] for title in self._titles)
        ending = Column("n", lasts.astype(np.int64), JoinedNames.of([b",", b"\n"]))
        cells = [*((column, b"|") for column in inner), (last, b""), (ending, b"")]
        values = bytes(format_rows(self._kernels, cells)).splitlines()
        return dict(zip(numbers[lasts].tolist(), values, strict=True))


def _annotated(line: bytes, value: bytes) -> bytes:
    """An earlier run's field goes, since the header describes this run's."""
    cells = line.split(b"\t", _INFO + 1)
    fields = [f for f in cells[_INFO].split(b";") if f.partition(b"=")[0] not in (b"", b".", _KEY)]
    cells[_INFO] = b";".join([*fields, _KEY + b"=" + value] if value else fields) or b"."
    return b"\t".join(cells)


def _header_text(header: Header, fields: list[str]) -> bytes:
    declared = b"##INFO=<ID=%s," % _KEY
    versions = [line for line in header.meta if line.startswith(b"##fileformat=VCF")]
    kept = [line for line in header.meta if not line.lower().startswith(b"##fileformat")]
    lines = [*(versions[:1] or [b"##fileformat=VCFv4.2"])]
    lines += [line for line in kept if not line.startswith(declared)]
    if header.samples and not any(line.startswith(b"##FORMAT=<ID=GT,") for line in lines):
        lines.append(_GENOTYPE)
    meaning = f"Effects on binding sites, from dipwm-index. Format: {'|'.join(fields)}"
    lines.append(b'%sNumber=.,Type=String,Description="%s">' % (declared, meaning.encode()))
    columns = [*TITLES[: max(_INFO + 1, header.columns)], *header.samples]
    return b"\n".join([*lines, b"#" + "\t".join(columns).encode(), b""])

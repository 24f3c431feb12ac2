"""Effects as an INFO field of the input's own records."""

import numpy as np

from dipwm_index.formats.variants.header import TITLES, Header
from dipwm_index.formats.variants.records import VcfRecords
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import Cells, JoinedNames, Style
from dipwm_index.tables.escapes import as_vcf_value
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.schema import Batch, Schema
from dipwm_index.tables.text import Field

_KEY = b"DIPWM"
_INFO = TITLES.index("INFO")
_GENOTYPE = b'##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">'


class VcfWriter:
    """Mends only what htslib needs: tabs, eight columns and a header."""

    def __init__(self, header: Header, schema: Schema) -> None:
        by_name = {column.name: column for column in schema.columns}
        # A combination stands at its first record, whose own ID and REF are not all of it.
        names = [*by_name][4:] + ["id", "ref"] * ("frequency" in by_name)
        suffixes = zip(names, [*[b"|"] * (len(names) - 1), b""], strict=True)
        self._fields = [Field(by_name[name], suffix, as_vcf_value) for name, suffix in suffixes]
        self._padding = b"\t." * (_INFO + 1 - header.columns)
        self.header = Rendered(_header_text(header, names))

    def __call__(self, records: VcfRecords, effects: Batch) -> Rendered:
        """The effects also have each one's `record`, by its number."""
        entries, lines = self._entries(effects) if effects.rows else {}, []
        for number, line in zip(records.numbers.tolist(), records.lines.tolist(), strict=True):
            line += self._padding
            if number in entries or _KEY in line:
                line = _annotated(line, entries.get(number, b""))
            lines.append(line)
        return Rendered(b"\n".join([*lines, b""]))

    def _entries(self, effects: Batch) -> dict[int, bytes]:
        """The field's value, by the number of the record."""
        numbers = effects["record"]
        lasts = np.append(numbers[1:] != numbers[:-1], True)
        cells = [field.cells(effects) for field in self._fields]
        cells.append(Cells(Style.NAME, lasts.astype(np.int64), names=JoinedNames.of([b",", b"\n"])))
        values = bytes(fastest_kernels().format_rows(b"", cells, effects.rows)).splitlines()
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

"""Effects as an INFO field of the input's own records."""

import re
import tempfile
from collections.abc import Callable, Iterator
from itertools import chain, islice

import numpy as np
import zstandard

from dipwm_index.formats.variants.header import TITLES, Header, declaration
from dipwm_index.formats.variants.records import VcfRecords
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import Cells, JoinedNames, Style
from dipwm_index.tables.escapes import as_vcf_value
from dipwm_index.tables.origin import origin_lines
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.schema import Batch, Schema
from dipwm_index.tables.text import Field

_KEY = b"DIPWM"
_INFO = TITLES.index("INFO")
_FILTER, _FORMAT = TITLES.index("FILTER"), TITLES.index("FORMAT")
_GENOTYPE = b'##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">'
#: htslib can declare no other key, and no other name of a contig.
_DECLARABLE = re.compile(rb'[^\s,<>"]+')

#: A kind of header line, and an ID.
_Declared = tuple[bytes, bytes]


class VcfWriter:
    """Mends only what htslib needs: tabs, eight columns and a header that declares all."""

    def __init__(self, header: Header, schema: Schema, command: str) -> None:
        by_name = {column.name: column for column in schema.columns}
        # A combination stands at its first record, whose own ID and REF are not all of it.
        names = [*by_name][4:] + ["id", "ref"] * ("frequency" in by_name)
        suffixes = zip(names, [*[b"|"] * (len(names) - 1), b""], strict=True)
        self._fields = [Field(by_name[name], suffix, as_vcf_value) for name, suffix in suffixes]
        self._padding = b"\t." * (_INFO + 1 - header.columns)
        self._meta = _meta_lines(header, names)
        self._origin = [line.encode() for line in origin_lines(command, "##{}={}")]
        columns = [*TITLES[: max(_INFO + 1, header.columns)], *header.samples]
        self._titles = b"#" + "\t".join(columns).encode()

    def with_header(
        self, parts: Iterator[Rendered], length_of: Callable[[bytes], int | None]
    ) -> Iterator[Rendered]:
        """If the first records use what the input does not declare, all wait in a scratch file."""
        declared = {(kind, fields.get(b"ID")) for kind, fields in map(declaration, self._meta)}
        declared |= {(b"FILTER", b"PASS")}
        first = list(islice(parts, 1))
        if all(used in declared for part in first for used in _used_in(part)):
            yield from chain([self._header([])], first, parts)
            return
        with tempfile.TemporaryFile() as scratch:
            used: dict[_Declared, bool] = {}
            with zstandard.open(scratch, "wb", zstandard.ZstdCompressor(1), closefd=False) as file:
                for part in chain(first, parts):
                    used |= {
                        key: flag and used.get(key, True) for key, flag in _used_in(part).items()
                    }
                    file.write(part.text)
            missing = sorted((key for key in used if key not in declared), key=lambda key: key[0])
            yield self._header([_declaring(*key, used[key], length_of) for key in missing])
            scratch.seek(0)
            yield from map(Rendered, zstandard.ZstdDecompressor().read_to_iter(scratch))

    def _header(self, added: list[bytes]) -> Rendered:
        lines = *self._meta[:-1], *added, self._meta[-1], *self._origin, self._titles
        return Rendered(b"\n".join([*lines, b""]))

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


def _meta_lines(header: Header, fields: list[str]) -> list[bytes]:
    """The last one declares our field."""
    versions = [line for line in header.meta if line.startswith(b"##fileformat=VCF")]
    outdated = b"##fileformat", b"##dipwm_index_"
    kept = [line for line in header.meta if not line.lower().startswith(outdated)]
    declared = [(kind, keys.get(b"ID")) for kind, keys in map(declaration, kept)]
    lines = [*(versions[:1] or [b"##fileformat=VCFv4.2"])]
    lines += [line for line, key in zip(kept, declared, strict=True) if key != (b"INFO", _KEY)]
    if header.samples and (b"FORMAT", b"GT") not in declared:
        lines.append(_GENOTYPE)
    cells = as_vcf_value([re.sub(r'["\\<>]', "_", name).encode() for name in fields])
    meaning = b"Effects on binding sites, from dipwm-index. Format: " + b"|".join(cells)
    return [*lines, b'##INFO=<ID=%s,Number=.,Type=String,Description="%s">' % (_KEY, meaning)]


def _used_in(part: Rendered) -> dict[_Declared, bool]:
    """All that these records need declared; and for each, whether it is a flag of INFO."""
    used: dict[_Declared, bool] = {}
    for line in bytes(part.text).splitlines():
        cells = line.split(b"\t", _FORMAT + 1)
        used[b"contig", cells[0]] = False
        for name in cells[_FILTER].split(b";"):
            used[b"FILTER", name] = False
        for field in cells[_INFO].split(b";"):
            key = b"INFO", field.partition(b"=")[0]
            used[key] = key[1] == field and used.get(key, True)
        for name in cells[_FORMAT].split(b":") if len(cells) > _FORMAT else ():
            used[b"FORMAT", name] = False
    return {
        key: flag for key, flag in used.items() if key[1] != b"." and _DECLARABLE.fullmatch(key[1])
    }


def _declaring(
    kind: bytes, name: bytes, is_flag: bool, length_of: Callable[[bytes], int | None]
) -> bytes:
    if kind == b"contig":
        length = length_of(name)
        return b"##contig=<ID=%s%s>" % (name, b",length=%d" % length if length else b"")
    values = b"Number=0,Type=Flag," if is_flag else b"Number=.,Type=String,"
    fields = b"" if kind == b"FILTER" else values
    return b'##%s=<ID=%s,%sDescription="Not declared in the input">' % (kind, name, fields)

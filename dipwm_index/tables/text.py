"""Batches to text, without a Python loop over the rows: TSV, CSV, JSON lines and the templates."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import Cells, JoinedNames, Style
from dipwm_index.motif.matrix import SCALE
from dipwm_index.tables import escapes
from dipwm_index.tables.origin import origin_lines
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.schema import Batch, Coded, Column, Kind, Schema
from dipwm_index.tables.templates import Template

_MAX_BED_SCORE = 1000
_STYLES = {Kind.INTEGER: Style.INTEGER, Kind.SCORE: Style.SCORE, Kind.PVALUE: Style.PVALUE}
_STYLES |= {Kind.NAME: Style.NAME, Kind.CELL: Style.NAME, Kind.TERM: Style.NAME}
_BOOLEANS = JoinedNames.of([b"false", b"true"])
_NUMBER = re.compile(r"[~-]?\d[\d,.]*(e[-+]\d+)?")


def _phred(batch: Batch) -> Ints:
    phred = np.rint(-10 * np.log10(np.maximum(batch["pvalue"], 1e-300)))
    return np.minimum(phred, _MAX_BED_SCORE).astype(np.int64)


def _titles(batch: Batch) -> JoinedNames:
    """For each hit, a `>name` line for each record that has begun since the hit before.

    After the last of these, the text has the lines of the records that follow the last hit.
    """
    records, names = batch["region"]
    lines = [b">%s\n" % name for name in escapes.as_text(names.texts)]
    titles = JoinedNames.of([b"", *lines[1:]] if batch["continued"] else lines)
    return JoinedNames(titles.text, np.append(0, titles.ends[records + 1]))


#: The integers that a template may name besides the columns. A scan's batches also have each
#: motif's `gene`; and for the titles, a `region` that is else the record, and `continued`.
_DERIVED: dict[str, Callable[[Batch], Ints]] = {
    "first": lambda batch: batch["start"] + 1,
    "phred": _phred,
    "capped_errors": lambda batch: batch["errors"].clip(max=_MAX_BED_SCORE),
    "capped_matches": lambda batch: batch["matches"].clip(max=_MAX_BED_SCORE),
}


class Field:
    """A column's place in a line. All that is the same for every batch is settled here, once."""

    def __init__(
        self, column: Column, suffix: bytes, escape: escapes.Escaping, json: bool = False
    ) -> None:
        self.key, self.is_name = column.key or column.name, column.kind in (Kind.NAME, Kind.CELL)
        self.spares_numbers = column.kind is Kind.CELL
        escape = escapes.SparingNumbers(escape) if self.spares_numbers else escape
        self._suffix, self._missing = suffix, b"null" if json else column.missing or b""
        self._escaping = escape if self.is_name else list, json, self._missing
        self._digits = (json and column.json_digits) or column.digits
        self._style = _STYLES.get(column.kind, Style.QUOTED_WORD if json else Style.WORD)
        self._as_held = column.kind not in (Kind.BOOLEAN, Kind.REAL)

    def cells(self, batch: Batch) -> Cells:
        values = _DERIVED[self.key](batch) if self.key in _DERIVED else batch[self.key]
        suffix, missing = self._suffix, self._missing
        if isinstance(values, Coded):
            names = values.names.converted(_joined, *self._escaping)
            codes = np.ascontiguousarray(values.codes, np.int64)
            return Cells(self._style, codes, suffix, missing, names)
        values = np.ascontiguousarray(values)
        if self._as_held:
            return Cells(self._style, values, suffix, missing)
        if values.dtype == bool:
            return Cells(Style.NAME, values.astype(np.int64), suffix, names=_BOOLEANS)
        if not (digits := self._digits):
            return Cells(Style.SCORE, (values * SCALE).astype(np.int64), suffix)
        bits, codes = np.unique(values.view(np.int64), return_inverse=True)
        texts = [missing if math.isnan(x) else digits % x for x in bits.view(float).tolist()]
        return Cells(Style.NAME, codes, suffix, names=JoinedNames.of(texts))


def _joined(
    texts: list[bytes], escape: escapes.Escaping, quoted: bool, missing: bytes
) -> JoinedNames:
    texts = escape(texts)
    return JoinedNames.of([*([b'"%s"' % text for text in texts] if quoted else texts), missing])


class TextWriter:
    """Turns batches into lines, on any thread or computer."""

    def __init__(self, schema: Schema, format: str, command: str = "") -> None:
        columns, self._opening, self._titled = schema.columns, b"", format == "sarus"
        names = [column.name.encode() for column in columns]
        if template := schema.templates.get(format):
            lines = template.header, *origin_lines(command, template.origin_line)
            header, self._fields = "".join(lines).encode(), _fields_of(template, columns)
        elif format == "jsonl":
            keys = [b'"%s":' % name for name in escapes.as_json(names)]
            header, self._opening = b"", b"{" + keys[0]
            suffixes = zip(columns, [*(b"," + key for key in keys[1:]), b"}\n"], strict=True)
            self._fields = [Field(*pair, escapes.as_json, json=True) for pair in suffixes]
        else:
            gap, escape = (b",", escapes.as_csv) if format == "csv" else (b"\t", escapes.as_text)
            header = gap.join(escape(names)) + b"\n"
            suffixes = zip(columns, [*[gap] * (len(columns) - 1), b"\n"], strict=True)
            self._fields = [Field(*pair, escape) for pair in suffixes]
        #: Where tabs part bare names, other programs may misread some.
        bare = format in ("tsv", "bed", "fimo")
        self._names = [field for field in self._fields if bare and field.is_name]
        self.header = Rendered(header, names if bare else [])

    def __call__(self, batch: Batch) -> Rendered:
        titles = _titles(batch) if self._titled else None
        text, misread = bytearray(), []
        if batch.rows:
            cells = [field.cells(batch) for field in self._fields]
            if titles:
                cells.insert(0, Cells(Style.NAME, np.arange(batch.rows), names=titles))
            text = fastest_kernels().format_rows(self._opening, cells, batch.rows)
            misread = self._misread(batch)
        if titles:
            text += titles.text[titles.ends[-1] :].rstrip(b"\0")
        return Rendered(text, misread)

    def _misread(self, batch: Batch) -> list[bytes]:
        found = []
        for field in self._names:
            codes, names = batch[field.key]
            if places := names.converted(escapes.misread_places, field.spares_numbers):
                found += [names.texts[place] for place in np.intersect1d(places, codes)]
        return found


def _fields_of(template: Template, columns: tuple[Column, ...]) -> list[Field]:
    known = {column.name: column for column in (*columns, Column(Kind.TERM, "gene"))}
    line = re.sub(r"\{(titles|no_\w+)\}", "", template.line) + "\n"
    fields = []
    for name, suffix in re.findall(r"\{(\w+)\}([^{]*)", line):
        escape = template.escape_sequences if name == "sequence" else template.escape_names
        column = Column(Kind.INTEGER, name) if name in _DERIVED else known[name]
        fields.append(Field(column, suffix.encode(), escape))
    return fields


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Padded columns under a heading; those of numbers are set to the right. No cell is cut."""
    columns = []
    for column in zip(*rows, strict=True):
        width = max(map(len, column))
        numeric = all(map(_NUMBER.fullmatch, column[1:]))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in column])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))

"""The formats in which hits are written: their lines, and how each escapes a name."""

import os
import string
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import BinaryIO

from dipwm_index.formats.streams import FilePath
from dipwm_index.tables import escapes
from dipwm_index.tables.output import uncompressed_name


@dataclass(frozen=True, kw_only=True)
class Layout:
    header: str = ""
    #: A `string.Formatter` template. `first` is the 1-based start; `phred` is -10 log10 of the
    #: p-value; `titles` is a `>name` line for each record since the last hit; `no_qvalue` is empty.
    line: str
    #: What stands between two cells, if this is a table.
    separator: str = ""
    #: What closes a line, and how a further column goes before that.
    ending: str = "\n"
    addition: str = "\t{cell}"
    #: Stands around such a column if it is text.
    quote: str = ""
    escape_sequences: Callable[[list[bytes]], list[bytes]] = escapes.as_text
    #: For the names of motifs and regions.
    escape_names: Callable[[list[bytes]], list[bytes]] = escapes.as_text

    def with_column(self, name: str, *, text: bool) -> "Layout":
        """With one more at the end, or in the place that the line keeps for it."""
        if (place := f"{{no_{name}}}") in self.line:
            return replace(self, line=self.line.replace(place, f"{{{name}}}"))
        titled, quote = self.header and self.separator, self.quote if text else ""
        header = f"{self.header[:-1]}{self.separator}{name}\n" if titled else self.header
        added = self.addition.format(name=name, cell=f"{quote}{{{name}}}{quote}")
        line = self.line.removesuffix(self.ending) + added + self.ending
        return replace(self, header=header, line=line)

    def fields(self) -> list[tuple[str, bytes]]:
        """Each with the literal after it. A literal that opens the line follows `nothing`."""
        fields = [("nothing", b"")]
        for literal, name, _, _ in string.Formatter().parse(self.line):
            fields[-1] = fields[-1][0], fields[-1][1] + literal.encode()
            if name and name != "no_qvalue":
                fields.append((name, b""))
        return fields if fields[0][1] else fields[1:]


_HEADING = "sequence start end motif score strand pvalue word\n"
_ROW = "{sequence} {start} {end} {motif} {score} {strand} {pvalue} {word}\n"

LAYOUTS = {
    "tsv": Layout(header=_HEADING.replace(" ", "\t"), line=_ROW.replace(" ", "\t"), separator="\t"),
    "csv": Layout(
        header=_HEADING.replace(" ", ","),
        line=_ROW.replace(" ", ","),
        separator=",",
        addition=",{cell}",
        escape_sequences=escapes.as_csv,
        escape_names=escapes.as_csv,
    ),
    "bed": Layout(line="{sequence}\t{start}\t{end}\t{motif}\t{phred}\t{strand}\n", separator="\t"),
    "gff3": Layout(
        header="##gff-version 3\n",
        line="{sequence}\tdipwm-index\tTF_binding_site\t{first}\t{end}\t{score}\t{strand}\t.\t"
        "Name={motif};pvalue={pvalue};word={word}\n",
        addition=";{name}={cell}",
        escape_sequences=escapes.as_gff_sequence,
        escape_names=escapes.as_gff_value,
    ),
    "jsonl": Layout(
        line='{{"sequence":"{sequence}","start":{start},"end":{end},"motif":"{motif}",'
        '"score":{score},"strand":"{strand}","pvalue":{pvalue},"word":"{word}"}}\n',
        ending="}}\n",
        addition=',"{name}":{cell}',
        quote='"',
        escape_sequences=escapes.as_json,
        escape_names=escapes.as_json,
    ),
    "fimo": Layout(
        header="motif_id\tmotif_alt_id\tsequence_name\tstart\tstop\tstrand\tscore\tp-value\t"
        "q-value\tmatched_sequence\n",
        line="{motif}\t{gene}\t{sequence}\t{first}\t{end}\t{strand}\t{score}\t{pvalue}\t"
        "{no_qvalue}\t{word}\n",
        separator="\t",
    ),
    # A region's name takes the record's place in the titles.
    "sarus": Layout(line="{titles}{score}\t{start}\t{strand}\n", addition=""),
}


def match_layouts(counted: str) -> dict[str, Layout]:
    """For `match`, whose `{value}` is of what is `counted`: errors or matches."""
    heading = f"sequence start end name {counted} strand word\n"
    row = "{sequence} {start} {end} {name} {value} {strand} {word}\n"
    texts = {
        "tsv": (heading.replace(" ", "\t"), row.replace(" ", "\t")),
        "csv": (heading.replace(" ", ","), row.replace(" ", ",")),
        "bed": ("", "{sequence}\t{start}\t{end}\t{name}\t{score}\t{strand}\n"),
        "gff3": (
            LAYOUTS["gff3"].header,
            "{sequence}\tdipwm-index\tnucleotide_match\t{first}\t{end}\t{value}\t{strand}\t.\t"
            "Name={name};" + counted + "={value};word={word}\n",
        ),
        "jsonl": (
            "",
            '{{"sequence":"{sequence}","start":{start},"end":{end},"name":"{name}",'
            '"' + counted + '":{value},"strand":"{strand}","word":"{word}"}}\n',
        ),
    }
    return {
        name: replace(LAYOUTS[name], header=header, line=line)
        for name, (header, line) in texts.items()
    }


def format_for(output: FilePath | BinaryIO, known: Collection[str]) -> str:
    """The format that a file name such as `hits.bed.gz` asks for; `tsv` if it asks for none."""
    if not isinstance(output, str | os.PathLike):
        return "tsv"
    suffix = uncompressed_name(PurePath(output)).suffix.lower()
    extension = {".gff": "gff3", ".ndjson": "jsonl"}.get(suffix, suffix[1:])
    return extension if extension in known else "tsv"

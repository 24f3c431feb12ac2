"""The formats in which hits are written: their lines, and how each escapes a name."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dipwm_index.formats.output import COMPRESSED_SUFFIXES
from dipwm_index.formats.streams import FilePath


@dataclass(frozen=True)
class Escape:
    #: Matches a byte that may not stand for itself.
    special: re.Pattern[bytes]
    replace: Callable[[re.Match[bytes]], bytes]

    def __call__(self, names: list[bytes]) -> list[bytes]:
        if not self.special.search(b"".join(names)):
            return names
        return [self.special.sub(self.replace, name) for name in names]


def _percent(special: bytes) -> Escape:
    return Escape(re.compile(special), lambda match: b"%%%02X" % match[0][0])


_JSON = Escape(re.compile(rb'["\\\x00-\x1f]'), lambda match: b"\\u%04x" % match[0][0])


@dataclass(frozen=True)
class Layout:
    header: str
    #: A `string.Formatter` template. `first` is the 1-based start; `phred` is -10 log10 of the
    #: p-value; `titles` is a `>name` line for each record since the last hit.
    line: str
    #: Names hold no white space, so tab-separated formats need no escapes.
    escape_sequences: Callable[[list[bytes]], list[bytes]] = list
    escape_motifs: Callable[[list[bytes]], list[bytes]] = list


LAYOUTS = {
    "tsv": Layout(
        "sequence\tstart\tend\tmotif\tscore\tstrand\tpvalue\tword\n",
        "{sequence}\t{start}\t{end}\t{motif}\t{score}\t{strand}\t{pvalue}\t{word}\n",
    ),
    "bed": Layout("", "{sequence}\t{start}\t{end}\t{motif}\t{phred}\t{strand}\n"),
    "gff3": Layout(
        "##gff-version 3\n",
        "{sequence}\tdipwm-index\tTF_binding_site\t{first}\t{end}\t{score}\t{strand}\t.\t"
        "Name={motif};pvalue={pvalue};word={word}\n",
        _percent(rb"[^a-zA-Z0-9.:^*$@!+_?|-]"),
        _percent(rb"[;=&,%]"),
    ),
    "jsonl": Layout(
        "",
        '{{"sequence":"{sequence}","start":{start},"end":{end},"motif":"{motif}",'
        '"score":{score},"strand":"{strand}","pvalue":{pvalue},"word":"{word}"}}\n',
        _JSON,
        _JSON,
    ),
    "fimo": Layout(
        "motif_id\tmotif_alt_id\tsequence_name\tstart\tstop\tstrand\tscore\tp-value\tq-value\t"
        "matched_sequence\n",
        "{motif}\t{gene}\t{sequence}\t{first}\t{end}\t{strand}\t{score}\t{pvalue}\t\t{word}\n",
    ),
    "sarus": Layout("", "{titles}{score}\t{start}\t{strand}\n"),
}


def format_for(path: FilePath) -> str:
    """The format that a file name such as `hits.bed.gz` asks for; `tsv` if it asks for none."""
    name = Path(str(path).lower())
    if name.suffix in COMPRESSED_SUFFIXES:
        name = name.with_suffix("")
    extension = {".gff": "gff3", ".ndjson": "jsonl"}.get(name.suffix, name.suffix[1:])
    return extension if extension in LAYOUTS else "tsv"

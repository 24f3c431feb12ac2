"""Keep a name text, whichever program reads the output."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from dipwm_index.errors import notice, printable, some_of

Escaping = Callable[[list[bytes]], list[bytes]]

#: The characters that a terminal obeys, in UTF-8: C0, DEL, C1, and those that reverse the text.
_CONTROL = rb"[\x00-\x1f\x7f]|\xc2[\x80-\x9f]|\xe2\x80[\xaa-\xae]|\xe2\x81[\xa6-\xa9]"
_ALWAYS_PLAIN = bytes(byte for byte in range(128) if chr(byte).isalnum()) + b"._:|"
_NUMBER = re.compile(rb"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf|nan)", re.IGNORECASE)
_FORMULA = (b"=", b"+", b"-", b"@")

_MISREADINGS = {
    "formula": "a spreadsheet would take {} for a formula; `format='csv'` keeps names text",
    "quote": "pandas or a spreadsheet would take {} for a quotation; use `format='csv'`",
    "missing": "pandas would take {} for a missing value; give it keep_default_na=False",
    "comment": "bedtools would take the lines of {} for comments; rename them",
}
_MISREAD = re.compile(
    rb'\n(?:(?P<formula>[-=+@])|(?P<quote>")|(?P<comment>#|track|browser)'
    rb"|(?P<missing>(?:NA|N/A|n/a|NaN|nan|NULL|null|None|<NA>)(?=\n)))"
)


@dataclass(frozen=True)
class Escape:
    #: Matches what may not stand for itself, besides the control characters.
    special: bytes
    replace: Callable[[re.Match[bytes]], bytes]

    def __call__(self, names: list[bytes]) -> list[bytes]:
        if not (unusual := b"".join(names).translate(None, _ALWAYS_PLAIN)):
            return names
        pattern = re.compile(_CONTROL + self.special)
        if not pattern.search(unusual):
            return names
        return [pattern.sub(self.replace, name) for name in names]


def _backslash(match: re.Match[bytes]) -> bytes:
    return printable(match[0].decode()).encode()


def _code_point(match: re.Match[bytes]) -> bytes:
    return b"\\u%04x" % ord(match[0].decode())


def _percent(match: re.Match[bytes]) -> bytes:
    return b"".join(b"%%%02X" % byte for byte in match[0])


as_text = Escape(b"", _backslash)
as_json = Escape(rb'|["\\]', _code_point)
as_gff_sequence = Escape(rb"|[^a-zA-Z0-9.:^*$@!+_?|-]", _percent)
as_gff_value = Escape(rb"|[;=&,%]", _percent)
as_vcf_value = Escape(rb"|[;=,%| ]", _percent)


def as_csv(names: list[bytes]) -> list[bytes]:
    """An apostrophe keeps a spreadsheet from running what looks like a formula."""
    if not b"".join(names).translate(None, _ALWAYS_PLAIN):
        return names
    texts = (b"'" + name if name.lstrip().startswith(_FORMULA) else name for name in as_text(names))
    return [b'"%s"' % t.replace(b'"', b'""') if re.search(b'[",;]', t) else t for t in texts]


@dataclass(frozen=True)
class SparingNumbers:
    """No format need escape one, nor put an apostrophe before its sign."""

    escape: Escaping

    def __call__(self, cells: list[bytes]) -> list[bytes]:
        if (escaped := self.escape(cells)) == cells:
            return cells
        return [
            old if _NUMBER.fullmatch(old) else new for old, new in zip(cells, escaped, strict=True)
        ]


def misread_places(names: list[bytes], spare_numbers: bool) -> list[int]:
    """Where the names are that a program would misread in tab-separated text."""
    if not _MISREAD.search(b"\n".join([b"", *names, b""])):
        return []
    places = [place for place, name in enumerate(names) if _MISREAD.match(b"\n%s\n" % name)]
    return [place for place in places if not (spare_numbers and _NUMBER.fullmatch(names[place]))]


class Misreadings:
    """Gathers such names, to tell of them once."""

    _KEPT = 1000

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, names: Iterable[bytes]) -> None:
        for name in names:
            match = _MISREAD.match(b"\n%s\n" % name)
            if match and len(kept := self._names[str(match.lastgroup)]) < self._KEPT:
                kept[name.decode()] = None

    def tell(self) -> None:
        for kind, names in self._names.items():
            listed = list(names)
            many = len(listed) == self._KEPT
            notice(
                _MISREADINGS[kind].format(f"{listed[0]} and many more" if many else some_of(listed))
            )

"""Place records on the genome by the `chr:start-end` in their names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from dipwm_index.errors import notice, some_of
from dipwm_index.formats.sequences.blocks import Record, SequenceBlock, to_pieces
from dipwm_index.kernels.letters import other_strand

# bedtools getfasta puts `name::` in front and `(-)` behind; samtools faidx puts `/rc` behind.
_PLACE = re.compile(rb"(?:.*::)?(.+):(\d[\d,]{0,14})-(\d[\d,]{0,14})(\([-+.]?\)|/rc)?")


def place_by_header(blocks: Iterable[SequenceBlock], source: str) -> Iterator[Record]:
    """Holds one record at a time, as its length tells a 0-based start from a 1-based one."""
    remarks: dict[str, list[str]] = defaultdict(list)
    name, pieces = None, list[bytes]()
    for begun, letters in chain(to_pieces(blocks), [(b"", b"")]):
        if begun is not None:
            if name is not None:
                record, remark = _place(name, b"".join(pieces))
                if remark:
                    remarks[remark].append(name.decode())
                yield record
            name, pieces = begun, []
        pieces.append(letters)
    for remark, names in remarks.items():
        notice(f"{source}: {remark}: {some_of(names)}")


def _place(name: bytes, letters: bytes) -> tuple[Record, str]:
    match = _PLACE.fullmatch(name)
    if not match:
        return Record(name, name, [letters]), "left unshifted, with no chr:start-end in the name"
    start, end = (int(number.replace(b",", b"")) for number in match.group(2, 3))
    remark = ""
    if start and len(letters) == end - start + 1:
        start -= 1
    elif len(letters) != end - start:
        remark = "the length does not fit the name, whose start is taken as 0-based"
    if match[4] in (b"(-)", b"/rc"):
        letters = other_strand(letters)
    return Record(match[1], name, [letters], start), remark

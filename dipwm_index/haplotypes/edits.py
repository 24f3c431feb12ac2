"""What an ALT allele changes, without the letters that only anchor it."""

from typing import NamedTuple

from dipwm_index.formats.variants.records import VcfRecords, is_bases


class Edit(NamedTuple):
    """The letters that replace those from `start` to `end`, which are 0-based."""

    row: int
    allele: int
    #: Of the first and the last letter of the record's REF, 1-based.
    position: int
    last: int
    start: int
    end: int
    letters: bytes

    def overlaps(self, other: "Edit") -> bool:
        """Two insertions at one place do too, unless their records say which comes first."""
        if self.last < other.position or other.last < self.position:
            return False
        same = (self.start, self.end) == (other.start, other.end)
        return same or (self.start < other.end and other.start < self.end)


def edits_of(records: VcfRecords, row: int) -> dict[int, Edit]:
    """By allele, those that are made of letters."""
    position, ref, edits = int(records.positions[row]), records.refs[row], {}
    first, last = position - 1, position - 1 + len(ref)
    for allele, alt in enumerate(records.alts[row].split(b","), 1):
        if is_bases(alt):
            start, end, letters = trimmed(ref, alt)
            edits[allele] = Edit(row, allele, position, last, first + start, first + end, letters)
    return edits


def trimmed(ref: bytes, alt: bytes) -> tuple[int, int, bytes]:
    """The start and end of the letters of REF that go, and the letters that take their place."""
    # An indel's first letter stays, as VCF means it.
    suffix = min(common_suffix(ref, alt), len(ref) - 1, len(alt) - 1)
    ref, alt = ref[: len(ref) - suffix], alt[: len(alt) - suffix]
    prefix = common_prefix(ref, alt)
    suffix = common_suffix(ref[prefix:], alt[prefix:])
    return prefix, len(ref) - suffix, alt[prefix : len(alt) - suffix]


def common_prefix(a: bytes, b: bytes) -> int:
    size = min(len(a), len(b))
    differences = int.from_bytes(a[:size]) ^ int.from_bytes(b[:size])
    return size - (differences.bit_length() + 7) // 8


def common_suffix(a: bytes, b: bytes) -> int:
    return common_prefix(a[::-1], b[::-1])
